"""The operating plan as the registry sees it."""

from railga.engine.problem import Problem
from railga.operating_plan import sheets
from railga.operating_plan.bound import prove
from railga.operating_plan.check import RULES_OF_THE_WHOLE, judge
from railga.operating_plan.entries import ENTRIES
from railga.operating_plan.evaluation import Evaluation
from railga.operating_plan.generate import generate
from railga.operating_plan.instance import Instance
from railga.operating_plan.locks import idle_locks
from railga.operating_plan.operation import operation
from railga.operating_plan.plan import Plan
from railga.operating_plan.read_sheets import PLAN_SHEETS
from railga.operating_plan.solve import AUTO, GA, MIP

PROBLEM = Problem(
    instance_type=Instance,
    plan_type=Plan,
    evaluate=Evaluation,
    judge=judge,
    generate=generate,
    summarise=sheets.summarise,
    changes=sheets.changes,
    tabulate=sheets.tabulate,
    plan_sheets=PLAN_SHEETS,
    depict=sheets.depict,
    operation=operation,
    idle_locks=idle_locks,
    entries=ENTRIES,
    table_work=7.0,
    methods={"auto": AUTO, "ga": GA, "mip": MIP},
    bound=prove,
    rules_of_the_whole=RULES_OF_THE_WHOLE,
)
