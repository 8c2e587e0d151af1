"""Seeded, realistic scheduled instances of any size, in miles and dollars."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from railga.network.distances import Distances
from railga.network.generator import Railway, check_sizes
from railga.scheduled.instance import Instance
from railga.scheduled.rows import Link, Parameters, Shipment, Yard

MILES_A_PERIOD, TRAIN_CARS = 160, 90
_PARAMETERS = Parameters(
    periods=7,
    car_period_cost=15,
    car_distance_cost=0.3,
    car_transfer_cost=4,
    block_cost=180,
    block_transfer_cost=50,
    block_capacity=50,
    block_build_periods=1,
    max_transfers=1,
    unserved_car_cost=2500,
)


def generate(
    *, yards: int = 8, shipments: int = 80, periods: int = 7, seed: int = 0, tightness: float = 1.0
) -> Instance:
    """An invented railway, with its candidate services listed. `tightness` divides yards' and links' limits."""
    check_sizes(seed, tightness, yards=yards, shipments=shipments, periods=periods)
    rng = random.Random(int(seed))
    land, ids = Railway(int(yards), rng), [f"Y{number}" for number in range(1, yards + 1)]
    track = [(ids[a], ids[b], land.track[a][b]) for a, b in land.links]
    distances, traffic, sent, passing = Distances(track), [], Counter[str](), Counter[tuple[str, str]]()
    journeys = list(land.journeys(shipments))
    ways = distances.ways((ids[a], ids[b]) for a, b in journeys)
    for number, (a, b) in enumerate(journeys, 1):
        way, cars = ways[ids[a], ids[b]], min(2 + round(rng.lognormvariate(2.4, 0.7)), 70)
        quickest = sum(math.ceil(distances.between(*hop) / MILES_A_PERIOD) + 1 for hop in pairwise(way))
        traffic.append(
            Shipment(f"S{number}", ids[a], ids[b], cars, rng.randrange(periods), quickest + rng.randint(2, 7))
        )
        sent.update({way[0]: cars, **dict.fromkeys(way[1:-1], cars // 2)})
        passing.update(dict.fromkeys(pairwise(way), cars))

    def limit(cars: float, least: int, each: int) -> int:
        return math.ceil((least + cars / periods / each) / tightness)

    tables = {
        "yards": [
            Yard(
                yard,
                limit(1.5 * sent[yard], 40, 1),
                limit(sent[yard], 2, 15),
                rng.randint(18, 34),
                name,
                *land.lon_lat(n),
            )
            for n, (yard, name) in enumerate(zip(ids, land.names(), strict=True))
        ],
        "links": [
            Link(a, b, miles, limit(max(passing[a, b], passing[b, a]), 1, TRAIN_CARS // 2))
            for a, b, miles in track
        ],
        "shipments": traffic,
    }
    parameters = replace(_PARAMETERS, periods=int(periods))
    making = replace(
        parameters,
        service_cost=500,
        service_distance_cost=9,
        service_stop_cost=300,
        service_capacity=TRAIN_CARS,
        speed=MILES_A_PERIOD,
    )
    made = Instance(**tables, parameters=making).all_services
    services = [
        replace(service, id=f"V{n}", fixed_cost=round(service.fixed_cost))
        for n, service in enumerate(made, 1)
    ]
    return Instance(**tables, services=services, parameters=parameters)
