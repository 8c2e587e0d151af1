"""A guess at what trains add to the cost of a block, before there are any."""

import math
from statistics import median

from railga.blocking.network import Haulage
from railga.operating_plan.instance import Instance, size_of, train_design_of
from railga.train_design.instance import yard_costs

#: A car pays this much of its share of a full train, and a block this much of its place on one.
CAR_SHARE, PLACE_SHARE = 0.7, 0.5
#: The work events that a block pays for. It has two ends, but shares most stops with others.
WORK_EVENTS = 0.4
#: At most so many blocks are taken to share a train.
MOST_PLACES = 30


def guess(instance: Instance) -> Haulage:
    given, (cars, length, weight) = instance.parameters, size_of(instance, instance.shipments)
    trains = [
        max(length / (k.max_length or math.inf), weight / (k.max_weight or math.inf)) for k in instance.links
    ]
    stops = [costs.work_event for costs in yard_costs(train_design_of(instance, ())).values()]
    places = min(given.max_blocks_per_train or MOST_PLACES, MOST_PLACES)
    filling = min(median(trains or [0]) / (cars or 1), 1)
    return Haulage(
        car_rate=given.car_distance_cost + CAR_SHARE * given.train_distance_cost * filling,
        per_block=WORK_EVENTS * median(stops or [0]),
        block_rate=PLACE_SHARE * given.train_distance_cost / places,
    )
