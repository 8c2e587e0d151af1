"""Scores any timetable and lists every rule that it breaks. It shares no code with the search."""

from collections import Counter
from collections.abc import Iterator
from math import fsum, isinf
from numbers import Integral

from railga.tables.cells.clock import DAY, clock_text
from railga.tables.cells.weekdays import DAILY, day_text, days_text
from railga.timetable.conflicts import conflicts
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Filled, Instance, Train
from railga.timetable.plan import MOST_LOCOMOTIVES, Objective, Plan, Timing, Turn, timings_of
from railga.verdict import NOT_CHARGED, Verdict, Violation, above, breach, listing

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
        breach(c.rule, c.message, c.minutes, c.least, train=list(c.trains), link=c.ends)
        for c in conflicts(times)
    )
    violations += (*_turn_breaches(times, plan), *_locomotive_breaches(times))
    light = sum(move.locomotives * move.light for move in times.moves)
    objective = Objective(
        car_time=given.car_hour_cost * fsum([j.cars * j.minutes for j in times.journeys]) / 60,
        lateness=given.late_hour_cost * fsum([j.cars * j.late for j in times.journeys]) / 60,
        locomotives=given.locomotive_cost * times.fleet,
        light_moves=given.light_hour_cost * light / 60 / (times.cycle // times.period),
        recrews=(given.recrew_cost or 0.0) * times.recrews if given.max_crew_minutes else NOT_CHARGED,
    )
    return Verdict(objective, tuple(violations))


def timing_breaches(filled: Filled, train: Train, timing: Timing) -> Iterator[Violation]:
    who, departure, holds = f"train {train.id}", timing.departure, timing.holds or ()
    given, (earliest, leeway) = filled.parameters, filled.window(train)
    times = departure, *holds, *(meet.minutes for meet in timing.meets or ())
    if not all(isinstance(time, Integral) or float(time).is_integer() for time in times):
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
    yield from _meet_breaches(filled, train, timing) if timing.meets else ()
    if holds and len(holds) != len(train.path) - 2:
        message = f"{who} has {len(holds)} holds, but {len(train.path) - 2} yards between its ends"
        yield breach("holds", message, len(holds), len(train.path) - 2, train=train.id)
        return
    for stop, hold in enumerate(holds, 1):
        where = f"{who} is held for {hold} minutes at {train.path[stop]} (stop {stop})"
        named = {"train": train.id, "yard": train.path[stop]}
        if hold and not filled.can_be_held(train, stop):
            yield breach("hold_without_dwell", f"{where}, where it does not stop", hold, 0, **named)
        elif not 0 <= hold <= given.max_hold:
            message = f"{where}; a hold is from 0 to {given.max_hold}"
            if hold < 0:
                message += f", so its stop is {-hold} minutes too short for its dwell of {filled.dwell[train.id][stop]}"
            else:
                message += f", so its stop is {hold - given.max_hold} minutes too long"
            yield breach("max_hold", message, hold, 0 if hold < 0 else given.max_hold, **named)


def _meet_breaches(filled: Filled, train: Train, timing: Timing) -> Iterator[Violation]:
    most, counts = filled.parameters.max_hold, Counter[tuple[int, int]]()
    for meet in timing.meets or ():
        counts[meet.link, meet.siding] += 1
        where = f"train {train.id} waits for {meet.minutes} minutes in siding {meet.siding} of its link {meet.link}"
        if meet.link not in range(len(train.path) - 1):
            message = f"{where}, but its links are numbered from 0 to {len(train.path) - 2}"
            yield breach("unknown_siding", message, train=train.id)
            continue
        ends = train.path[meet.link], train.path[meet.link + 1]
        where, track = f"{where} ({ends[0]} > {ends[1]})", filled.single.get(ends)
        if track is None or meet.siding not in range(1, len(track.shares) + 1):
            has = f"has sidings 1 to {len(track.shares)}" if track and track.shares else "has no siding"
            message = f"{where}, which {has if track else 'is not single track'}"
            yield breach("unknown_siding", message, train=train.id, link=ends)
        elif counts[meet.link, meet.siding] == 2:
            yield breach(
                "repeated_meet", f"{where}, which it lists more than once", train=train.id, link=ends
            )
        elif not 0 <= meet.minutes <= most:
            message, limit = f"{where}; a wait is from 0 to {most}", 0 if meet.minutes < 0 else most
            yield breach("max_hold", message, meet.minutes, limit, train=train.id, link=ends)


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
        elif why := _wrong_day(times.filled, turn):
            yield breach("turn_day", f"{which} {why}", train=both)
    for (a, b), light in times.light.items():
        if trains[a].fleet != trains[b].fleet:
            fleets = " and ".join(trains[name].fleet or "none" for name in (a, b))
            yield breach("fleet", f"the turn from {a} to {b} joins two fleets: {fleets}", train=[a, b])
        if isinf(light):
            yards = [trains[a].path[-1], trains[b].path[0]]
            message = f"the turn from {a} to {b} has no way to run light from {yards[0]} to {yards[1]}"
            yield breach("light_way", message, train=[a, b], yard=yards)


def _wrong_day(filled: Filled, turn: Turn) -> str | None:
    for name, day in ((turn.origin, turn.from_day), (turn.destination, turn.to_day)):
        if day is not None and filled.parameters.period != DAY:
            return f"names a weekday, but the period is {filled.parameters.period} minutes and not a day"
        if day is not None and day not in (days := filled.days(filled.trains[name])):
            return f"names {day_text(day) if day in DAILY else f'day {day}'}, but train {name} runs {days_text(days)}"
    return None


def _locomotive_breaches(times: Evaluation) -> Iterator[Violation]:
    """Days on which a train has the same locomotives are named together."""
    for train in times.instance.trains:
        alike: dict[tuple[int, int], list[int]] = {}
        for running in times.runnings(train):
            alike.setdefault((times.coming[running], times.going[running]), []).append(running[1] or 0)
        limit = times.filled.most_locomotives(train)
        limit = MOST_LOCOMOTIVES if limit is None else min(limit, MOST_LOCOMOTIVES)
        for (coming, going), days in alike.items():
            who = f"train {train.id}" + (f" ({days_text(days)})" if times.is_weekly else "")
            if coming != going:
                message = f"{coming} locomotives turn onto {who}, and {going} off it"
                yield breach("locomotive_balance", message, going, coming, train=train.id)
            if coming < train.locomotives:
                message = f"{who} gets {coming} of the {train.locomotives} locomotives that it needs"
                yield breach("locomotives", message, coming, train.locomotives, train=train.id)
            yield from above(
                "max_locomotives", who + " has {} locomotives", max(coming, going), limit, train=train.id
            )
