"""The trains that each car of a designed plan rides, from its origin to its destination."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from railga import operating_plan, timetable, train_design
from railga.blocking.plan import Key, keys_on
from railga.operating_plan.instance import block_of, choices_of

#: Less than this share of a shipment is rounding, and is not cut off.
NOISE = 1e-6

Legs = tuple[train_design.Leg, ...]


@dataclass(frozen=True)
class Consignment:
    """Cars of one block or shipment that travel together. Without legs, they do not arrive."""

    id: str
    source: train_design.Block | operating_plan.Shipment
    cars: float
    legs: tuple[timetable.Leg, ...] = ()


def block_trips(instance: train_design.Instance, plan: train_design.Plan) -> list[Consignment]:
    legs = {trip.id: trip.legs for trip in plan.blocks}
    return [Consignment(b.id, b, b.cars, _joined(b.id, [legs.get(b.id, ())])) for b in instance.blocks]


def shipment_trips(instance: operating_plan.Instance, plan: operating_plan.Plan) -> list[Consignment]:
    """Shipments fill a block's pieces one after another, so that few of them are cut."""
    choices, legs = choices_of(instance, plan), {trip.id: trip.legs for trip in plan.blocks}
    room: dict[Key, deque[tuple[float, Legs]]] = defaultdict(deque)
    for piece in plan.pieces:
        room[block_of(instance, piece)].append((piece.cars, legs.get(piece.id, ())))
    taken, trips = {shipment.id for shipment in instance.shipments}, []
    for shipment in instance.shipments:
        path = choices.paths.get(shipment.id, ())
        blocks = [room[key] for key in keys_on(shipment, path)]
        parts = list(_parts(choices.served(shipment).cars, blocks)) if path else []
        for number, (cars, rides) in enumerate(parts, 1):
            name = shipment.id if len(parts) == 1 else f"{shipment.id}.{number}"
            while len(parts) > 1 and name in taken:
                name += "'"
            taken.add(name)
            trips.append(Consignment(name, shipment, cars, _joined(name, rides) if all(rides) else ()))
        if not choices.is_whole(shipment):
            trips.append(Consignment(shipment.id, shipment, choices.left(shipment)))
    return trips


def _parts(cars: float, blocks: list[deque[tuple[float, Legs]]]) -> Iterator[tuple[float, list[Legs]]]:
    """Takes room for the cars in each block. Gives those that share all their pieces, with the pieces' legs."""
    noise, left = NOISE * cars, cars
    while True:
        for pieces in blocks:
            while len(pieces) > 1 and pieces[0][0] <= noise:
                pieces.popleft()
        # A block's last piece takes whatever rounding has left over.
        part = min([pieces[0][0] for pieces in blocks if len(pieces) > 1], default=left)
        part = left if part >= left - noise else float(f"{part:.12g}")
        yield (
            float(f"{part:.12g}") if part < cars else cars,
            [pieces[0][1] if pieces else () for pieces in blocks],
        )
        for pieces in filter(None, blocks):
            pieces[0] = pieces[0][0] - part, pieces[0][1]
        if (left := left - part) <= 0:
            return


def _joined(trip: str, blocks: Iterable[Legs]) -> tuple[timetable.Leg, ...]:
    return tuple(
        timetable.Leg(trip, leg.train, leg.board, leg.alight, block > 0 and number == 0)
        for block, legs in enumerate(blocks)
        for number, leg in enumerate(legs)
    )
