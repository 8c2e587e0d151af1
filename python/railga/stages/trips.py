"""The trains that each car of a designed plan rides, from its origin to its destination."""

from collections.abc import Iterable
from dataclasses import dataclass

from railga import operating_plan, timetable, train_design
from railga.operating_plan.instance import block_of, choices_of
from railga.operating_plan.trips import fill, trip_names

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
    return [
        Consignment(b.id, b, b.cars, _joined(b.id, [(b.id, legs.get(b.id, ()))])) for b in instance.blocks
    ]


def shipment_trips(instance: operating_plan.Instance, plan: operating_plan.Plan) -> list[Consignment]:
    choices, legs = choices_of(instance, plan), {trip.id: trip.legs for trip in plan.blocks}
    parts, taken, trips = fill(instance, plan, NOISE), {shipment.id for shipment in instance.shipments}, []
    blocks = {piece.id: str(block_of(instance, piece)) for piece in plan.pieces}
    for shipment in instance.shipments:
        its = parts.get(shipment.id, [])
        for name, (cars, pieces) in zip(trip_names(shipment.id, len(its), taken), its, strict=True):
            rides = [(blocks[piece], legs.get(piece, ())) for piece in pieces]
            rounded = float(f"{cars:.12g}") if its[1:] else cars
            is_carried = all(own for _, own in rides)
            trips.append(Consignment(name, shipment, rounded, _joined(name, rides) if is_carried else ()))
        if not choices.is_whole(shipment):
            trips.append(Consignment(shipment.id, shipment, choices.left(shipment)))
    return trips


def _joined(trip: str, blocks: Iterable[tuple[str, Legs]]) -> tuple[timetable.Leg, ...]:
    """Each block has its name and its legs."""
    return tuple(
        timetable.Leg(trip, leg.train, leg.board, leg.alight, place > 0 and number == 0, block=block)
        for place, (block, legs) in enumerate(blocks)
        for number, leg in enumerate(legs)
    )
