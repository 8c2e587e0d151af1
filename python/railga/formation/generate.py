"""Seeded, realistic formation instances of any size, in hours and cars a week."""

import random
from collections import Counter
from itertools import pairwise

from railga.formation.instance import Instance, Link, Parameters, Shipment, Train, Yard
from railga.network.generator import Railway, check_sizes
from railga.network.routes import Route, routes_between, stretches

MILES_AN_HOUR = 25
THROUGH_TRAINS_PER_YARD = 6
_PARAMETERS = Parameters(congestion_factor=0.5, max_detour=1.3, overload_cost=20, underload_cost=10)


def generate(*, yards: int = 15, shipments: int = 100, seed: int = 0, tightness: float = 1.0) -> Instance:
    """An invented railway, with through trains on offer where traffic is heaviest. `tightness` divides capacities."""
    check_sizes(seed, tightness, yards=yards, shipments=shipments)
    rng = random.Random(int(seed))
    land = Railway(int(yards), rng)
    ids = [f"Y{number}" for number in range(1, yards + 1)]
    track = [(ids[a], ids[b], round(land.track[a][b] / MILES_AN_HOUR, 1)) for a, b in land.links]
    traffic = [
        Shipment(f"S{number}", ids[a], ids[b], min(1 + round(rng.lognormvariate(2.3, 0.8)), 120))
        for number, (a, b) in enumerate(land.journeys(shipments), 1)
    ]
    routes = routes_between(ids, track, [(s.origin, s.destination) for s in traffic], 1.15, 2)
    passing: Counter[Route] = Counter()
    saving: Counter[Route] = Counter()
    for shipment in traffic:
        found = routes[shipment.origin, shipment.destination]
        passing.update(dict.fromkeys(pairwise(found[0]), int(shipment.cars)))
        for route in found:
            # A train is worth most to the cars for which it covers most of the way.
            parts = (part for part in stretches(route) if len(part) > 2)
            saving.update({part: int(shipment.cars * 100 * (len(part) / len(route)) ** 4) for part in parts})
    typical = max(passing.total() / (2 * len(track)), 30)
    links = []
    for a, b, time in track:
        capacity = (
            (0.6 * max(passing[a, b], passing[b, a]) + 0.4 * typical) * rng.uniform(0.8, 1.2) / tightness
        )
        links.append(Link(a, b, time, max(round(capacity), 1), max(round(1.3 * capacity), 1)))
    handling = {yard: rng.randint(8, 16) for yard in ids}
    room = max(round(max(typical / 4, 80) / tightness), 1)
    locals_ = [ends for a, b, _ in track for ends in ((a, b), (b, a))]
    through = sorted(path for path, _ in saving.most_common(THROUGH_TRAINS_PER_YARD * yards))
    trains = [
        *(Train(f"L{n}", path, handling[path[0]], room) for n, path in enumerate(locals_, 1)),
        *(Train(f"T{n}", path, handling[path[0]], room, 30) for n, path in enumerate(through, 1)),
    ]
    places = [Yard(ids[number], name, *land.lon_lat(number)) for number, name in enumerate(land.names())]
    return Instance(yards=places, links=links, trains=trains, shipments=traffic, parameters=_PARAMETERS)
