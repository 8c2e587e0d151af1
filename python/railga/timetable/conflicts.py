"""Trains that are in each other's way, or on a link that is closed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railga.tables.cells.clock import DAY, clock_text, time_text
from railga.tables.cells.weekdays import WEEK, week_text
from railga.timetable.evaluation import Evaluation
from railga.timetable.track import Ends, closure_text


class Conflict(NamedTuple):
    """`minutes` are those between the two trains, of which there should be `least`."""

    rule: str
    message: str
    ends: Ends
    trains: tuple[str, ...]
    minutes: int | None = None
    least: int | None = None

    def __str__(self) -> str:
        return self.message


class _Use(NamedTuple):
    """Of one place, from a time in the cycle."""

    start: int
    minutes: int
    train: str


#: A link's ends, and the number of a section or a siding counted from the first.
_Uses = dict[tuple[Ends, int], list[_Use]]


def conflicts(times: Evaluation) -> Iterator[Conflict]:
    """One that comes on several days is given once."""
    known, cycle = times.filled, WEEK if times.filled.is_weekly else times.period
    clock = week_text if known.is_weekly else clock_text
    entries, sections, sidings = _uses(times, cycle)
    for (ends, _), uses in entries.items():
        for a, b, apart in _too_close(uses, headway := known.headway[ends], cycle) if len(uses) > 1 else ():
            message = (
                f"trains {a.train} and {b.train} enter link {ends[0]} > {ends[1]} on {clock(a.start)} and "
                f"{clock(b.start)}; the headway is {headway} minutes"
            )
            yield Conflict("headway", message, ends, (a.train, b.train), apart, headway)
    for (ends, section), uses in sections.items():
        for a, b, apart in _too_close(uses, headway := known.headway[ends], cycle):
            message = (
                f"train {b.train} enters {known.single[ends].section_text(section)} on {clock(b.start)}, and "
                f"{_other(a, b)} is in it from {clock(a.start)} until {clock((a.start + a.minutes) % cycle)}"
            ) + f"; the headway is {headway} minutes" * (headway > 0)
            yield Conflict("single_track", message, ends, (b.train, a.train), apart, headway)
    for (ends, siding), uses in sidings.items():
        for a, b, apart in _too_close(uses, 0, cycle):
            message = (
                f"train {b.train} waits in {known.single[ends].siding_text(siding)} from {clock(b.start)}, and "
                f"{_other(a, b)} is in it until {clock((a.start + a.minutes) % cycle)}"
            )
            yield Conflict("siding", message, ends, (b.train, a.train), apart, 0)
    yield from _in_closures(times) if known.closures else ()


def _other(first: _Use, second: _Use) -> str:
    return "an earlier passage of its own" if first.train == second.train else f"train {first.train}"


def _uses(times: Evaluation, cycle: int) -> tuple[_Uses, _Uses, _Uses]:
    """The entries to double track, and the uses of each section and each siding."""
    known = times.filled
    entries: _Uses = defaultdict(list)
    sections: _Uses = defaultdict(list)
    sidings: _Uses = defaultdict(list)
    for name, timed in times.trains.items():
        starts = [DAY * (day - 1) for day in known.days(timed.train)] if known.is_weekly else [0]
        for link, ends in enumerate(pairwise(timed.train.path)):
            if (track := known.single.get(ends)) is None:
                for start in starts if known.headway[ends] else ():
                    entries[ends, 0].append(_Use((start + timed.leaves[link]) % cycle, 0, name))
                continue
            for passed, (enters, leaves) in enumerate(times.passage(timed, link)):
                waited = timed.waits.get((link, passed), 0)
                for start in starts:
                    use = _Use((start + enters) % cycle, leaves - enters, name)
                    sections[track.ends, track.section(ends, passed)].append(use)
                    if waited > 0:
                        use = _Use((start + enters - waited) % cycle, waited, name)
                        sidings[track.ends, track.siding(ends, passed)].append(use)
    return entries, sections, sidings


def _too_close(uses: list[_Use], headway: int, cycle: int) -> Iterator[tuple[_Use, _Use, int]]:
    """Each use that begins too soon after the one before it that ends last, with the minutes between them."""
    uses.sort()
    last, seen = uses[0], set()
    for use, lap in (*((use, 0) for use in uses[1:]), (uses[0], cycle)):
        if (apart := use.start + lap - last.start - last.minutes) < headway:
            if (
                pair := (last.train, use.train, use.start % DAY if cycle == WEEK else use.start, apart)
            ) not in seen:
                yield last, use, apart
            seen.add(pair)
        last = use if use.start + use.minutes >= last.start + last.minutes else last


def _in_closures(times: Evaluation) -> Iterator[Conflict]:
    period = times.period
    for name, timed in times.trains.items():
        for link, ends in enumerate(pairwise(timed.train.path)):
            enters, leaves = timed.leaves[link], timed.arrives[link + 1]
            for start, minutes in times.filled.closures.get(ends, ()):
                after = (enters - start) % period
                if (after < minutes and (after or leaves > enters)) or after + leaves - enters > period:
                    message = (
                        f"train {name} is on link {ends[0]} > {ends[1]} from {time_text(enters % period)} until "
                        f"{time_text(leaves % period)}, during its {closure_text(start, minutes, period)}"
                    )
                    yield Conflict("closure", message, ends, (name,))
