"""What a formation plan shows of each shipment, to follow it by when ids move."""

from railga.engine.entries import Entries, Entry, ends_of
from railga.formation.evaluation import Evaluation
from railga.formation.instance import Instance
from railga.formation.plan import Plan


def _read(instance: Instance, plan: Plan) -> dict[str, Entry]:
    loads = Evaluation(instance, plan)
    # A train that the instance has lost may still have its path in the plan.
    paths = {t.id: t.path for t in plan.trains if t.path} | {name: t.path for name, t in loads.trains.items()}
    entries = {}
    for name, trains in loads.listed.items():
        first, last = (paths.get(trains[0]), paths.get(trains[-1])) if trains else (None, None)
        entries[name] = Entry(ends_of(first[0] if first else None, last[-1] if last else None), bool(trains))
    return entries


ENTRIES = Entries[Instance, Plan]("shipment", {"shipments": "id"}, _read)
