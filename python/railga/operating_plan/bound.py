"""The lower bound: one on haulage whatever the blocking, added to one on blocking whatever the trains."""

import math
from dataclasses import replace

from railga.blocking.instance import unserved_car_cost
from railga.blocking.network import Haulage, Network
from railga.blocking.solve import bound_of
from railga.engine.found import Proof, proof
from railga.engine.job import Job
from railga.operating_plan.instance import Instance, blocking_of, car_size, size_of, train_design_of
from railga.operating_plan.plan import Piece
from railga.tables.base import trusted
from railga.train_design.network import Network as TrainNetwork

#: Both halves lengthen the cars' way. Blocking counts this share of car distance and of the cost of a car left behind.
BLOCKING_SHARE = 0.1
#: The most of the time that goes to haulage.
HAULAGE_TIME = 0.45
#: Covers the rounding in sums, and pieces that add up to their block only within the rule's tolerance.
SAFETY = 2e-6


def prove(instance: Instance, job: Job) -> Proof:
    given = instance.parameters
    unserved = [unserved_car_cost(given, shipment) for shipment in instance.shipments]
    penalties = [
        (1 - BLOCKING_SHARE) * min(given.missed_car_cost, math.inf if cost is None else cost)
        for cost in unserved
    ]
    shipments = tuple(
        shipment if cost is None else replace(shipment, unserved_car_cost=cost - penalty)
        for shipment, cost, penalty in zip(instance.shipments, unserved, penalties, strict=True)
    )
    prices = Haulage(BLOCKING_SHARE * given.car_distance_cost, BLOCKING_SHARE * given.missed_car_cost)
    with job.part(HAULAGE_TIME) as part:
        on_trains = _haulage_bound(instance, penalties, part)
    with job.part(1.0) as part:
        in_yards = _blocking_bound(_with(instance, shipments=shipments), prices, part)
    value, reasons = (in_yards[0] + on_trains[0]) * (1 - SAFETY), {in_yards[1], on_trains[1]}
    if reasons == {"converged"} and not job.is_over():
        # Where trains count for little, it is better to give blocking all of the distance and the penalties.
        with job.part(1.0) as part:
            whole, reason = _blocking_bound(instance, _full_trains(instance), part)
        value, reasons = max(value, whole), {reason}
    return proof(value, reasons == {"converged"})


def _with(instance: Instance, **changes: object) -> Instance:
    return trusted(Instance, **{**instance.tables(), "parameters": instance.parameters, **changes})


def _blocking_bound(instance: Instance, prices: Haulage, job: Job) -> Proof:
    network = Network(blocking_of(instance), job)
    network.core.set_haulage(prices)
    return bound_of(network, job)


def _haulage_bound(instance: Instance, penalties: list[float], job: Job) -> Proof:
    """Each shipment goes by itself, or pays its penalty for each car."""
    given, shipments = instance.parameters, instance.shipments
    rest = replace(given, car_distance_cost=(1 - BLOCKING_SHARE) * given.car_distance_cost)
    pieces = (Piece(s.id, s.origin, s.destination, *size_of(instance, [s])) for s in shipments)
    network = TrainNetwork(train_design_of(_with(instance, parameters=rest), pieces), job.limits.threads)
    whole = [penalty * shipment.cars for shipment, penalty in zip(shipments, penalties, strict=True)]
    return proof(*network.core.haulage_bound(job.budget(), whole))


def _full_trains(instance: Instance) -> Haulage:
    """Each car is charged its least share of a full train, or else for being missed."""
    given, shares = instance.parameters, [0.0]
    sizes = [car_size(instance, shipment) for shipment in instance.shipments]
    for measure, name in enumerate(("max_length", "max_weight")):
        limits = [getattr(link, name) for link in instance.links]
        if limits and sizes and None not in limits:
            shares.append(min(size[measure] for size in sizes) / (max(limits) + 1e-6))
    furthest = given.max_train_distance
    starting = 0 if furthest is None else given.train_start_cost / (furthest + 1e-6)
    return Haulage(
        given.car_distance_cost + (given.train_distance_cost + starting) * max(shares), given.missed_car_cost
    )
