"""Scores any blocking plan and lists every rule that it breaks. It shares no code with the search.

A path that passes an unknown yard, or a gap in the track, is reported and then costs what no path costs.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, pairwise

from railga.blocking.instance import Instance, Shipment
from railga.blocking.plan import Objective, Pair, Plan
from railga.network.distances import Distances
from railga.verdict import Verdict, Violation, exceeds, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"must_be_served", "min_block_cars"})


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    given, distances = instance.parameters, Distances.over(instance.links)
    yards = {yard.id: yard for yard in instance.yards}
    paths = {routing.id: tuple(routing.via) for routing in reversed(plan.shipments)}
    violations = list(listing("shipment", instance.shipments, plan.shipments))
    limited = () if given.max_detour is None else instance.shipments
    ends = [(s.origin, s.destination) for s in limited if len(paths.get(s.id, ())) > 2]
    distances.prepare(chain(ends, *map(pairwise, paths.values())))
    loads: dict[Pair, list[Shipment]] = defaultdict(list)
    car_distance, unserved = [], []
    handling: list[float] = []
    for shipment in instance.shipments:
        path = paths.get(shipment.id, ())
        unknown = [yard for yard in path if yard not in yards]
        distance = math.inf if unknown else distances.along(path)
        if not path or distance == math.inf:
            unserved.append(shipment.cars)
            if unknown:
                violations.append(
                    Violation("unknown_yard", f"shipment {shipment.id} passes {unknown[0]}, which is no yard")
                )
            elif path:
                violations.append(
                    Violation(
                        "no_track", f"shipment {shipment.id} has a block between yards that no track joins"
                    )
                )
            elif given.unserved_car_cost is None:
                violations.append(Violation("must_be_served", f"shipment {shipment.id} is unserved"))
            continue
        violations += _path_breaches(instance, shipment, path, distance, distances)
        car_distance.append(shipment.cars * distance)
        handling += (shipment.cars * yards[yard].handling_cost for yard in path[1:-1])
        for pair in pairwise(path):
            loads[pair].append(shipment)
    violations += _load_breaches(instance, loads)
    objective = Objective(
        car_distance=given.car_distance_cost * math.fsum(car_distance),
        handling=math.fsum(handling),
        blocks=math.fsum(yards[origin].block_cost for origin, _ in loads),
        unserved=(given.unserved_car_cost or 0) * math.fsum(unserved),
    )
    return Verdict(objective, tuple(violations))


def _path_breaches(
    instance: Instance, shipment: Shipment, path: tuple[str, ...], distance: float, distances: Distances
) -> Iterator[Violation]:
    given, who = instance.parameters, f"shipment {shipment.id}"
    if (path[0], path[-1]) != (shipment.origin, shipment.destination):
        yield Violation(
            "via_ends",
            f"{who} goes from {path[0]} to {path[-1]}, not {shipment.origin} to {shipment.destination}",
        )
    if len(set(path)) < len(path):
        yield Violation("yard_twice", f"{who} visits a yard twice")
    if exceeds(len(path) - 2, given.max_reclassifications):
        message = f"{who} is reclassified {len(path) - 2} times; the limit is {given.max_reclassifications}"
        yield Violation("max_reclassifications", message)
    if given.max_detour is not None and len(path) > 2:
        longest = given.max_detour * distances.between(shipment.origin, shipment.destination)
        if exceeds(distance, longest):
            yield Violation("max_detour", f"{who} travels {distance:.12g}; the limit is {longest:.12g}")


def _load_breaches(instance: Instance, loads: dict[Pair, list[Shipment]]) -> Iterator[Violation]:
    given = instance.parameters
    candidates = {
        (block.origin, block.destination): block.max_cars for block in instance.candidate_blocks or ()
    }
    built: dict[str, list[float]] = defaultdict(list)
    next_yards: dict[Pair, set[str]] = defaultdict(set)
    for (origin, destination), shipments in loads.items():
        cars, block = math.fsum(s.cars for s in shipments), f"block {origin} > {destination}"
        built[origin].append(cars)
        if instance.candidate_blocks is not None and (origin, destination) not in candidates:
            yield Violation("candidate_blocks", f"{block} is not among the candidates")
        own = candidates.get((origin, destination))
        if exceeds(cars, most := given.max_block_cars if own is None else own):
            yield Violation("max_block_cars", f"{block} holds {cars:.12g} cars; the limit is {most:.12g}")
        if exceeds(given.min_block_cars, cars):
            yield Violation(
                "min_block_cars", f"{block} holds {cars:.12g} cars; the least is {given.min_block_cars:.12g}"
            )
        for shipment in shipments if given.same_next_block else ():
            next_yards[origin, shipment.destination].add(destination)
    for yard in instance.yards:
        for rule, what, amount, limit in (
            ("max_blocks", "blocks", len(built[yard.id]), yard.max_blocks),
            ("max_cars", "cars into blocks", math.fsum(built[yard.id]), yard.max_cars),
        ):
            if exceeds(amount, limit):
                yield Violation(
                    rule, f"yard {yard.id} builds {amount:.12g} {what}; the limit is {limit:.12g}"
                )
    for (at, bound_for), onward in next_yards.items():
        if len(onward) > 1:
            message = f"cars at {at} for {bound_for} take blocks to {', '.join(sorted(onward))}"
            yield Violation("same_next_block", message)
