"""An operating plan, for its figures, cautions and yard sheets."""

from dataclasses import replace

from railga.blocking.operation import without_flows as blocks_alone
from railga.operating_plan.evaluation import Evaluation
from railga.operating_plan.trips import fill
from railga.review.operation import Flow, Haul, Operation, Ride, block_label, way_of
from railga.system.memory import once_each
from railga.train_design.operation import sound_legs, trains_of

_blocks_alone = once_each(blocks_alone)


def without_flows(both: Evaluation) -> tuple[Operation, dict[str, Haul]]:
    """With the haul of each piece that rides."""
    blocked, trains = _blocks_alone(both.blocked), trains_of(both.hauled)
    legs, hauls, blocks = sound_legs(both.hauled, trains), dict[str, Haul](), []
    for key, pieces in both.pieces.items():
        label = block_label(blocked.names, *key)
        hauls |= {piece.id: Haul(label, piece.cars, legs[piece.id]) for piece in pieces if piece.id in legs}
    for key, block in zip(both.blocked.blocks, blocked.blocks or (), strict=True):
        its = [[leg.train for leg in legs.get(piece.id, ())] for piece in both.pieces.get(key, ())]
        blocks.append(block._replace(trains=its))
    return replace(blocked, trains=trains, hauls=list(hauls.values()), blocks=blocks), hauls


def operation(both: Evaluation) -> Operation:
    """Shipments fill the pieces of each block in turn."""
    (found, hauls), flows, reasons = without_flows(both), [], dict(both.blocked.reasons)
    for name, parts in fill(both.instance, both.plan, 1e-9).items():
        for cars, pieces in parts:
            if not pieces or not all(piece in hauls for piece in pieces):
                reasons.setdefault(name, "a piece of one of its blocks rides no train")
                continue
            rides = [
                Ride(leg, hauls[piece].label, place > 0 and number == 0)
                for place, piece in enumerate(pieces)
                for number, leg in enumerate(hauls[piece].legs)
            ]
            way, distance = way_of(found.trains or {}, (ride.leg for ride in rides))
            flows.append(Flow(name, cars, way, distance, len(pieces) - 1, rides))
    return replace(found, flows=flows, reasons=reasons)
