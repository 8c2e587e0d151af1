"""What each block really cost to haul, turned into prices for the next round of blocking."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from railga.blocking.network import Haulage, Network
from railga.network.arrays import Floats, floats, numbers
from railga.operating_plan.instance import Instance, train_design_of
from railga.operating_plan.plan import Plan, train_part
from railga.train_design.sheets import Movements

#: A block that was built is priced this far towards its own cost, and for the rest like others of its kind.
OWN_SHARE = 0.5


def prices(instance: Instance, network: Network, plan: Plan, strength: float) -> Haulage:
    """`strength` scales the trains' part in the prices."""
    given = instance.parameters
    overheads = _overheads(instance, plan)
    hauled: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(2))
    missed = []
    for piece in plan.pieces:
        pair = network.yard_numbers[piece.origin], network.yard_numbers[piece.destination]
        if piece.id in overheads:
            hauled[pair] += (piece.cars, overheads[piece.id])
        else:
            missed.append(pair)
    # Blocks that were not built are priced by a fit: so much a block, a unit of distance, and a car over that.
    far = {pair: network.core.distance(*pair) for pair in hauled}
    features = floats([[1, far[pair], far[pair] * cars] for pair, (cars, _) in hauled.items()], 3)
    costs = np.array([cost for _, cost in hauled.values()])
    each, per_distance, per_car_distance = weights = _fit(features, costs)
    residuals = dict(zip(hauled, (costs - features @ weights).tolist(), strict=True))
    known = {pair: [0.0, strength * OWN_SHARE * residual] for pair, residual in residuals.items()}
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
    swap_costs = {yard.id: yard.swap_cost for yard in instance.yards}
    overheads: dict[str, float] = defaultdict(float)
    for stops in moves.trains.values():
        for stop in stops:
            handled = stop.pick_ups + stop.set_offs
            for piece in handled:
                overheads[piece.id] += (
                    given.work_event_cost if stop.is_inner else given.train_start_cost / 2
                ) / len(handled)
            for piece in stop.pick_ups:
                overheads[piece.id] += swap_costs[stop.yard] * (stop.yard != piece.origin)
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
