"""Corridor routing as the registry sees it."""

from railga.corridor.check import RULES_OF_THE_WHOLE, judge
from railga.corridor.evaluation import Evaluation
from railga.corridor.generate import generate
from railga.corridor.instance import Instance, close_arc
from railga.corridor.locks import idle_locks
from railga.corridor.mip import MIP
from railga.corridor.picture import depict
from railga.corridor.plan import Plan
from railga.corridor.sheets import PLAN_SHEETS, changes, summarise, tabulate
from railga.corridor.solve import AUTO, GA, prove
from railga.engine.entries import Entries
from railga.engine.problem import Problem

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
    entries=Entries("flow", {"flows": "id"}),
    methods={
        "auto": AUTO,
        "ga": GA,
        "mip": MIP,
    },
    bound=prove,
    rules_of_the_whole=RULES_OF_THE_WHOLE,
    sign=-1,
    traffic=("flows", "volume"),
    close=close_arc,
)
