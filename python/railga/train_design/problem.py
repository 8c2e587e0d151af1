"""Train design as the registry sees it."""

from railga.engine.problem import Problem
from railga.train_design.bound import prove
from railga.train_design.check import judge
from railga.train_design.compare import changes
from railga.train_design.entries import ENTRIES
from railga.train_design.evaluation import Evaluation
from railga.train_design.generate import generate
from railga.train_design.instance import Instance
from railga.train_design.locks import idle_locks
from railga.train_design.mip import MIP
from railga.train_design.operation import operation
from railga.train_design.picture import depict
from railga.train_design.plan import Plan
from railga.train_design.ras import RAS_2011
from railga.train_design.read_sheets import PLAN_SHEETS
from railga.train_design.sheets import summarise, tabulate
from railga.train_design.solve import AUTO, GA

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
    table_work=9.0,
    methods={
        "auto": AUTO,
        "ga": GA,
        "mip": MIP,
    },
    bound=prove,
    importer=RAS_2011,
    traffic=("blocks", "cars", "length", "weight"),
)
