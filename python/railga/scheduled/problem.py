"""Scheduled service design as the registry sees it."""

from railga.registry import Problem
from railga.scheduled.check import RULES_OF_THE_WHOLE, check
from railga.scheduled.compare import changes
from railga.scheduled.edited import PLAN_SHEETS
from railga.scheduled.generate import generate
from railga.scheduled.instance import Instance
from railga.scheduled.locks import idle_locks
from railga.scheduled.picture import depict
from railga.scheduled.plan import Plan
from railga.scheduled.sheets import summarise, tabulate

PROBLEM = Problem(
    name=Instance.problem,
    instance_type=Instance,
    plan_type=Plan,
    check=check,
    generate=generate,
    summarise=summarise,
    changes=changes,
    tabulate=tabulate,
    plan_sheets=PLAN_SHEETS,
    depict=depict,
    idle_locks=idle_locks,
    table_work=2.5,
    methods={
        "auto": "railga.scheduled.solve:AUTO",
        "basic-ss": "railga.scheduled.scaling:BASIC",
        "dynamic-ss": "railga.scheduled.scaling:DYNAMIC",
        "mip": "railga.scheduled.mip:MIP",
    },
    bound="railga.scheduled.mip:prove",
    rules_of_the_whole=RULES_OF_THE_WHOLE,
)
