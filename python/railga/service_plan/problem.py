"""The service plan as the registry sees it."""

from railga.engine.entries import Entries, Entry
from railga.engine.problem import Problem
from railga.operating_plan.entries import ENTRIES, read_entries
from railga.operating_plan.locks import idle_locks as idle_operating_locks
from railga.railway.figures import idle_part
from railga.service_plan import sheets
from railga.service_plan.bound import prove
from railga.service_plan.check import RULES_OF_THE_WHOLE, judge
from railga.service_plan.compare import changes
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.generate import generate
from railga.service_plan.instance import Instance, operating_of, track_of
from railga.service_plan.operation import operation
from railga.service_plan.plan import Plan, joined, operating_part, timetable_part
from railga.service_plan.read_sheets import PLAN_SHEETS
from railga.service_plan.solve import AUTO, GA, MIP
from railga.timetable.locks import idle_locks as idle_timetable_locks
from railga.timetable.plan import waits_of


def _entries(instance: Instance, plan: Plan) -> dict[str, Entry]:
    return read_entries(operating_of(instance), operating_part(plan))


def _idle_locks(instance: Instance, lock: Plan, plan: Plan) -> list[str]:
    waits = {timing.id: waits_of(timing) for timing in timetable_part(plan).trains}
    moved = (
        its.id for its in timetable_part(lock).trains if waits.get(its.id, waits_of(its)) != waits_of(its)
    )
    return [
        *idle_operating_locks(instance, operating_part(lock), operating_part(plan)),
        *idle_timetable_locks(track_of(instance), timetable_part(lock), timetable_part(plan)),
        *idle_part(
            "train", moved, "it keeps its departure, but its holds do not suit the blocks that it now has"
        ),
    ]


PROBLEM = Problem(
    instance_type=Instance,
    plan_type=Plan,
    evaluate=Evaluation,
    judge=judge,
    generate=generate,
    summarise=sheets.summarise,
    changes=changes,
    tabulate=sheets.tabulate,
    plan_sheets=PLAN_SHEETS,
    depict=sheets.depict,
    operation=operation,
    idle_locks=_idle_locks,
    entries=Entries[Instance, Plan](
        "shipment", {"shipments": "id", "trips": "shipment"}, _entries, ENTRIES.series
    ),
    table_work=6.0,
    methods={"auto": AUTO, "ga": GA, "mip": MIP},
    bound=prove,
    rules_of_the_whole=RULES_OF_THE_WHOLE,
    earlier=("operating-plan", joined),
)
