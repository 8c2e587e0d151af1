"""What a train-design plan shows of each block, to follow it by when ids move."""

from collections.abc import Sequence

from railga.engine.entries import Entries, Entry, ends_of
from railga.train_design.instance import Instance
from railga.train_design.plan import Plan


def _read(instance: Instance, plan: Plan) -> dict[str, Entry]:
    stops = {train.id: train.stops for train in reversed(plan.trains)}
    entries = {left.id: Entry(ends_of(left.origin, left.destination), False) for left in plan.missed}
    for trip in reversed(plan.blocks):
        if trip.legs:
            first, last = trip.legs[0], trip.legs[-1]
            origin = _yard(stops.get(first.train, ()), first.board)
            entries[trip.id] = Entry(ends_of(origin, _yard(stops.get(last.train, ()), last.alight)))
        else:
            entries.setdefault(trip.id, Entry(None, False))
    return entries


def _yard(stops: Sequence[str], number: int) -> str | None:
    return stops[number] if 0 <= number < len(stops) else None


#: `derive` numbers its blocks P1, P2 and so on.
ENTRIES = Entries[Instance, Plan]("block", {"blocks": "id", "missed": "id"}, _read, (("", ""), ("P", "")))
