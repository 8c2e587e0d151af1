"""A blocking plan, for its figures, cautions and yard sheets."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from railga.blocking.evaluation import Evaluation
from railga.blocking.instance import Yard
from railga.blocking.plan import keys_on
from railga.review.operation import Block, Content, Flow, Operation, YardLoad


def yard_loads(loads: Evaluation, yard: Yard) -> Iterator[YardLoad]:
    for what, measure, limit in (
        ("blocks", loads.tracks_at, yard.max_blocks),
        ("cars", loads.cars_at, yard.max_cars),
        ("reclassified cars", loads.reclassified_at, yard.max_reclassified_cars),
    ):
        if limit is not None:
            yield YardLoad(yard.id, what, measure(yard.id), limit, what == "blocks")


def without_flows(loads: Evaluation) -> Operation:
    blocks = [
        Block(str(key), *key, loads.cars[key], [Content(s.id, s.origin, s.destination, s.cars) for s in held])
        for key, held in loads.blocks.items()
    ]
    limits = [load for yard in loads.instance.yards for load in yard_loads(loads, yard)]
    return Operation(
        instance=loads.instance, kind="shipment", flows=(), blocks=blocks, loads=limits, reasons=loads.reasons
    )


def operation(loads: Evaluation) -> Operation:
    flows = []
    for shipment in loads.served:
        path = loads.path(shipment)
        way = [path[0], *chain.from_iterable(loads.ways[key][1:] for key in keys_on(shipment, path))]
        flows.append(Flow(shipment.id, shipment.cars, way, loads.distance(shipment), max(len(path) - 2, 0)))
    return replace(without_flows(loads), flows=flows)
