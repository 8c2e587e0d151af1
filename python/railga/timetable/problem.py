"""Timetables as the registry sees them."""

from railga.engine.problem import Problem
from railga.engine.search import auto_method
from railga.timetable.check import RULES_OF_THE_WHOLE, judge
from railga.timetable.closing import close
from railga.timetable.compare import changes
from railga.timetable.evaluation import Evaluation
from railga.timetable.generate import generate
from railga.timetable.instance import Instance
from railga.timetable.locks import idle_locks
from railga.timetable.mip import MIP, prove
from railga.timetable.operation import operation
from railga.timetable.picture import depict
from railga.timetable.plan import Plan
from railga.timetable.read_sheets import PLAN_SHEETS
from railga.timetable.search import Search
from railga.timetable.sheets import tabulate
from railga.timetable.summary import summarise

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
    methods={"auto": auto_method(Search), "mip": MIP},
    bound=prove,
    rules_of_the_whole=RULES_OF_THE_WHOLE,
    table_work=10.0,
    traffic=("trips", "cars"),
    close=close,
)
