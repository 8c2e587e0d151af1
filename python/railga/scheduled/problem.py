"""Scheduled service design as the registry sees it."""

from railga.engine.problem import Problem
from railga.scheduled.check import RULES_OF_THE_WHOLE, judge
from railga.scheduled.compare import changes
from railga.scheduled.entries import ENTRIES
from railga.scheduled.evaluation import Evaluation
from railga.scheduled.generate import generate
from railga.scheduled.instance import Instance
from railga.scheduled.locks import idle_locks
from railga.scheduled.mip import MIP, prove
from railga.scheduled.picture import depict
from railga.scheduled.plan import Plan
from railga.scheduled.read_sheets import PLAN_SHEETS
from railga.scheduled.scaling import BASIC, DYNAMIC
from railga.scheduled.sheets import summarise, tabulate
from railga.scheduled.solve import AUTO

PROBLEM = Problem(
    instance_type=Instance,
    plan_type=Plan,
    evaluate=Evaluation,
    judge=judge,
    generate=generate,
    summarise=summarise,
    changes=changes,
    tabulate=tabulate,
    plan_sheets=PLAN_SHEETS,
    depict=depict,
    idle_locks=idle_locks,
    entries=ENTRIES,
    table_work=2.5,
    methods={
        "auto": AUTO,
        "basic-ss": BASIC,
        "dynamic-ss": DYNAMIC,
        "mip": MIP,
    },
    bound=prove,
    rules_of_the_whole=RULES_OF_THE_WHOLE,
)
