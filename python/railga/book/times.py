"""From the times in a schedule to a train's departure, holds and minutes on its links."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from railga.editing.context import Context
from railga.editing.timing import can_be_held, leaving_at, running, times_of
from railga.service_plan import Train
from railga.tables.cells.clock import DAY
from railga.timetable.forms import shared


class Given(NamedTuple):
    """A time at a stop, in minutes from the midnight before the train leaves."""

    stop: int
    is_departure: bool
    minutes: int


def timed(context: Context, train: Train, works: Collection[int], times: Sequence[Given]) -> Train:
    """A time that cannot be kept gives too few minutes or a hold below 0, which the checker then reports."""
    if not times:
        return train
    least = times_of(context, replace(train, departure=0), works) or ([], [])
    usual = running(context, replace(train, meets=None))
    minutes, holds, before = list(usual), [0] * len(train.stops), times[0]
    for time in times[1:]:
        more = (
            time.minutes
            - before.minutes
            - least[time.is_departure][time.stop]
            + least[before.is_departure][before.stop]
        )
        dwell = least[1][time.stop] - least[0][time.stop]
        if time.stop == before.stop or (
            time.is_departure and more > 0 and can_be_held(context, train, time.stop, dwell)
        ):
            holds[time.stop] = more
        else:
            minutes[before.stop : time.stop] = _with_more(usual[before.stop : time.stop], more)
        before = time
    train = replace(
        train,
        holds=tuple(holds[1:-1]) if any(holds) else None,
        link_minutes=None if minutes == usual else tuple(minutes),
    )
    departure = times[0].minutes - least[times[0].is_departure][times[0].stop]
    return leaving_at(train, departure % DAY if times[0].stop else departure)


def _with_more(minutes: list[int], more: int) -> list[int]:
    """What is lacking comes off the longest links, so that one breach has all of it."""
    if more >= 0:
        return [own + extra for own, extra in zip(minutes, shared(more, minutes), strict=True)]
    for link in sorted(range(len(minutes)), key=lambda link: -minutes[link]):
        minutes[link], more = max(minutes[link] + more, 0), min(minutes[link] + more, 0)
    return minutes
