"""A service plan's train keeps its times through an edit, as far as its stops and `max_hold` allow.

A work event that comes or goes changes a dwell, so the holds give and take.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from railga import service_plan, timetable
from railga.editing.context import Context
from railga.service_plan.plan import days_of
from railga.tables.cells.clock import DAY
from railga.tables.cells.weekdays import DAILY, days_later
from railga.train_design.plan import Train
from railga.train_design.stops import dwell_of


class Schedule(NamedTuple):
    """It `leaves` one of its stops at some time, which may lie past midnight, and `stands` so long at some."""

    stop: int
    leaves: int | None
    stands: Mapping[int, int]


def dwell(context: Context, train: Train, works: Collection[int]) -> list[int]:
    """At each stop, its ends included."""
    given = context.parameters
    return [0, *(dwell_of(train, works, given.work_minutes, given.crew_minutes) or ()), 0]


def running(context: Context, train: service_plan.Train) -> list[int]:
    """On each link, with its waits in sidings."""
    hops, known = list(pairwise(train.stops)), context.times.minutes if context.times else {}
    own = train.link_minutes if len(train.link_minutes or ()) == len(hops) else None
    minutes = list(own or (known.get(hop, 0) for hop in hops))
    for meet in (meet for meet in train.meets or () if 0 <= meet.link < len(hops)):
        minutes[meet.link] += meet.minutes
    return minutes


def can_be_held(context: Context, train: Train, stop: int, least: int) -> bool:
    before, here, after = train.stops[stop - 1 : stop + 2]
    single = context.times.single if context.times else {}
    return least > 0 or (before, here) in single or (here, after) in single


def times_of(context: Context, train: Train, works: Collection[int]) -> tuple[list[int], list[int]] | None:
    """When it arrives and leaves, by stop."""
    if not isinstance(train, service_plan.Train) or train.departure is None:
        return None
    stands, arrives, leaves = dwell(context, train, works), [train.departure], [train.departure]
    holds = (
        (*train.holds, 0) if train.holds and len(train.holds) == len(stands) - 2 else [0] * (len(stands) - 1)
    )
    for minutes, stand, hold in zip(running(context, train), stands[1:], holds, strict=False):
        arrives.append(leaves[-1] + minutes)
        leaves.append(arrives[-1] + stand + hold)
    return arrives, leaves


def schedule_of(context: Context, train: Train, works: Collection[int]) -> Schedule:
    if (times := times_of(context, train, works)) is None:
        return Schedule(0, None, {})
    arrives, leaves = times
    return Schedule(0, leaves[0], {stop: leaves[stop] - arrives[stop] for stop in range(1, len(leaves) - 1)})


def retimed(context: Context, train: Train, works: Collection[int], schedule: Schedule) -> Train:
    if not isinstance(train, service_plan.Train) or schedule.leaves is None:
        return train
    least, holds, early = dwell(context, train, works), [], 0
    for stop in range(1, len(least) - 1):
        wanted = schedule.stands.get(stop, least[stop]) + early
        most = context.parameters.max_hold * can_be_held(context, train, stop, least[stop])
        holds.append(min(max(wanted - least[stop], 0), most))
        early = wanted - least[stop] - holds[-1]
    train = replace(train, departure=0, holds=tuple(holds) if any(holds) else None)
    _, leaves = times_of(context, train, works) or ([], [])
    return leaving_at(train, schedule.leaves - leaves[schedule.stop])


def leaving_at(train: service_plan.Train, time: int) -> service_plan.Train:
    """One that is before or past its day moves the train's days."""
    later, departure = divmod(time, DAY)
    days = days_later(days_of(train), later)
    return replace(train, departure=departure, days=None if days == DAILY else days)


def moved(
    context: Context, old: service_plan.Train, new: service_plan.Train, stops: Mapping[int, int]
) -> service_plan.Train:
    """`new` with the meets and own minutes of the links that it shares with `old`. `stops` gives those in common."""
    links = {link: stops[link] for link in stops if stops.get(link + 1) == stops[link] + 1}
    meets = (timetable.Meet(links[m.link], m.siding, m.minutes) for m in old.meets or () if m.link in links)
    minutes = None
    if (old.link_minutes and len(old.link_minutes) == len(old.stops) - 1) or new.link_minutes:
        own = running(context, replace(old, meets=None))
        minutes = running(context, replace(new, meets=None))
        for link, now in links.items():
            minutes[now] = own[link]
    return replace(
        new, meets=(*(new.meets or ()), *meets) or None, link_minutes=(minutes and tuple(minutes)) or None
    )
