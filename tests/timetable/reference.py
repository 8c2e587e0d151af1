"""Timetables by exhaustive search, written to be read. It suits three trains and a period of a few minutes."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise, product

from railga.timetable.instance import Instance, Train, filled

#: By stop: when a train arrives, and when it leaves.
Calls = list[tuple[int, int]]
Turns = dict[tuple[Train, Train], int]


def optimum(instance: Instance) -> float | None:
    """The least cost of a plan that keeps every rule, if there is one."""
    light = _light_minutes(instance)
    choices, costs = list(_all_turns(instance, light)), []
    for chosen in product(*(_all_calls(instance, train) for train in instance.trains)):
        calls = dict(zip(instance.trains, chosen, strict=True))
        if choices and _keeps_headways(instance, calls):
            each = {(a, b): _turn_cost(instance, a, b, calls, light) for a, b in choices[0]}
            costs.append(
                _car_cost(instance, calls) + min(sum(n * each[t] for t, n in its.items()) for its in choices)
            )
    return min(costs, default=None)


def _wait(instance: Instance, since: int, until: int, least: int) -> int:
    return next(
        m
        for m in range(least, least + instance.parameters.period)
        if (since + m - until) % instance.parameters.period == 0
    )


def _all_calls(instance: Instance, train: Train) -> Iterator[Calls]:
    known, given = filled(instance), instance.parameters
    earliest, leeway = known.window(train)
    standing = [
        range(dwell, dwell + given.max_hold + 1) if dwell else [0] for dwell in known.dwell[train.id][1:]
    ]
    for departure, *stands in product(range(earliest, earliest + leeway + 1), *standing):
        calls = [(departure, departure)]
        for minutes, stand in zip(known.running[train.id], stands, strict=True):
            calls.append((calls[-1][1] + minutes, calls[-1][1] + minutes + stand))
        yield calls


def _keeps_headways(instance: Instance, calls: Mapping[Train, Calls]) -> bool:
    entries = [(ends, its[stop][1]) for t, its in calls.items() for stop, ends in enumerate(pairwise(t.path))]
    return all(
        min(_wait(instance, a, b, 0), _wait(instance, b, a, 0)) >= filled(instance).headway[ends]
        for (ends, a), (other, b) in combinations(entries, 2)
        if ends == other
    )


def _car_cost(instance: Instance, calls: Mapping[Train, Calls]) -> float:
    known, given, cost = filled(instance), instance.parameters, 0.0
    for trip in instance.trips or ():
        now, minutes = trip.ready, 0
        for number, leg in enumerate(known.legs[trip.id]):
            train = known.trains[leg.train]
            yard, leaves, arrives = (
                train.path[leg.board],
                calls[train][leg.board][1],
                calls[train][leg.alight][0],
            )
            least = known.classification[yard] if leg.classified else known.swap[yard] if number else 0
            minutes += (0 if now is None else _wait(instance, now, leaves, least)) + arrives - leaves
            now = arrives
        late = 0 if trip.max_minutes is None else max(minutes - trip.max_minutes, 0)
        cost += trip.cars * (given.car_hour_cost * minutes + given.late_hour_cost * late) / 60
    return cost


def _light_minutes(instance: Instance) -> dict[tuple[str, str], float]:
    yards, minutes = [yard.id for yard in instance.yards], filled(instance).minutes
    light = {(a, b): 0 if a == b else minutes.get((a, b), math.inf) for a in yards for b in yards}
    for via, a, b in product(yards, repeat=3):
        light[a, b] = min(light[a, b], light[a, via] + light[via, b])
    return light


def _all_turns(instance: Instance, light: Mapping[tuple[str, str], float]) -> Iterator[Turns]:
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


def _turn_cost(
    instance: Instance,
    before: Train,
    after: Train,
    calls: Mapping[Train, Calls],
    light: Mapping[tuple[str, str], float],
) -> float:
    """For one locomotive, from one train's departure to the other's."""
    given, yard, arrives = instance.parameters, before.path[-1], calls[before][-1][0]
    running = int(light[yard, after.path[0]])
    turning = _wait(instance, arrives, calls[after][0][1], running + filled(instance).turn[yard])
    return (
        given.locomotive_cost * (arrives - calls[before][0][1] + turning) / given.period
        + given.light_hour_cost * running / 60
    )
