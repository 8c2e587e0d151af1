"""What differs between two timetables."""

from collections.abc import Iterator

from railga.comparison import Change
from railga.tables.cells.clock import clock_text
from railga.tables.cells.values import cell_text
from railga.tables.cells.weekdays import DAILY, day_text
from railga.timetable.instance import Instance
from railga.timetable.plan import Plan, Timing, TurnKey, timings_of, turns_of, waits_of


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    plans = before, after
    times = (
        {name: timing_text(timing) for name, timing in reversed(timings_of(plan).items())} for plan in plans
    )
    yield from _changes("train", "retimed", *times)
    turns = (
        {_turn_text(pair): f"{n} locomotive{'s' * (n > 1)}" for pair, n in turns_of(plan).items()}
        for plan in plans
    )
    yield from _changes("turn", "changed", *turns)


def _changes(kind: str, how: str, old: dict[str, str], new: dict[str, str]) -> Iterator[Change]:
    for name in old | new:
        if (was := old.get(name, "")) != (now := new.get(name, "")):
            yield Change(kind, how if was and now else "added" if now else "dropped", name, was, now)


def _turn_text(turn: TurnKey) -> str:
    return cell_text(
        tuple(
            f"{name} ({day_text(day)})" if day in DAILY and day else name
            for name, day in (turn[::2], turn[1::2])
        )
    )


def timing_text(timing: Timing) -> str:
    holds = timing.holds or ()
    meets = sorted((place, minutes) for place, minutes in waits_of(timing).items() if place[1])
    waits = "".join(
        f", {minutes} minutes in siding {siding} of link {link}" for (link, siding), minutes in meets
    )
    return clock_text(timing.departure) + (f", holds {cell_text(tuple(holds))}" if any(holds) else "") + waits
