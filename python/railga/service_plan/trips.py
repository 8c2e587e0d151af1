"""A plan's trips where it lists none, and those that railga gives its own plans."""

from collections import defaultdict, deque
from collections.abc import Hashable, Mapping, Sequence
from math import fsum, inf

from railga.blocking.plan import Key
from railga.operating_plan.instance import Shipment, block_of, car_size, choices_of
from railga.operating_plan.plan import Piece
from railga.operating_plan.trips import Part, Room, fill, trip_names
from railga.service_plan.instance import Instance, operating_of
from railga.service_plan.plan import Plan, Trip, operating_part

#: Of a shipment. Trains are full to within a millionth of a ton, so next to nothing may go by another piece.
NOISE = 1e-12


def trips_of(instance: Instance, plan: Plan) -> tuple[Trip, ...]:
    """Each with an id. Where two have the same, the second has another."""
    if not plan.trips:
        return _trips(instance, fill(operating_of(instance), operating_part(plan), 1e-9))
    counts, own = defaultdict[str, int](int), {trip.id for trip in plan.trips if trip.id}
    for trip in plan.trips:
        counts[trip.shipment] += 1
    if len(own) == len(plan.trips):
        return plan.trips
    taken, used, trips = own | {shipment.id for shipment in instance.shipments}, set[str](), []
    names = {name: trip_names(name, count, taken) for name, count in counts.items()}
    for trip in plan.trips:
        usual = next(names[trip.shipment])
        name = trip.id or usual
        while name in used or (name in own and not trip.id):
            name += "'"
        used.add(name)
        trips.append(Trip(trip.shipment, trip.cars, trip.pieces, id=name))
    return tuple(trips)


def _trips(instance: Instance, parts: Mapping[str, Sequence[Part]]) -> tuple[Trip, ...]:
    taken = {shipment.id for shipment in instance.shipments}
    return tuple(
        Trip(s.id, cars, pieces, id=name)
        for s in instance.shipments
        if (its := parts.get(s.id))
        for name, (cars, pieces) in zip(trip_names(s.id, len(its), taken), its, strict=True)
    )


def allotted(instance: Instance, plan: Plan, kept: Plan | None) -> tuple[Trip, ...]:
    """Promises go first, onto the pieces with the fewest legs. Each piece gets its share of each size of car.

    A piece that is the same in `kept` keeps the cars that it has there, as far as their shipments still take its block.
    """
    operating, design = operating_of(instance), operating_part(plan)
    contents = choices_of(operating, design).contents(operating.shipments)
    own = _kept_rooms(instance, plan, kept, contents) if kept else {}
    settled, legs = (
        {name for room in own.values() for name, _ in room},
        {t.id: len(t.legs) for t in plan.blocks},
    )
    loose = defaultdict[Key, list[Piece]](list)
    for piece in sorted(plan.pieces, key=lambda piece: legs.get(piece.id, inf)):
        loose[block_of(operating, piece)] += [piece] * (piece.id not in settled)
    rooms: dict[Hashable, Room] = {}
    for key, shipments in contents.items():
        sizes = defaultdict[tuple[float, float], float](float)
        for s in shipments:
            sizes[car_size(operating, s)] += s.cars - fsum(cars for _, cars in own.get((key, s.id), ()))
        whole = fsum(piece.cars for piece in loose[key]) or 1.0
        rooms |= {
            (key, size): deque((p.id, p.cars * cars / whole) for p in loose[key])
            for size, cars in sizes.items()
        }

    def rooms_for(shipment: Shipment, key: Key) -> list[Room]:
        return [
            room for room in (own.get((key, shipment.id)), rooms[key, car_size(operating, shipment)]) if room
        ]

    order = sorted(instance.shipments, key=lambda s: inf if s.max_minutes is None else s.max_minutes)
    return _trips(instance, fill(operating, design, NOISE, order, rooms_for))


def _kept_rooms(
    instance: Instance, plan: Plan, kept: Plan, contents: Mapping[Key, Sequence[Shipment]]
) -> dict[tuple[Key, str], Room]:
    """By block and shipment."""
    operating, aboard = operating_of(instance), defaultdict[str, dict[str, float]](lambda: defaultdict(float))
    for trip in trips_of(instance, kept):
        for name in trip.pieces:
            aboard[name][trip.shipment] += trip.cars
    same, rooms = set(kept.pieces), defaultdict[tuple[Key, str], Room](deque)
    left = {(key, s.id): s for key, shipments in contents.items() for s in shipments}
    for piece in (piece for piece in plan.pieces if piece in same):
        key, held = block_of(operating, piece), aboard[piece.id].items()
        if all(
            (key, s) in left and cars + fsum(c for _, c in rooms[key, s]) <= left[key, s].cars + 1e-9
            for s, cars in held
        ):
            sizes = [(cars, *(cars * each for each in car_size(operating, left[key, s]))) for s, cars in held]
            sums = (fsum(size[measure] for size in sizes) for measure in range(3))
            if all(
                abs(a - b) < 5e-7 for a, b in zip(sums, (piece.cars, piece.length, piece.weight), strict=True)
            ):
                for name, cars in held:
                    rooms[key, name].append((piece.id, cars))
    return rooms
