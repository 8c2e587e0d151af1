"""What a blocking plan shows of each shipment, to follow it by when ids move."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import pairwise

from railga.blocking.instance import Instance, Shipment
from railga.blocking.plan import Key, Plan, Routing, key_of
from railga.engine.entries import Ends, Entries, Entry, ends_of
from railga.verdict import exceeds

#: Row numbers, and the empties that `derive` sends back for those.
SERIES = (("", ""), ("", " empty"))


def entries_of(instance: Instance, routings: Sequence[Routing], blocks: Iterable[Key]) -> dict[str, Entry]:
    """Where an entry does not name its class, `blocks` may show it."""
    known, rows = {row.id for row in instance.classes or ()}, {row.id: row for row in instance.shipments}
    built: dict[Ends, set[str]] = defaultdict(set)
    for key in blocks if known else ():
        built[key.ends].add(key.traffic_class)
    has_moved = any(
        routing.id not in rows or (rows[routing.id].origin, rows[routing.id].destination) != _ends(routing)
        for routing in (routings if built else ())
        if routing.via
    )
    # The blocks of a plan that was edited, or written by hand, need not be those of its shipments.
    is_whole = bool(built) and built.keys() == {hop for routing in routings for hop in pairwise(routing.via)}

    @cache
    def test(likely: frozenset[str] | None, cars: float | None) -> partial[bool] | None:
        return None if likely is None and cars is None else partial(_suits, likely, cars)

    entries = {}
    for routing in reversed(routings):
        classes = likely = None
        if routing.traffic_class in known:
            classes = frozenset({routing.traffic_class})
        elif routing.via and (has_moved or is_whole):
            likely = frozenset(known.intersection(*(built[hop] for hop in pairwise(routing.via)))) or None
            classes = likely if has_moved and is_whole else None
        entries[routing.id] = Entry(_ends(routing), bool(routing.via), classes, test(likely, routing.cars))
    return entries


def _ends(routing: Routing) -> Ends | None:
    via = routing.via
    return (via[0], via[-1]) if via else ends_of(routing.origin, routing.destination)


def _suits(classes: frozenset[str] | None, served: float | None, shipment: Shipment) -> bool:
    return (classes is None or shipment.traffic_class in classes) and not exceeds(served or 0, shipment.cars)


def _read(instance: Instance, plan: Plan) -> dict[str, Entry]:
    return entries_of(instance, plan.shipments, (key_of(block, True) for block in plan.blocks))


ENTRIES = Entries[Instance, Plan]("shipment", {"shipments": "id"}, _read, SERIES)
