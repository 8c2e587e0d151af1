"""Blocking in plain Python, by trying everything: what the Rust core must agree with on tiny instances.

Under `partial_service` it tries each whole number of cars.
"""

import math
from collections.abc import Iterator
from itertools import pairwise, permutations, product

from railga.blocking.check import RULES_OF_THE_WHOLE, check
from railga.blocking.instance import Instance, Shipment, limits_links, unserved_car_cost
from railga.blocking.plan import Block, Plan, Routing, Yards, key_of, keys_on


def _is_on_course(instance: Instance, plan: Plan) -> bool:
    """Whether adding more shipments could still make this a feasible plan."""
    return all(breach.rule in RULES_OF_THE_WHOLE for breach in check(instance, plan).violations)


def _sequences(instance: Instance, origin: str, destination: str) -> Iterator[Yards]:
    others = [yard.id for yard in instance.yards if yard.id not in (origin, destination)]
    for count in range(len(others) + 1):
        yield from ((origin, *yards, destination) for yards in permutations(others, count))


def legal_paths(instance: Instance, shipment: Shipment) -> list[Yards]:
    """Every path that the whole shipment could take if it were alone, and links had no limits."""
    paths = _sequences(instance, shipment.origin, shipment.destination)
    return [path for path in paths if _is_on_course(instance, Plan((Routing(shipment.id, path),)))]


def additions(instance: Instance, plan: Plan, shipment: Shipment) -> Iterator[Plan]:
    """Every way to serve one more shipment: each path, each number of cars, and each route of each new block."""
    given, links = (
        instance.parameters,
        {frozenset((link.origin, link.destination)) for link in instance.links},
    )
    is_divisible = given.partial_service and unserved_car_cost(given, shipment) is not None
    amounts = [None, *(range(math.ceil(shipment.cars) - 1, 0, -1) if is_divisible else ())]
    built = {key_of(block, bool(instance.classes)) for block in plan.blocks}
    for path in _sequences(instance, shipment.origin, shipment.destination):
        new_blocks = [
            [
                Block(*key.ends, traffic_class=key.traffic_class or None, path=route)
                for route in _sequences(instance, *key.ends)
                if links.issuperset(map(frozenset, pairwise(route)))
            ]
            for key in keys_on(shipment, path)
            if limits_links(instance) and key not in built
        ]
        for blocks, cars in product(product(*new_blocks), amounts):
            larger = Plan((*plan.shipments, Routing(shipment.id, path, cars=cars)), (*plan.blocks, *blocks))
            if _is_on_course(instance, larger):
                yield larger


def feasible_plans(instance: Instance, below: list[float] | None = None) -> Iterator[Plan]:
    """With `below`, only those that may cost less than its one item, which the caller may lower on the way."""
    penalties = [(unserved_car_cost(instance.parameters, s) or 0) * s.cars for s in instance.shipments]

    def extend(plan: Plan) -> Iterator[Plan]:
        done, verdict = len(plan.shipments), check(instance, plan)
        if done == len(instance.shipments):
            yield from [plan] if verdict.feasible else []
        elif below is None or verdict.objective.total - sum(penalties[done:]) < below[0]:
            shipment = instance.shipments[done]
            for larger in (
                *additions(instance, plan, shipment),
                Plan((*plan.shipments, Routing(shipment.id)), plan.blocks),
            ):
                yield from extend(larger)

    return extend(Plan())


def optimum(instance: Instance) -> float | None:
    """The least cost of a plan, or `None` if there is no plan."""
    best = [math.inf]
    for plan in feasible_plans(instance, best):
        best[0] = min(best[0], check(instance, plan).objective.total)
    return None if best[0] == math.inf else best[0]
