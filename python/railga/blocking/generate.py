"""Seeded, realistic blocking instances of any size, in miles and cars a day."""

import math
import random
from collections import Counter, defaultdict

from railga.blocking.instance import Instance, Link, Parameters, Shipment, Yard
from railga.network.generator import Railway, check_sizes

_PARAMETERS = Parameters(
    car_distance_cost=0.75, max_reclassifications=2, max_detour=1.4, unserved_car_cost=5000
)


def generate(*, yards: int = 20, shipments: int = 100, seed: int = 0, tightness: float = 1.0) -> Instance:
    """An invented railway whose junctions are its hump yards. `tightness` divides the room that yards have to spare."""
    check_sizes(seed, tightness, yards=yards, shipments=shipments)
    rng = random.Random(int(seed))
    land = Railway(int(yards), rng)
    ids = [f"Y{number}" for number in range(1, yards + 1)]
    traffic = [
        Shipment(f"S{number}", ids[a], ids[b], round(min(0.2 + rng.lognormvariate(1, 1.1), 120), 1))
        for number, (a, b) in enumerate(land.journeys(shipments), 1)
    ]
    cars: Counter[str] = Counter()
    destinations = defaultdict(set)
    for shipment in traffic:
        cars[shipment.origin] += math.ceil(shipment.cars)
        destinations[shipment.origin].add(shipment.destination)
    typical = sum(cars.values()) / yards
    places = []
    for number, name in enumerate(land.names()):
        yard, branches = ids[number], len(land.track[number])
        is_hump = branches > 3 or (branches == 3 and rng.random() < 0.3)
        blocks = branches + math.ceil((0.3 * len(destinations[yard]) + 2 + 6 * is_hump) / tightness)
        spare = math.ceil((0.3 * cars[yard] + typical * (3 if is_hump else 0.2)) / tightness)
        handling = rng.randint(45, 70) if is_hump else rng.randint(95, 130)
        places.append(Yard(yard, blocks, cars[yard] + spare, handling, 40, name, *land.lon_lat(number)))
    links = [Link(ids[a], ids[b], land.track[a][b]) for a, b in land.links]
    return Instance(yards=places, links=links, shipments=traffic, parameters=_PARAMETERS)
