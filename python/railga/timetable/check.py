"""Scores any timetable and lists every rule that it breaks. It shares no code with the search."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import fsum, isinf
from numbers import Integral
from typing import NamedTuple

from railga.tables.cells.clock import clock_text
from railga.timetable.instance import Filled, Instance, Train
from railga.timetable.plan import MOST_LOCOMOTIVES, Objective, Plan, Timing, timings_of
from railga.timetable.times import Times
from railga.verdict import Verdict, Violation, exceeds, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"must_run", "locomotives", "locomotive_balance"})


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    given, times, timings = instance.parameters, Times(instance, plan), timings_of(plan)
    violations = list(listing("train", instance.trains, plan.trains))
    for train in instance.trains:
        if train.id in timings:
            violations += timing_breaches(times.filled, train, timings[train.id])
        else:
            violations.append(Violation("must_run", f"train {train.id} has no departure"))
    violations += (Violation("headway", str(conflict)) for conflict in conflicts(times))
    violations += (*_turn_breaches(times, plan), *_locomotive_breaches(times))
    objective = Objective(
        car_time=given.car_hour_cost * fsum([j.trip.cars * j.minutes for j in times.journeys]) / 60,
        lateness=given.late_hour_cost * fsum([j.trip.cars * j.late for j in times.journeys]) / 60,
        locomotives=given.locomotive_cost * times.fleet,
        light_moves=given.light_hour_cost * sum(move.locomotives * move.light for move in times.moves) / 60,
    )
    return Verdict(objective, tuple(violations))


def timing_breaches(filled: Filled, train: Train, timing: Timing) -> Iterator[Violation]:
    who, departure, holds, given = (
        f"train {train.id}",
        timing.departure,
        timing.holds or (),
        filled.parameters,
    )
    if not all(isinstance(time, Integral) or float(time).is_integer() for time in (departure, *holds)):
        yield Violation("whole_minutes", f"{who} has a time that is not a whole minute")
    earliest, leeway = filled.window(train)
    if not 0 <= departure < given.period:
        yield Violation(
            "departure",
            f"{who} leaves on {clock_text(departure)}; the period ends on {clock_text(given.period - 1)}",
        )
    elif (departure - earliest) % given.period > leeway:
        window = f"{clock_text(earliest)} to {clock_text((earliest + leeway) % given.period)}"
        yield Violation("window", f"{who} leaves on {clock_text(departure)}, outside its window of {window}")
    if holds and len(holds) != len(train.path) - 2:
        message = f"{who} has {len(holds)} holds, but {len(train.path) - 2} yards between its ends"
        yield Violation("holds", message)
        return
    for stop, hold in enumerate(holds, 1):
        where = f"{who} is held for {hold} minutes at {train.path[stop]} (stop {stop})"
        if hold and not filled.dwell[train.id][stop]:
            yield Violation("hold_without_dwell", f"{where}, where it does not stop")
        elif not 0 <= hold <= given.max_hold:
            yield Violation("max_hold", f"{where}; a hold is from 0 to {given.max_hold}")


class Conflict(NamedTuple):
    """Two entries to a link that follow each other too closely, each as its time and its train."""

    ends: tuple[str, str]
    first: tuple[int, str]
    second: tuple[int, str]
    headway: int

    def __str__(self) -> str:
        (early, one), (late, other) = self.first, self.second
        return (
            f"trains {one} and {other} enter link {self.ends[0]} > {self.ends[1]} on {clock_text(early)} and "
            f"{clock_text(late)}; the headway is {self.headway} minutes"
        )


def conflicts(times: Times) -> Iterator[Conflict]:
    entries = defaultdict(list)
    for name, run in times.runs.items():
        for ends, leaves in zip(pairwise(run.train.path), run.leaves, strict=False):
            entries[ends].append((leaves % times.period, name))
    for ends, listed in entries.items():
        if (headway := times.filled.headway[ends]) and len(listed) > 1:
            listed.sort()
            yield from (Conflict(ends, a, b, headway) for a, b in pairwise(listed) if b[0] - a[0] < headway)
            if listed[0][0] + times.period - listed[-1][0] < headway:
                yield Conflict(ends, listed[-1], listed[0], headway)


def _turn_breaches(times: Times, plan: Plan) -> Iterator[Violation]:
    trains = times.filled.trains
    for turn in plan.turns:
        which = f"the turn from {turn.origin} to {turn.destination}"
        if unknown := [name for name in (turn.origin, turn.destination) if name not in trains]:
            yield Violation(
                "unknown_train", f"{which} names train {unknown[0]}, which is not in the instance"
            )
        elif turn.locomotives < 0 or turn.locomotives % 1:
            yield Violation("turn_locomotives", f"{which} has {turn.locomotives} locomotives")
    for (a, b), light in times.light.items():
        if trains[a].fleet != trains[b].fleet:
            fleets = " and ".join(trains[name].fleet or "none" for name in (a, b))
            yield Violation("fleet", f"the turn from {a} to {b} joins two fleets: {fleets}")
        if isinf(light):
            way = f"from {trains[a].path[-1]} to {trains[b].path[0]}"
            yield Violation("light_way", f"the turn from {a} to {b} has no way to run light {way}")


def _locomotive_breaches(times: Times) -> Iterator[Violation]:
    for train in times.instance.trains:
        who, coming, going = f"train {train.id}", times.coming[train.id], times.going[train.id]
        if coming != going:
            yield Violation("locomotive_balance", f"{coming} locomotives turn onto {who}, and {going} off it")
        if coming < train.locomotives:
            yield Violation(
                "locomotives", f"{who} gets {coming} of the {train.locomotives} locomotives that it needs"
            )
        limit = times.filled.most_locomotives(train)
        limit = MOST_LOCOMOTIVES if limit is None else min(limit, MOST_LOCOMOTIVES)
        if exceeds(most := max(coming, going), limit):
            yield Violation("max_locomotives", f"{who} has {most} locomotives; the limit is {limit}")
