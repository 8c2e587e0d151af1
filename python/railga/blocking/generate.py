"""Seeded, realistic blocking instances of any size, in miles and cars a day."""

import math
import random
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from statistics import median

from railga.blocking.instance import BlockSize, Instance, Link, Parameters, Shipment, TrafficClass, Yard
from railga.network.distances import Distances
from railga.network.generator import Railway, check_sizes

_PARAMETERS = Parameters(
    car_distance_cost=0.75, max_reclassifications=2, max_detour=1.4, unserved_car_cost=5000
)
_CLASSES = (
    TrafficClass("manifest", empties="pool"),
    TrafficClass("coal", empties="return"),
    TrafficClass("intermodal", max_reclassifications=0, takes_track=False),
)
_SIZES = (BlockSize(0, 5), BlockSize(100, 10), BlockSize(500, 15))


def generate(
    *, yards: int = 20, shipments: int = 100, seed: int = 0, tightness: float = 1.0, rules: bool = False
) -> Instance:
    """An invented railway whose junctions are its hump yards. `tightness` divides the room that yards have to spare.

    With `rules`, it has classes, block sizes, two owners, limits on links and part service.
    """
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
    plain = Instance(yards=places, links=links, shipments=traffic, parameters=_PARAMETERS)
    return _with_rules(plain, rng, tightness) if rules else plain


def _with_rules(plain: Instance, rng: random.Random, tightness: float) -> Instance:
    """Some links have less room than the shortest ways need."""
    distances = Distances.over(plain.links)
    ways = distances.ways((s.origin, s.destination) for s in plain.shipments)
    traffic, passing, starting = [], Counter[tuple[str, str]](), Counter[str]()
    for shipment in plain.shipments:
        (kind,) = rng.choices(_CLASSES, (7, 1, 2))
        cars = math.ceil(shipment.cars * (2 if kind.id == "manifest" else 5))
        price = round(200 + 5 * distances.between(shipment.origin, shipment.destination))
        traffic.append(replace(shipment, cars=cars, traffic_class=kind.id, unserved_car_cost=price))
        passing.update(dict.fromkeys(pairwise(ways[shipment.origin, shipment.destination]), cars))
        starting[shipment.origin] += cars
    typical, middle = starting.total() / len(plain.yards), median(yard.lon or 0 for yard in plain.yards)
    places = [
        replace(
            yard,
            max_cars=None,
            max_reclassified_cars=math.ceil(
                typical * (2 if yard.handling_cost < 90 else rng.uniform(0.2, 0.8)) / tightness
            ),
            block_cost=150,
            owner="West" if (yard.lon or 0) < middle else "East",
        )
        for yard in plain.yards
    ]
    links = [
        replace(link, max_cars=math.ceil(max(busiest, typical) * rng.uniform(0.8, 1.8) / tightness))
        for link in plain.links
        for busiest in [max(passing[link.origin, link.destination], passing[link.destination, link.origin])]
    ]
    parameters = replace(_PARAMETERS, max_block_detour=1.3, interchange_car_cost=30, partial_service=True)
    return Instance(
        yards=places,
        links=links,
        shipments=traffic,
        classes=_CLASSES,
        block_sizes=_SIZES,
        parameters=parameters,
    )
