"""Candidate services from routes, speeds and stops (the paper's section 6.1)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise

from railga.network.routes import Route, both_ways, names_of, routes_between
from railga.scheduled.rows import MOST_PERIODS, Link, Parameters, Service, Yard


def candidate_services(
    yards: Sequence[Yard], links: Sequence[Link], given: Parameters
) -> tuple[Service, ...]:
    services: dict[str, Service] = {}
    directions = both_ways(links)
    for route, name in names_of("V", _routes(yards, links, given)).items():
        lengths = [directions[hop].distance for hop in pairwise(route)]
        for service in _variants(given, route, lengths, name):
            while service.id in services:
                service = replace(service, id=service.id + "'")
            services[service.id] = service
    return tuple(services.values())


def _routes(yards: Sequence[Yard], links: Sequence[Link], given: Parameters) -> set[Route]:
    """Every link, and the shortest few routes between yards that lie a few links apart."""
    directions, neighbours = both_ways(links), defaultdict(set)
    for a, b in directions:
        neighbours[a].add(b)
    pairs = []
    for yard in yards:
        near = {yard.id}
        for _ in range(given.max_service_links):
            near = near.union(*(neighbours[other] for other in near))
        pairs += [(yard.id, other) for other in sorted(near - {yard.id})]
    found = routes_between(
        [yard.id for yard in yards],
        [(link.origin, link.destination, link.distance) for link in links],
        pairs,
        given.max_service_detour,
        given.routes_per_pair,
    )
    routes = {route for own in found.values() for route in own if len(route) <= given.max_service_links + 1}
    return routes.union(directions)


def _variants(given: Parameters, route: Route, lengths: Sequence[float], name: str) -> Iterator[Service]:
    """Each choice of stops at the usual speed, and an express without stops where that is quicker."""
    cost = given.service_cost + given.service_distance_cost * math.fsum(lengths)

    def periods(speed: float | None) -> tuple[int, ...]:
        return tuple(min(max(math.ceil(x / speed - 1e-9), 1), MOST_PERIODS) if speed else 1 for x in lengths)

    for count in range(given.max_service_stops + 1):
        for stops in combinations(route[1:-1], count):
            fixed = round(cost + count * given.service_stop_cost, 6)
            yield Service(
                "/".join([name, *stops]),
                route,
                periods(given.speed),
                fixed,
                given.service_capacity,
                stops or None,
            )
    if given.express_speed and sum(quick := periods(given.express_speed)) < sum(periods(given.speed)):
        yield Service(
            f"{name}/express",
            route,
            quick,
            round(cost * given.express_cost_factor, 6),
            given.service_capacity,
        )
