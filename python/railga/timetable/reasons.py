"""Proofs that there is no timetable, which name the link and the trains, or the train whose locomotives are stuck."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from railga.errors import NoPlanError
from railga.tables.cells.clock import clock_text
from railga.timetable.instance import Train
from railga.timetable.network import Network

MOST_NAMED = 12
#: With more entries to a link than this, they are only counted.
MOST_COMPARED = 1000
REMEDY = "widen a window, allow holds, or lower the headway"


class _Entry(NamedTuple):
    """A train enters a link at most `leeway` and `holding` after `earliest`."""

    train: str
    earliest: int
    leeway: int
    holding: int

    @property
    def width(self) -> int:
        return self.leeway + self.holding


def require_way_back(network: Network) -> None:
    if (number := network.core.stranded()) is not None:
        train, given = network.instance.trains[number], network.instance.parameters
        fleet = f" of fleet {train.fleet}" if train.fleet else ""
        remedies = [
            "give the links minutes, or the parameter speed, so that they can run light",
            "add a train back",
            *["raise max_locomotives"] * (given.max_locomotives is not None),
            *["unlock some turns"] * bool(network.locked_turns),
        ]
        message = (
            f"the locomotives{fleet} that train {train.id} brings to {train.path[-1]} have no way back to where "
            f"they are needed; {', or '.join(remedies)}"
        )
        raise NoPlanError(True, [message])


def overfull_links(network: Network) -> list[tuple[str, str]]:
    """Those with more entries in one direction than the period has room for."""
    headways, period = network.filled.headway, network.instance.parameters.period
    trains = network.instance.trains if any(headways.values()) else ()
    entries = Counter(ends for train in trains for ends in pairwise(train.path))
    return [ends for ends, count in entries.items() if count > 1 and count * headways[ends] > period]


def require_room(network: Network, suspects: Collection[tuple[str, str]]) -> None:
    """Looks at some links, each in one direction and by itself."""
    entries, period = defaultdict(list), network.instance.parameters.period
    for train in network.instance.trains if suspects else ():
        for ends, entry in zip(pairwise(train.path), _entries(network, train), strict=True):
            entries[ends].append(entry)
    reasons = [
        f"on link {ends[0]} > {ends[1]}, with its headway of {headway} minutes, {why}; {REMEDY}"
        for ends in dict.fromkeys(suspects)
        for headway in [network.filled.headway[ends]]
        if (why := next(_why_no_room(entries[ends], headway, period), None))
    ]
    if reasons:
        raise NoPlanError(True, reasons)


def _entries(network: Network, train: Train) -> Iterator[_Entry]:
    locked, known = network.locked.get(train.id), network.filled
    (time, leeway), holding = (locked.departure, 0) if locked else known.window(train), 0
    for stop, (minutes, dwell) in enumerate(
        zip(known.running[train.id], known.dwell[train.id], strict=False)
    ):
        time += dwell + (locked.holds[stop - 1] if locked and locked.holds and stop else 0)
        holding += network.max_hold if dwell and not locked else 0
        yield _Entry(train.id, time, leeway, holding)
        time += minutes


def _why_no_room(entries: list[_Entry], headway: int, period: int) -> Iterator[str]:
    if len(entries) > 1 and len(entries) * headway > period:
        yield f"{len(entries)} entries do not fit into the period of {period}: {_named(entries)}"
    if len(entries) > MOST_COMPARED:
        return
    for a, b in combinations(entries, 2):
        # The second enters from `least` to `least + width` after the first.
        least, width = b.earliest - a.earliest - a.width, a.width + b.width
        if a.train == b.train:
            least, width = b.earliest - a.earliest, b.holding - a.holding
        if (least + headway - 1) % period + width < 2 * headway - 1:
            yield (
                f"train {a.train} comes round again too close to its own last passage"
                if a.train == b.train
                else f"trains {a.train} and {b.train} cannot be kept apart: "
                f"they enter {_when(a, period)}, and {_when(b, period)}"
            )
    for first in entries:
        ends = sorted(((entry.earliest - first.earliest) % period + entry.width, entry) for entry in entries)
        for count, (span, _) in enumerate(ends, 1):
            if (count - 1) * headway > span:
                when = _when(_Entry("", first.earliest, span, 0), period)
                yield f"{_named([entry for _, entry in ends[:count]])} must all enter {when}, which is too short a time"


def _when(entry: _Entry, period: int) -> str:
    first, last = (clock_text(time % period) for time in (entry.earliest, entry.earliest + entry.width))
    return f"from {first} to {last}" if entry.width else f"on {first}"


def _named(entries: list[_Entry]) -> str:
    names = list(dict.fromkeys(entry.train for entry in entries))
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return f"train{'s' * (len(names) > 1)} {', '.join(names[:MOST_NAMED])}{more}"
