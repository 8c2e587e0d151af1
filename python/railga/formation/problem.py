"""Train formation as the registry sees it."""

from railga.engine.problem import Problem
from railga.formation.check import RULES_OF_THE_WHOLE, judge
from railga.formation.entries import ENTRIES
from railga.formation.evaluation import Evaluation
from railga.formation.generate import generate
from railga.formation.instance import Instance
from railga.formation.locks import idle_locks
from railga.formation.mip import MIP, prove
from railga.formation.picture import depict
from railga.formation.plan import Plan
from railga.formation.sheets import PLAN_SHEETS, changes, summarise, tabulate
from railga.formation.solve import AUTO, GA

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
    methods={
        "auto": AUTO,
        "ga": GA,
        "mip": MIP,
    },
    bound=prove,
    rules_of_the_whole=RULES_OF_THE_WHOLE,
)
