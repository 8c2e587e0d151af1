"""Seeded, realistic train-design instances of any size, with costs and limits like those of RAS 2011."""

import math
import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise
from numbers import Integral, Real

from railga.errors import Fault, InputError, shown
from railga.train_design.dedicated import dedicated_routes
from railga.train_design.instance import Block, CrewSegment, Instance, Link, Parameters, Yard
from railga.train_design.landscape import Landscape

MAX_YARDS = 100_000
MAX_BLOCKS = 1_000_000

_PARAMETERS = Parameters(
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
_STEMS = (
    "Alder Ash Birch Brook Cedar Clay Cold Elk Fair Fern Flint Glen Hazel Iron Lark Maple Mill Oak Red Stone"
)
_ENDINGS = "bank bridge bury dale field ford gate haven hill mont port ridge ton vale wood"
_REGION_CELLS = 6


def generate(*, yards: int = 20, blocks: int = 30, seed: int = 0, tightness: float = 1.0) -> Instance:
    """An invented railway and its traffic, in miles, feet and tons.

    Up to a `tightness` of 1, some plan carries every block. Each link's `max_trains` is divided by it, and
    nothing else depends on it.
    """
    _check_arguments(yards, blocks, seed, tightness)
    rng = random.Random(int(seed))
    land = Landscape(int(yards), rng)
    ids = [f"Y{number}" for number in range(1, yards + 1)]
    places = [
        Yard(ids[yard], rng.randrange(30, 101, 10), name, *land.lon_lat(yard))
        for yard, name in enumerate(_names(yards, rng))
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
    traffic = [
        _block(f"B{n}", ids[a], ids[b], rng) for n, (a, b) in enumerate(_journeys(land, blocks, rng), 1)
    ]
    routes = dedicated_routes(links, segments, traffic)
    uses = Counter(frozenset(hop) for runs in routes for run in runs for hop in pairwise(run.path))
    for index, link in enumerate(links):
        enough = max(uses[frozenset((link.origin, link.destination))], rng.choice((4, 6, 6, 8)))
        links[index] = replace(link, max_trains=max(1, round(enough / tightness)))
    return Instance(yards=places, links=links, crew_segments=segments, blocks=traffic, parameters=_PARAMETERS)


def _check_arguments(yards: object, blocks: object, seed: object, tightness: object) -> None:
    faults = []
    for name, value, kind, low, high in (
        ("yards", yards, Integral, 2, MAX_YARDS),
        ("blocks", blocks, Integral, 0, MAX_BLOCKS),
        ("seed", seed, Integral, 0, 2**64 - 1),
        ("tightness", tightness, Real, 0.001, 1000),
    ):
        if isinstance(value, bool) or not isinstance(value, kind) or not low <= value <= high:  # type: ignore[operator]
            number = "a whole number" if kind is Integral else "a number"
            faults.append(
                Fault(source=name, value=shown(value), message=f"is not {number} from {low} to {high:,}")
            )
    if faults:
        raise InputError(faults)


def _names(count: int, rng: random.Random) -> list[str]:
    names = [stem + ending for stem in _STEMS.split() for ending in _ENDINGS.split()]
    rng.shuffle(names)
    laps = (divmod(index, len(names)) for index in range(count))
    return [f"{names[index]} {lap + 1}" if lap else names[index] for lap, index in laps]


def _journeys(land: Landscape, count: int, rng: random.Random) -> list[tuple[int, int]]:
    """A gravity model: large yards and junctions draw traffic, from within their own region."""
    size = [len(neighbours) * min(rng.paretovariate(1.3), 15) for neighbours in land.track]

    @cache
    def pull(origin: int) -> tuple[list[int], list[float]]:
        region = list(land.around(origin, _REGION_CELLS))
        return region, list(
            accumulate(size[yard] * math.exp(-land.apart(origin, yard) / 2) for yard in region)
        )

    journeys = []
    seen = set()
    for origin in rng.choices(range(len(size)), size, k=count):
        region, weights = pull(origin)
        # Two blocks between the same yards are rare, until a small railway has no other pairs left.
        draws = rng.choices(region, cum_weights=weights, k=8)
        journey = origin, next((yard for yard in draws if (origin, yard) not in seen), draws[0])
        seen.add(journey)
        journeys.append(journey)
    return journeys


def _block(name: str, origin: str, destination: str, rng: random.Random) -> Block:
    cars = 4 + round(81 * rng.random() ** 2.5)
    return Block(name, origin, destination, cars, cars * rng.randint(55, 65), cars * rng.randint(45, 100))
