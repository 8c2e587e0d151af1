"""Seeded, realistic timetable instances of any size, in miles and dollars a day."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from railga.network.generator import Railway, check_sizes
from railga.network.routes import routes_between
from railga.railway.times import minutes_at
from railga.timetable.instance import Closure, Instance, Leg, Link, Parameters, Train, Trip, Yard, filled

SPEED, HEADWAY = 25, 15
WORK_MINUTES = 60
MOST_LEGS = 4
#: Headways take at most this share of the day on the busiest link, so that there is always a timetable.
MOST_USE = 0.25
#: A link with up to so many trains is single track, with sidings about so many miles apart.
MOST_ON_SINGLE, SPACING = 8, 15
CLOSED_MINUTES, CREW_MINUTES = 180, 720
PARAMETERS = Parameters(
    speed=SPEED,
    headway=HEADWAY,
    swap_minutes=120,
    classification_minutes=480,
    turn_minutes=180,
    max_hold=120,
    max_locomotives=6,
    car_hour_cost=1.5,
    late_hour_cost=5,
    locomotive_cost=1200,
    light_hour_cost=100,
)
DAYS = (None, None, None, (1, 3, 5), (2, 4, 6), (1, 2, 3, 4, 5, 6), (1, 2, 3, 4, 5))


def generate(
    *,
    yards: int = 15,
    trains: int = 20,
    trips: int = 100,
    seed: int = 0,
    tightness: float = 1.0,
    rules: bool = False,
) -> Instance:
    """An invented railway with its trains and their cars. `tightness` multiplies headways and narrows windows.

    With `rules`, it has running days, single track, closures, crews and times by direction.
    """
    check_sizes(seed, tightness, yards=yards, trains=trains, trips=trips)
    rng = random.Random(int(seed))
    land = Railway(int(yards), rng)
    ids = [f"Y{number}" for number in range(1, yards + 1)]
    track = [(ids[a], ids[b], land.track[a][b]) for a, b in land.links]
    ends = [(ids[a], ids[b]) for a, b in land.journeys(trains)]
    # Most trains have a sister that runs the other way.
    ends[1::2] = [ends[n - 1][::-1] if rng.random() < 0.7 else ends[n] for n in range(1, len(ends), 2)]
    routes = routes_between(ids, track, ends, 1.0, 1)
    running = [_train(f"T{n}", routes[pair][0], rng, tightness) for n, pair in enumerate(ends, 1)]
    passing = Counter(hop for train in running for hop in pairwise(train.path))
    miles = {frozenset((a, b)): distance for a, b, distance in track}
    calls = defaultdict(list)
    for train in running:
        for stop in _working_stops(train)[:-1]:
            calls[train.path[stop]].append((train, stop))
    traffic, legs = [], []
    for number in range(1, trips + 1) if running else ():
        its, path = _legs(f"S{number}", rng.choice(running), calls, rng)
        riding = sum(minutes_at(miles[frozenset(hop)], SPEED) for hop in pairwise(path))
        ready = 60 * rng.randrange(24) if rng.random() < 0.4 else None
        promised = 60 * round((1.2 * riding + 900 * len(its)) / 60) if rng.random() < 0.25 else None
        traffic.append(Trip(f"S{number}", min(1 + round(rng.lognormvariate(2.0, 0.7)), 60), ready, promised))
        legs += its
    plain = Instance(
        yards=[Yard(ids[n], None, None, None, name, *land.lon_lat(n)) for n, name in enumerate(land.names())],
        links=[Link(*link) for link in track],
        trains=running,
        trips=traffic,
        legs=legs,
        parameters=replace(
            PARAMETERS,
            headway=int(min(HEADWAY * tightness, MOST_USE * 1440 / max(passing.values(), default=1))),
        ),
    )
    return _with_rules(plain, rng, tightness) if rules else plain


def _with_rules(plain: Instance, rng: random.Random, tightness: float) -> Instance:
    passing = Counter(frozenset(hop) for train in plain.trains for hop in pairwise(train.path))
    links, closures = [], []
    for link in plain.links:
        ends, minutes = (link.origin, link.destination), minutes_at(link.distance, SPEED)
        is_single, count = (
            passing[frozenset(ends)] <= MOST_ON_SINGLE * tightness,
            math.ceil(link.distance / SPACING),
        )
        # Some links are left to the parameter `siding_spacing`.
        sidings = tuple(
            round(link.distance * (n + rng.uniform(-0.2, 0.2)) / count, 1) for n in range(1, count)
        )
        listed = sidings if is_single and rng.random() < 0.7 else ()
        back = round(minutes * rng.uniform(1.05, 1.3)) if rng.random() < 0.15 else None
        links.append(replace(link, minutes_back=back, tracks=1 if is_single else 2, sidings=listed or None))
        if passing[frozenset(ends)] <= MOST_ON_SINGLE and minutes < 300 and rng.random() < 0.1:
            start = 60 * rng.randrange(24)
            closures.append(Closure(*ends, start, (start + CLOSED_MINUTES) % 1440))
    running = filled(plain).running
    trains = [
        replace(t, days=rng.choice(DAYS), crew_changes=_crew_changes(t, running[t.id])) for t in plain.trains
    ]
    trips = [replace(trip, days=rng.choice((None, None, DAYS[-1]))) for trip in plain.trips or ()]
    return Instance(
        **plain.tables() | {"links": links, "trains": trains, "trips": trips, "closures": closures},
        parameters=replace(
            plain.parameters, siding_spacing=SPACING, max_crew_minutes=CREW_MINUTES, recrew_cost=900
        ),
    )


def _crew_changes(train: Train, running: Sequence[int]) -> tuple[int, ...] | None:
    """Wherever the next link would leave a crew little time in hand."""
    stops, worked = [], running[0]
    for stop, minutes in enumerate(running[1:], 1):
        worked += (train.dwell[stop - 1] if train.dwell else 0) + minutes
        if worked > 0.85 * CREW_MINUTES:
            stops.append(stop)
            worked = minutes
    return tuple(stops) or None


def _train(name: str, path: tuple[str, ...], rng: random.Random, tightness: float) -> Train:
    dwell = tuple(rng.choice((0, WORK_MINUTES, WORK_MINUTES)) for _ in path[2:]) or None
    earliest, width = 60 * rng.randrange(24), 60 * min(max(round(8 / tightness), 4), 23)
    window = (earliest, (earliest + width) % 1440) if rng.random() < 0.2 else (None, None)
    return Train(name, path, None, dwell, rng.choice((1, 2, 2, 3)), None, *window)


def _working_stops(train: Train) -> list[int]:
    return [0, *(stop for stop, minutes in enumerate(train.dwell or (), 1) if minutes), len(train.path) - 1]


def _legs(
    trip: str, train: Train, calls: dict[str, list[tuple[Train, int]]], rng: random.Random
) -> tuple[list[Leg], list[str]]:
    """From train to train at random, and never back to a yard. Also gives the yards passed."""
    board = rng.choice(_working_stops(train)[:-1])
    legs: list[Leg] = []
    passed = [train.path[board]]
    while True:
        alight = rng.choice([stop for stop in _working_stops(train) if stop > board])
        legs.append(Leg(trip, train.id, board, alight, bool(legs) and rng.random() < 0.5))
        passed += train.path[board + 1 : alight + 1]
        onward = [
            (t, stop)
            for t, stop in calls[passed[-1]]
            if t != train and set(passed).isdisjoint(t.path[stop + 1 :])
        ]
        if not onward or len(legs) == MOST_LEGS or rng.random() < 0.25:
            return legs, passed
        train, board = rng.choice(onward)
