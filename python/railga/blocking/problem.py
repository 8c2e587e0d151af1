"""Blocking as the registry sees it."""

from railga.blocking.check import RULES_OF_THE_WHOLE, judge
from railga.blocking.entries import ENTRIES
from railga.blocking.evaluation import Evaluation
from railga.blocking.generate import generate
from railga.blocking.instance import Instance
from railga.blocking.locks import idle_locks
from railga.blocking.mip import MIP
from railga.blocking.operation import operation
from railga.blocking.picture import depict
from railga.blocking.plan import Plan
from railga.blocking.ras2026 import RAS_2026
from railga.blocking.read_sheets import PLAN_SHEETS
from railga.blocking.sheets import changes, summarise, tabulate
from railga.blocking.solve import AUTO, GA, prove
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
    operation=operation,
    idle_locks=idle_locks,
    entries=ENTRIES,
    table_work=3.2,
    methods={
        "auto": AUTO,
        "ga": GA,
        "mip": MIP,
    },
    bound=prove,
    layouts=[RAS_2026],
    rules_of_the_whole=RULES_OF_THE_WHOLE,
)
