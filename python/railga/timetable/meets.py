"""Where trains stand on single track, and for which other trains."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from railga.tables.cells.clock import DAY
from railga.tables.cells.weekdays import WEEK, days_text
from railga.timetable.evaluation import Evaluation, TrainTimes
from railga.timetable.plan import Place
from railga.timetable.track import Ends


class Stand(NamedTuple):
    """A train stands in a siding, or in the yard before a link, while others clear the section ahead of it.

    It `meets` those that come towards it, and `follows` those that go its way. Each is named with its days, unless
    that holds on all of this train's.
    """

    timed: TrainTimes
    place: Place
    arrives: int
    leaves: int
    meets: tuple[str, ...]
    follows: tuple[str, ...]

    @property
    def way(self) -> Ends:
        path, link = self.timed.train.path, self.place[0]
        return path[link], path[link + 1]


def stands(times: Evaluation) -> Iterator[Stand]:
    """Each wait in a siding, and each stop in a yard at which a train meets another or is held for one."""
    known, cycle = times.filled, WEEK if times.filled.is_weekly else times.period
    #: By section: when each running leaves it, with its train and its way.
    cleared: dict[tuple[Ends, int], list[tuple[int, str, Ends]]] = defaultdict(list)
    standing = []
    for name, timed in times.trains.items() if known.single else ():
        days = known.days(timed.train) if known.is_weekly else (1,)
        for link, way in enumerate(pairwise(timed.train.path)):
            if (track := known.single.get(way)) is None:
                continue
            for siding, (enters, leaves) in enumerate(times.passage(timed, link)):
                section = track.ends, track.section(way, siding)
                cleared[section] += ((leaves + DAY * (day - 1), name, way) for day in days)
                if minutes := timed.waits.get((link, siding), 0) if siding else enters - timed.arrives[link]:
                    standing.append(
                        (Stand(timed, (link, siding), enters - minutes, enters, (), ()), section, days)
                    )
    for stand, section, days in standing:
        longest, name = stand.leaves - stand.arrives + known.headway[stand.way], stand.timed.train.id
        others: list[dict[str, set[int]]] = [defaultdict(set), defaultdict(set)]
        for left, other, way in cleared[section]:
            for day in days:
                # A train that turns back does not wait for itself.
                ago = stand.leaves + DAY * (day - 1) - left
                if ago % cycle <= longest and (other != name or ago > longest or ago < 0):
                    others[way == stand.way][other].add(day)
        meets, follows = (
            tuple(
                other if len(on) == len(days) else f"{other} ({days_text(sorted(on))})"
                for other, on in found.items()
            )
            for found in others
        )
        if stand.place[1] or meets or (follows and stand.timed.holds[stand.place[0]]):
            yield stand._replace(meets=meets, follows=follows)
