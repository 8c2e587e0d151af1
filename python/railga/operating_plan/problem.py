"""The operating plan as the registry sees it."""

from railga.operating_plan import sheets
from railga.operating_plan.check import RULES_OF_THE_WHOLE, check
from railga.operating_plan.generate import generate
from railga.operating_plan.instance import Instance
from railga.operating_plan.locks import idle_locks
from railga.operating_plan.plan import Plan
from railga.registry import Problem

PROBLEM = Problem(
    name=Instance.problem,
    instance_type=Instance,
    plan_type=Plan,
    check=check,
    generate=generate,
    summarise=sheets.summarise,
    changes=sheets.changes,
    tabulate=sheets.tabulate,
    plan_sheets=sheets.PLAN_SHEETS,
    depict=sheets.depict,
    idle_locks=idle_locks,
    table_work=5.5,
    methods={name: f"railga.operating_plan.solve:{name.upper()}" for name in ("auto", "ga", "mip")},
    bound="railga.operating_plan.solve:prove",
    rules_of_the_whole=RULES_OF_THE_WHOLE,
)
