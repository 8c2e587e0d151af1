"""What each block really cost to haul, turned into prices for the next round of blocking."""

from collections import defaultdict
from itertools import combinations
from statistics import fmean

import numpy as np

from railga.blocking.network import Haulage, Network
from railga.network.arrays import Floats, floats, numbers
from railga.operating_plan.instance import Instance, block_of, train_design_of
from railga.operating_plan.plan import Plan, train_part
from railga.train_design.instance import yard_costs
from railga.train_design.sheets import Movements

#: A block that was built is priced this far towards its own cost, and for the rest like others of its kind.
OWN_SHARE = 0.5


def prices(instance: Instance, network: Network, plan: Plan, strength: float) -> Haulage:
    """`strength` scales the trains' part in the prices."""
    given = instance.parameters
    overheads = _overheads(instance, plan)
    hauled: dict[tuple[int, int, int], Floats] = defaultdict(lambda: np.zeros(2))
    missed = []
    for piece in plan.pieces:
        key = network.numbered(block_of(instance, piece))
        if piece.id in overheads:
            hauled[key] += (piece.cars, overheads[piece.id])
        else:
            missed.append(key[:2])
    # Blocks that were not built are priced by a fit: so much a block, a unit of distance, and a car over that.
    far = {key: network.core.distance(*key[:2]) for key in hauled}
    features = floats([[1, far[key], far[key] * cars] for key, (cars, _) in hauled.items()], 3)
    costs = np.array([cost for _, cost in hauled.values()])
    each, per_distance, per_car_distance = weights = _fit(features, costs)
    # The blocks of all classes between two yards share one price.
    residuals: dict[tuple[int, int], list[float]] = defaultdict(list)
    for key, residual in zip(hauled, (costs - features @ weights).tolist(), strict=True):
        residuals[key[:2]].append(residual)
    known = {pair: [0.0, strength * OWN_SHARE * fmean(each)] for pair, each in residuals.items()}
    for pair in missed:
        known.setdefault(pair, [0.0, 0.0])[0] = given.missed_car_cost
    return Haulage(
        car_rate=given.car_distance_cost + strength * per_car_distance,
        per_block=strength * each,
        block_rate=strength * per_distance,
        known_ends=numbers(list(known), 2),
        known=floats(list(known.values()), 2),
    )


def _overheads(instance: Instance, plan: Plan) -> dict[str, float]:
    """Each carried piece's share of the trains' costs, by the room that it takes and the work that it makes."""
    given = instance.parameters
    moves = Movements(train_design_of(instance, plan.pieces), train_part(plan))
    costs = yard_costs(moves.instance)
    overheads: dict[str, float] = defaultdict(float)
    for stops in moves.trains.values():
        for stop in stops:
            handled = stop.pick_ups + stop.set_offs
            here = costs[stop.yard]
            stopping = (
                here.work_event + here.reversal * stop.is_reversal
                if stop.is_inner
                else given.train_start_cost / 2 + here.terminal
            )
            for piece in handled:
                overheads[piece.id] += stopping / len(handled)
            for piece in stop.pick_ups:
                overheads[piece.id] += costs[stop.yard].swap * (stop.yard != piece.origin)
            if link := stop.link:
                limits = link.max_length, link.max_weight, given.max_blocks_per_train
                rooms = [
                    max(
                        (
                            size / limit
                            for size, limit in zip((p.length, p.weight, 1), limits, strict=True)
                            if limit
                        ),
                        default=0,
                    )
                    + 1e-9
                    for p in stop.load
                ]
                for piece, room in zip(stop.load, rooms, strict=True):
                    overheads[piece.id] += given.train_distance_cost * link.distance * room / sum(rooms)
    return dict(overheads)


def _fit(features: Floats, costs: Floats) -> Floats:
    """Least squares with no weight below 0. With three features, every subset can be tried."""
    fits = [np.zeros(3)]
    for chosen in (
        list(subset) for size in (1, 2, 3) for subset in combinations(range(3), size) if len(costs)
    ):
        weights = np.zeros(3)
        weights[chosen] = np.linalg.lstsq(features[:, chosen], costs, rcond=None)[0]
        fits += [weights] if weights.min() >= 0 else []
    return min(fits, key=lambda weights: float(np.square(costs - features @ weights).sum()))
