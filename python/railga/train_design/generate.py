"""Seeded, realistic train-design instances of any size, with costs and limits like those of RAS 2011."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import Any

from railga.network.generator import Railway, check_sizes
from railga.train_design.direct_trains import direct_routes
from railga.train_design.instance import Block, CrewSegment, Instance, Link, Parameters, Yard

PARAMETERS = Parameters(
    train_start_cost=400,
    train_distance_cost=10,
    car_distance_cost=0.75,
    work_event_cost=350,
    missed_car_cost=5000,
    crew_imbalance_cost=600,
    train_imbalance_cost=1000,
    max_blocks_per_train=8,
    max_swaps_per_block=3,
    max_work_events_per_train=4,
)


def generate(
    *, yards: int = 20, blocks: int = 30, seed: int = 0, tightness: float = 1.0, rules: bool = False
) -> Instance:
    """An invented railway and its traffic, in miles, feet and tons.

    Up to a `tightness` of 1, some plan carries every block. Each link's `max_trains` is divided by it, and
    nothing else depends on it. With `rules`, distances are limited and yards have costs of their own, so a block
    may be missed at any tightness.
    """
    check_sizes(seed, tightness, yards=yards, blocks=blocks)
    rng = random.Random(int(seed))
    land = Railway(int(yards), rng)
    ids = [f"Y{number}" for number in range(1, yards + 1)]
    places = [
        Yard(ids[yard], rng.randrange(30, 101, 10), name, *land.lon_lat(yard))
        for yard, name in enumerate(land.names())
    ]
    # The shortest and lightest of these limits still admits the largest block.
    links = [
        Link(
            ids[a], ids[b], land.track[a][b], rng.randrange(6000, 10001, 500), rng.randrange(9000, 14001, 500)
        )
        for a, b in land.links
    ]
    segments = [
        CrewSegment(f"S{number}", ids[path[0]], ids[path[-1]], tuple(ids[yard] for yard in path))
        for number, path in enumerate(land.segments, 1)
    ]
    traffic = [_block(f"B{n}", ids[a], ids[b], rng) for n, (a, b) in enumerate(land.journeys(blocks), 1)]
    routes = direct_routes(links, segments, traffic)
    uses = Counter(frozenset(hop) for runs in routes for run in runs for hop in pairwise(run.path))
    for index, link in enumerate(links):
        enough = max(uses[frozenset((link.origin, link.destination))], rng.choice((4, 6, 6, 8)))
        links[index] = replace(link, max_trains=max(1, round(enough / tightness)))
    parameters = PARAMETERS
    if rules:
        places = [replace(yard, **own_costs(rng)) for yard in places]
        traffic = [replace(block, max_swaps=1 if rng.random() < 0.2 else None) for block in traffic]
        parameters = replace(
            PARAMETERS, max_train_distance=longest_train(links), max_block_detour=1.6, reversal_cost=500
        )
    return Instance(yards=places, links=links, crew_segments=segments, blocks=traffic, parameters=parameters)


def own_costs(rng: random.Random) -> dict[str, Any]:
    """For a yard. Some have a wye, where reversing is cheap."""
    return {
        "work_event_cost": rng.randrange(250, 501, 50),
        "terminal_cost": rng.choice((0, 100, 300)),
        "reversal_cost": rng.choice((None, None, 100)),
    }


def longest_train(links: Sequence[Link]) -> float:
    """About half the way across a railway with so many links."""
    return round(max(math.sqrt(len(links)), 6) * fmean(link.distance for link in links), -1)


def _block(name: str, origin: str, destination: str, rng: random.Random) -> Block:
    cars = 4 + round(81 * rng.random() ** 2.5)
    return Block(name, origin, destination, cars, cars * rng.randint(55, 65), cars * rng.randint(45, 100))
