"""Timetables by exhaustive search, written to be read.

It suits three trains and a period of a few minutes, or a week of a few runnings with narrow windows
and one locomotive each.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product
from typing import NamedTuple

from railga.timetable import Instance, Meet, Timing, Train
from railga.timetable.instance import filled

Turns = dict[tuple[Train, Train], int]
Light = Mapping[tuple[str, str], float]


class Run(NamedTuple):
    #: By stop: when a train arrives, and when it leaves.
    calls: list[tuple[int, int]]
    #: What it takes of the track, from when, and for how long.
    uses: list[tuple[object, int, int]]


Runs = Mapping[Train, Run]


def optimum(instance: Instance) -> float | None:
    """The least cost of a plan that keeps every rule, if there is one."""
    light, costs = _light_minutes(instance), []
    choices = [] if _cycle(instance) > instance.parameters.period else list(_all_turns(instance, light))
    options = ([run(instance, t, timing) for timing in timings(instance, t)] for t in instance.trains)
    for chosen in product(*options):
        runs = dict(zip(instance.trains, chosen, strict=True))
        if not is_clear(instance, runs):
            continue
        if _cycle(instance) > instance.parameters.period:
            costs.append(car_and_crew_cost(instance, runs) + _least_weekly_turns(instance, runs, light))
        elif choices:
            each = {(a, b): turn_cost(instance, (a, 0), (b, 0), runs, light) for a, b in choices[0]}
            turns = min(sum(n * each[t] for t, n in its.items()) for its in choices)
            costs.append(car_and_crew_cost(instance, runs) + turns)
    return min(filter(math.isfinite, costs), default=None)


def _cycle(instance: Instance) -> int:
    return 7 * 1440 if any(train.days for train in instance.trains) else instance.parameters.period


def midnights(instance: Instance, row) -> list[int]:
    """In the cycle, the starts of the days of a train or a trip."""
    is_weekly = _cycle(instance) > instance.parameters.period
    return [1440 * (day - 1) for day in row.days or range(1, 8)] if is_weekly else [0]


def _wait(instance: Instance, since: int, until: int, least: int) -> int:
    return least + (until - since - least) % _cycle(instance)


def _sidings(instance: Instance, way: tuple[str, str]) -> list[tuple[Fraction, Fraction]] | None:
    """On single track, each one's share of the way, and of the link as it is listed."""
    link, spacing = filled(instance).links[way], instance.parameters.siding_spacing
    if link.tracks != 1:
        return None
    distance = Fraction(str(link.distance))
    count = math.ceil(distance / Fraction(str(spacing))) if spacing else 1
    shares = [Fraction(str(far)) / distance for far in link.sidings or ()]
    shares = shares or [Fraction(n, count) for n in range(1, count)]
    return sorted((share if way[0] == link.origin else 1 - share, share) for share in shares)


def timings(instance: Instance, train: Train) -> Iterator[Timing]:
    known, given = filled(instance), instance.parameters
    (earliest, leeway), waits = known.window(train), range(given.max_hold + 1)
    sidings = [_sidings(instance, way) for way in pairwise(train.path)]
    holding = [
        waits if dwell or around != (None, None) else [0]
        for dwell, around in zip(known.dwell[train.id][1:-1], pairwise(sidings), strict=True)
    ]
    places = [(link, n + 1) for link, its in enumerate(sidings) for n in range(len(its or ()))]
    for later, holds, stands in product(
        range(leeway + 1), product(*holding), product(waits, repeat=len(places))
    ):
        meets = tuple(Meet(*place, wait) for place, wait in zip(places, stands, strict=True) if wait)
        yield Timing(train.id, (earliest + later) % given.period, holds, meets=meets)


def run(instance: Instance, train: Train, timing: Timing) -> Run:
    known, now = filled(instance), timing.departure
    calls, uses, waits = [(now, now)], [], {(meet.link, meet.siding): meet.minutes for meet in timing.meets}
    for link, (way, minutes) in enumerate(zip(pairwise(train.path), known.running[train.id], strict=True)):
        if (sidings := _sidings(instance, way)) is None:
            uses.append((("entry", way), now, known.headway[way]))
            now += minutes
        else:
            first = int(way[0] != known.links[way].origin)
            marks = [(0, first), *sidings, (1, 1 - first)]
            for siding, ((since, a), (until, b)) in enumerate(pairwise(marks)):
                if wait := waits.get((link, siding), 0):
                    uses.append((("siding", frozenset(way), a), now, wait))
                running = int(minutes * until + Fraction(1, 2)) - int(minutes * since + Fraction(1, 2))
                uses.append(
                    (("section", frozenset(way), min(a, b)), now + wait, running + known.headway[way])
                )
                now += wait + running
        calls.append((now, now := now + known.dwell[train.id][link + 1] + (*timing.holds, 0)[link]))
    return Run(calls, uses)


def _are_apart(start: int, minutes: int, other_start: int, other_minutes: int, cycle: int) -> bool:
    gap = (other_start - start) % cycle
    return any(minutes <= after <= cycle - other_minutes for after in (gap, gap + cycle))


def is_clear(instance: Instance, runs: Runs) -> bool:
    cycle, period = _cycle(instance), instance.parameters.period
    uses = [
        (place, midnight + start, minutes)
        for train, its in runs.items()
        for midnight in midnights(instance, train)
        for place, start, minutes in its.uses
    ]
    closed = (
        not _are_apart(c.start, (c.end - c.start) % period, enters, leaves - enters, period)
        for c in instance.closures or ()
        for train, its in runs.items()
        for way, ((_, enters), (leaves, _)) in zip(pairwise(train.path), pairwise(its.calls), strict=True)
        if set(way) == {c.origin, c.destination}
    )
    return (
        not any(closed)
        and all(minutes <= cycle for place, _, minutes in uses if place[0] != "entry")
        and all(_are_apart(*a[1:], *b[1:], cycle) for a, b in combinations(uses, 2) if a[0] == b[0])
    )


def car_and_crew_cost(instance: Instance, runs: Runs) -> float:
    given, cost = instance.parameters, 0.0
    for trip in instance.trips or ():
        cars = trip.cars * len(trip.days or range(7)) / 7 / len(midnights(instance, trip))
        for midnight in midnights(instance, trip):
            minutes = _transit(instance, trip, midnight, runs)
            late = 0 if trip.max_minutes is None else max(minutes - trip.max_minutes, 0)
            cost += cars * (given.car_hour_cost * minutes + given.late_hour_cost * late) / 60
    for train, its in runs.items() if given.max_crew_minutes else ():
        for start, end in pairwise([0, *(train.crew_changes or ()), -1]):
            crews = math.ceil((its.calls[end][0] - its.calls[start][1]) / given.max_crew_minutes)
            cost += given.recrew_cost * max(crews - 1, 0) * len(train.days or range(7)) / 7
    return cost


def _transit(instance: Instance, trip, midnight: int, runs: Runs) -> int:
    known, start, now = filled(instance), None, None
    for leg in known.legs[trip.id]:
        train = known.trains[leg.train]
        yard, leaves, arrives = (
            train.path[leg.board],
            runs[train].calls[leg.board][1],
            runs[train].calls[leg.alight][0],
        )
        least = known.classification[yard] if leg.classified else 0 if now is None else known.swap[yard]
        if now is None and trip.ready is None:
            least, start = 0, (now := midnight + leaves % instance.parameters.period)
        elif now is None:
            start = now = midnight + trip.ready
        now += min(_wait(instance, now, day + leaves, least) for day in midnights(instance, train))
        now += arrives - leaves
    return now - start


def _light_minutes(instance: Instance) -> dict[tuple[str, str], float]:
    yards, minutes = [yard.id for yard in instance.yards], filled(instance).minutes
    light = {(a, b): 0 if a == b else minutes.get((a, b), math.inf) for a in yards for b in yards}
    for via, a, b in product(yards, repeat=3):
        light[a, b] = min(light[a, b], light[a, via] + light[via, b])
    return light


def _all_turns(instance: Instance, light: Light) -> Iterator[Turns]:
    trains = instance.trains
    pairs = [
        (a, b)
        for a in trains
        for b in trains
        if a.fleet == b.fleet and light[a.path[-1], b.path[0]] < math.inf
    ]
    needed = sum(train.locomotives for train in trains)
    most = {
        t: needed if (own := filled(instance).most_locomotives(t)) is None else min(own, needed)
        for t in trains
    }

    def ways_on(train: Train) -> list[Turns]:
        its = [pair for pair in pairs if pair[0] is train]
        counts = product(range(most[train] + 1), repeat=len(its))
        return [
            dict(zip(its, each, strict=True))
            for each in counts
            if train.locomotives <= sum(each) <= most[train]
        ]

    for ways in product(*map(ways_on, trains)):
        turns = {pair: count for way in ways for pair, count in way.items()}
        if all(
            sum(turns.get((a, t), 0) for a in trains) == sum(way.values())
            for t, way in zip(trains, ways, strict=True)
        ):
            yield turns


def _least_weekly_turns(instance: Instance, runs: Runs, light: Light) -> float:
    """Each running hands its one locomotive to another. One that needs none may go without."""
    runnings = [(train, midnight) for train in instance.trains for midnight in midnights(instance, train)]

    def cost(a, b) -> float:
        if a == b and not a[0].locomotives:
            return 0
        has_room = filled(instance).most_locomotives(a[0]) and filled(instance).most_locomotives(b[0])
        return turn_cost(instance, a, b, runs, light) if has_room and a[0].fleet == b[0].fleet else math.inf

    costs = [[cost(a, b) for b in runnings] for a in runnings]

    @cache
    def least(left: frozenset[int]) -> float:
        return min((costs[len(left) - 1][b] + least(left - {b}) for b in left), default=0)

    return least(frozenset(range(len(runnings))))


def turn_cost(
    instance: Instance,
    first: tuple[Train, int],
    second: tuple[Train, int],
    runs: Runs,
    light: Light | None = None,
) -> float:
    """For one locomotive, from one running's departure to the other's. A running is a train and a midnight."""
    given, (before, midnight), (after, its_midnight) = instance.parameters, first, second
    yard, calls = before.path[-1], runs[before].calls
    if math.isinf(running := (light or _light_minutes(instance))[yard, after.path[0]]):
        return math.inf
    least = int(running) + filled(instance).turn[yard]
    turning = _wait(instance, midnight + calls[-1][0], its_midnight + runs[after].calls[0][1], least)
    return (
        given.locomotive_cost * (calls[-1][0] - calls[0][1] + turning)
        + given.light_hour_cost * running / 60 * given.period
    ) / _cycle(instance)
