"""What a scheduled plan shows of each shipment, to follow it by when ids move."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import fsum

from railga.engine.entries import Entries, Entry, ends_of
from railga.scheduled.evaluation import Evaluation
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Itinerary, Plan
from railga.scheduled.rows import Shipment
from railga.verdict import exceeds


def _read(instance: Instance, plan: Plan) -> dict[str, Entry]:
    schedule, legs = Evaluation(instance, replace(plan, itineraries=())), {b.id: b.legs for b in plan.blocks}
    entries = {u.shipment: Entry(ends_of(u.origin, u.destination), False, cars=u.cars) for u in plan.unserved}
    left, by_shipment = {u.shipment: u.cars for u in plan.unserved}, defaultdict(list)
    for itinerary in plan.itineraries:
        by_shipment[itinerary.shipment].append(itinerary)
    for name, itineraries in by_shipment.items():
        steps = itineraries[0].steps
        first, last = (legs.get(steps[0].block), legs.get(steps[-1].block)) if steps else (None, None)
        entries[name] = Entry(
            ends_of(first[0].board if first else None, last[-1].alight if last else None),
            suits=partial(_suits, schedule, itineraries),
            cars=fsum(itinerary.cars for itinerary in itineraries) + left.get(name, 0.0),
        )
    return entries


def _suits(schedule: Evaluation, itineraries: Sequence[Itinerary], shipment: Shipment) -> bool:
    """Shipments between the same yards differ in when they are ready."""
    is_late = any(schedule.is_late(itinerary, shipment) for itinerary in itineraries)
    return not is_late and not exceeds(fsum(itinerary.cars for itinerary in itineraries), shipment.cars)


ENTRIES = Entries[Instance, Plan]("shipment", {"itineraries": "shipment", "unserved": "shipment"}, _read)
