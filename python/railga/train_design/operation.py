"""A train design, for its figures, cautions and yard sheets."""

from collections.abc import Mapping

from railga.railway.figures import NO_REASON
from railga.review.operation import Block, Flow, Haul, Operation, Ride, Train, way_of
from railga.train_design.evaluation import Evaluation, is_forward
from railga.train_design.plan import Leg
from railga.verdict import first_of_each


def trains_of(moves: Evaluation) -> dict[str, Train]:
    trains = first_of_each(moves.plan.trains).items()
    return {name: Train.over(train.stops, moves.instance.track) for name, train in trains}


def sound_legs(moves: Evaluation, trains: Mapping[str, Train]) -> dict[str, tuple[Leg, ...]]:
    """By block whose legs are all rides on trains."""
    return {
        name: legs
        for name, legs in moves.legs.items()
        if name in moves.blocks
        and all(leg.train in trains and is_forward(leg, len(trains[leg.train].stops)) for leg in legs)
    }


def operation(moves: Evaluation) -> Operation:
    trains = trains_of(moves)
    hauls = [Haul(name, moves.blocks[name].cars, legs) for name, legs in sound_legs(moves, trains).items()]
    return Operation(
        instance=moves.instance,
        kind="block",
        flows=[
            Flow(name, cars, *way_of(trains, legs), 0, [Ride(leg, name) for leg in legs])
            for name, cars, legs in hauls
        ],
        trains=trains,
        hauls=hauls,
        blocks=[Block(b.id, b.origin, b.destination, "", b.cars) for b in moves.blocks.values()],
        has_sorting=False,
        reasons={block.id: moves.reasons.get(block.id) or NO_REASON for block in moves.missed},
    )
