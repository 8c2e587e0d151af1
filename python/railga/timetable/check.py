"""Scores any timetable and lists every rule that it breaks. It shares no code with the search."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import fsum, isinf
from numbers import Integral
from typing import NamedTuple

from railga.tables.cells.clock import clock_text
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Filled, Instance, Train
from railga.timetable.plan import MOST_LOCOMOTIVES, Objective, Plan, Timing, timings_of
from railga.verdict import Verdict, Violation, above, breach, listing

#: A part of a plan, such as a lock, may break these and still belong to a whole plan that does not.
RULES_OF_THE_WHOLE = frozenset({"must_run", "locomotives", "locomotive_balance"})


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    return judge(Evaluation(instance, plan))


def judge(times: Evaluation) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    instance, plan = times.instance, times.plan
    given, timings = instance.parameters, timings_of(plan)
    violations = list(listing("train", instance.trains, plan.trains))
    for train in instance.trains:
        if train.id in timings:
            violations += timing_breaches(times.filled, train, timings[train.id])
        else:
            violations.append(breach("must_run", f"train {train.id} has no departure", train=train.id))
    violations += (
        breach(
            "headway",
            str(c),
            (c.second[0] - c.first[0]) % times.period,
            c.headway,
            train=[c.first[1], c.second[1]],
            link=c.ends,
        )
        for c in conflicts(times)
    )
    violations += (*_turn_breaches(times, plan), *_locomotive_breaches(times))
    objective = Objective(
        car_time=given.car_hour_cost * fsum([j.trip.cars * j.minutes for j in times.journeys]) / 60,
        lateness=given.late_hour_cost * fsum([j.trip.cars * j.late for j in times.journeys]) / 60,
        locomotives=given.locomotive_cost * times.fleet,
        light_moves=given.light_hour_cost * sum(move.locomotives * move.light for move in times.moves) / 60,
    )
    return Verdict(objective, tuple(violations))


def timing_breaches(filled: Filled, train: Train, timing: Timing) -> Iterator[Violation]:
    who, departure, holds = f"train {train.id}", timing.departure, timing.holds or ()
    given, (earliest, leeway) = filled.parameters, filled.window(train)
    if not all(isinstance(time, Integral) or float(time).is_integer() for time in (departure, *holds)):
        yield breach("whole_minutes", f"{who} has a time that is not a whole minute", train=train.id)
    if not 0 <= departure < given.period:
        message = (
            f"{who} leaves on {clock_text(departure)}; the period ends on {clock_text(given.period - 1)}"
        )
        yield breach(
            "departure", message, departure, 0 if departure < 0 else given.period - 1, train=train.id
        )
    elif (departure - earliest) % given.period > leeway:
        latest = (earliest + leeway) % given.period
        window = f"{clock_text(earliest)} to {clock_text(latest)}"
        message = f"{who} leaves on {clock_text(departure)}, outside its window of {window}"
        is_early = (earliest - departure) % given.period < (departure - latest) % given.period
        yield breach("window", message, departure, earliest if is_early else latest, train=train.id)
    if holds and len(holds) != len(train.path) - 2:
        message = f"{who} has {len(holds)} holds, but {len(train.path) - 2} yards between its ends"
        yield breach("holds", message, len(holds), len(train.path) - 2, train=train.id)
        return
    for stop, hold in enumerate(holds, 1):
        where = f"{who} is held for {hold} minutes at {train.path[stop]} (stop {stop})"
        named = {"train": train.id, "yard": train.path[stop]}
        if hold and not filled.dwell[train.id][stop]:
            yield breach("hold_without_dwell", f"{where}, where it does not stop", hold, 0, **named)
        elif not 0 <= hold <= given.max_hold:
            message = f"{where}; a hold is from 0 to {given.max_hold}"
            yield breach("max_hold", message, hold, 0 if hold < 0 else given.max_hold, **named)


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


def conflicts(times: Evaluation) -> Iterator[Conflict]:
    entries = defaultdict(list)
    for name, timed in times.trains.items():
        for ends, leaves in zip(pairwise(timed.train.path), timed.leaves, strict=False):
            entries[ends].append((leaves % times.period, name))
    for ends, listed in entries.items():
        if (headway := times.filled.headway[ends]) and len(listed) > 1:
            listed.sort()
            yield from (Conflict(ends, a, b, headway) for a, b in pairwise(listed) if b[0] - a[0] < headway)
            if listed[0][0] + times.period - listed[-1][0] < headway:
                yield Conflict(ends, listed[-1], listed[0], headway)


def _turn_breaches(times: Evaluation, plan: Plan) -> Iterator[Violation]:
    trains = times.filled.trains
    for turn in plan.turns:
        which, both = f"the turn from {turn.origin} to {turn.destination}", [turn.origin, turn.destination]
        if unknown := [name for name in both if name not in trains]:
            yield breach(
                "unknown_train", f"{which} names train {unknown[0]}, which is not in the instance", train=both
            )
        elif turn.locomotives < 0 or turn.locomotives % 1:
            yield breach(
                "turn_locomotives",
                f"{which} has {turn.locomotives} locomotives",
                turn.locomotives,
                train=both,
            )
    for (a, b), light in times.light.items():
        if trains[a].fleet != trains[b].fleet:
            fleets = " and ".join(trains[name].fleet or "none" for name in (a, b))
            yield breach("fleet", f"the turn from {a} to {b} joins two fleets: {fleets}", train=[a, b])
        if isinf(light):
            yards = [trains[a].path[-1], trains[b].path[0]]
            message = f"the turn from {a} to {b} has no way to run light from {yards[0]} to {yards[1]}"
            yield breach("light_way", message, train=[a, b], yard=yards)


def _locomotive_breaches(times: Evaluation) -> Iterator[Violation]:
    for train in times.instance.trains:
        who, coming, going = f"train {train.id}", times.coming[train.id], times.going[train.id]
        if coming != going:
            message = f"{coming} locomotives turn onto {who}, and {going} off it"
            yield breach("locomotive_balance", message, going, coming, train=train.id)
        if coming < train.locomotives:
            message = f"{who} gets {coming} of the {train.locomotives} locomotives that it needs"
            yield breach("locomotives", message, coming, train.locomotives, train=train.id)
        limit = times.filled.most_locomotives(train)
        limit = MOST_LOCOMOTIVES if limit is None else min(limit, MOST_LOCOMOTIVES)
        yield from above(
            "max_locomotives", who + " has {} locomotives", max(coming, going), limit, train=train.id
        )
