"""Why there is no timetable: proofs that name the track and the trains, or the train whose locomotives are stuck."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from railga.errors import NoPlanError
from railga.tables.cells.clock import DAY, clock_text, duration_text
from railga.tables.cells.weekdays import WEEK, week_text
from railga.timetable.conflicts import Conflict
from railga.timetable.instance import Train
from railga.timetable.network import Network
from railga.timetable.plan import waits_of
from railga.timetable.track import Ends, SingleTrack, closure_text, open_spans

MOST_NAMED = 12
#: With more entries to a link than this, they are only counted.
MOST_COMPARED = 1000
_REMEDIES = {
    "headway": "widen a window, allow holds, or lower the headway",
    "single_track": "a siding there would help, or a longer max_hold, a wider window or one train fewer",
    "closure": "a shorter closure would help, or a longer max_hold or a wider window",
}


class _Entry(NamedTuple):
    """A train enters a place at most `leeway` and `holding` after `earliest`, and takes it for `minutes`."""

    train: str
    earliest: int
    leeway: int
    holding: int
    minutes: int = 0

    @property
    def width(self) -> int:
        return self.leeway + self.holding


def remedy(network: Network) -> str:
    """For all the rules of the track that an instance has."""
    known = network.filled
    rules = [*["single_track"] * bool(known.single), *["closure"] * bool(known.closures)]
    return _REMEDIES[rules[0] if rules else "headway"] + ", or a shorter closure" * (len(rules) > 1)


def remedies(network: Network, conflicts: Collection[Conflict]) -> list[str]:
    """With the closures of the links on which trains are in each other's way, since those may be the cause."""
    known, period = network.filled, network.instance.parameters.period
    closed = [
        f"link {a} > {b} also has a {closure_text(*span, period)}; a shorter one may help"
        for a, b in (each.ends for each in conflicts if each.rule != "closure")
        for span in known.closures.get((a, b), ())
    ]
    return list(
        dict.fromkeys([*(_REMEDIES.get(each.rule, _REMEDIES["single_track"]) for each in conflicts), *closed])
    )


def require_way_back(network: Network) -> None:
    if (number := network.core.stranded()) is not None:
        train, given = network.instance.trains[number], network.instance.parameters
        fleet = f" of fleet {train.fleet}" if train.fleet else ""
        ways = [
            "give the links minutes, or the parameter speed, so that they can run light",
            "add a train back",
            *["raise max_locomotives"] * (given.max_locomotives is not None),
            *["unlock some turns"] * bool(network.locked_turns),
        ]
        message = (
            f"the locomotives{fleet} that train {train.id} brings to {train.path[-1]} have no way back to where "
            f"they are needed; {', or '.join(ways)}"
        )
        raise NoPlanError(True, [message])


def crowded_links(network: Network) -> list[Ends]:
    """Those that would have no room if all trains ran daily, and single track had no sidings."""
    known, period = network.filled, network.instance.parameters.period
    taken, entries = defaultdict[Ends, int](int), defaultdict[Ends, int](int)
    for train in network.instance.trains if known.single or any(known.headway.values()) else ():
        for ends, minutes in zip(pairwise(train.path), known.running[train.id], strict=True):
            track = known.single.get(ends)
            taken[track.ends if track else ends] += known.headway[ends] + (minutes if track else 0)
            entries[ends] += 1
    return [
        ends
        for ends, minutes in taken.items()
        if minutes > period and (entries[ends] > 1 or ends in known.single or known.is_weekly)
    ]


def require_room(network: Network, suspects: Collection[Ends]) -> None:
    """Looks at some links, each by itself."""
    known = network.filled
    links = dict.fromkeys(known.single[ends].ends if ends in known.single else ends for ends in suspects)
    passages: dict[Ends, list[tuple[Train, int]]] = defaultdict(list)
    for train in network.instance.trains if suspects else ():
        for link, ends in enumerate(pairwise(train.path)):
            passages[known.single[ends].ends if ends in known.single else ends].append((train, link))
    room = _Room(network)
    if reasons := [why for ends in links if (why := next(room.why_none(ends, passages[ends]), None))]:
        raise NoPlanError(True, reasons)


class _Room:
    """A passage is a train and the number of one of its links."""

    def __init__(self, network: Network) -> None:
        self.network, self.known, self.period = network, network.filled, network.instance.parameters.period
        self.cycle = WEEK if self.known.is_weekly else self.period

    def why_none(self, ends: Ends, passages: list[tuple[Train, int]]) -> Iterator[str]:
        headway = self.known.headway[ends]
        yield from self._closed(ends, passages) if ends in self.known.closures else ()
        if track := self.known.single.get(ends):
            yield from self._single(track, passages)
            return
        entries = self._runnings(self._entry(*each)._replace(minutes=headway) for each in passages)
        link = f"on link {ends[0]} > {ends[1]}, with its headway of {headway} minutes"
        if len(entries) > 1 and len(entries) * headway > self.cycle:
            cycle = "week" if self.known.is_weekly else f"period of {self.cycle}"
            why = f"{len(entries)} entries do not fit into the {cycle}: {_named(entries)}"
            yield f"{link}, {why}; {_REMEDIES['headway']}"
        yield from (f"{link}, {why}; {_REMEDIES['headway']}" for why in self._too_close(entries))

    def _entry(self, train: Train, link: int, siding: int = 0) -> _Entry:
        """To a link, or to what follows one of its sidings, but without the running time to that."""
        known, locked = self.known, self.network.locked.get(train.id)
        time = sum(known.running[train.id][:link]) + sum(known.dwell[train.id][: link + 1])
        if locked:
            held = sum(minutes for place, minutes in waits_of(locked).items() if place <= (link, siding))
            return _Entry(train.id, time + locked.departure + held, 0, 0)
        earliest, leeway = known.window(train)
        if earliest + leeway >= DAY and len(known.days(train)) < 7:
            # After midnight it would leave a day sooner, and not a minute later.
            earliest, leeway = 0, DAY - 1
        holds = sum(place <= (link, siding) for place in self.network.held[train.id])
        return _Entry(train.id, time + earliest, leeway, holds * self.network.max_hold)

    def _runnings(self, entries: Iterable[_Entry]) -> list[_Entry]:
        return [
            entry._replace(earliest=entry.earliest + DAY * (day - 1))
            for entry in entries
            for day in (self.known.days(self.known.trains[entry.train]) if self.known.is_weekly else [1])
        ]

    def _closures_text(self, ends: Ends) -> str:
        return " and its ".join(closure_text(*span, self.period) for span in self.known.closures[ends])

    def _closed(self, ends: Ends, passages: list[tuple[Train, int]]) -> Iterator[str]:
        spans, closures = open_spans(self.known.closures[ends], self.period), self._closures_text(ends)
        for train, link in passages:
            entry, minutes = self._entry(train, link), self.known.running[train.id][link]
            fitting = [(start, size - minutes) for start, size in spans if size >= minutes]
            said = f"train {train.id} needs {duration_text(minutes)} hours for link {ends[0]} > {ends[1]}"
            if not fitting:
                helps = "a shorter closure would help, or a yard on the link"
                yield f"{said}, and its {closures} leaves no such time; {helps}"
            elif all(
                (entry.earliest + entry.width - start) % self.period > entry.width + spare
                for start, spare in fitting
            ):
                when = self._when(entry, self.period)
                yield f"{said} and enters it {when}, so it cannot avoid its {closures}; {_REMEDIES['closure']}"

    def _single(self, track: SingleTrack, passages: list[tuple[Train, int]]) -> Iterator[str]:
        headway, max_hold = self.known.headway[track.ends], self.network.instance.parameters.max_hold
        sections: dict[int, list[_Entry]] = defaultdict(list)
        ways: dict[Ends, list[_Entry]] = defaultdict(list)
        for train, link in passages:
            way, minutes = (train.path[link], train.path[link + 1]), self.known.running[train.id][link]
            ways[way].append(self._entry(train, link)._replace(minutes=minutes + headway))
            for number, (start, end) in enumerate(pairwise(track.reached(way, minutes))):
                entry = self._entry(train, link, number)
                entry = entry._replace(earliest=entry.earliest + start, minutes=end - start + headway)
                sections[track.section(way, number)].append(entry)
        for number, entries in sorted(sections.items(), key=lambda each: -sum(e.minutes for e in each[1])):
            yield from self._overfull(track, number, entries)
        # A train in a siding waits for the headway twice: until the other may come, and after that has left.
        if track.shares and max_hold < 2 * headway and len(ways) == 2 and len(passages) <= MOST_COMPARED:
            there, back = map(self._runnings, ways.values())
            for why in filter(None, (self._inseparable(a, b) for a in there for b in back)):
                yield (
                    f"on the single track of link {track.ends[0]} > {track.ends[1]}, {why}; to meet in a siding, one "
                    f"must wait at least twice the headway, so a longer hold would help: max_hold is {max_hold}, "
                    f"and should be well over {2 * headway}"
                )
        for number, entries in sections.items():
            for why in self._too_close(self._runnings(entries)):
                yield f"in {track.section_text(number)}, {why}; {_REMEDIES['single_track']}"

    def _overfull(self, track: SingleTrack, section: int, entries: list[_Entry]) -> Iterator[str]:
        headway, closures = self.known.headway[track.ends], self.known.closures.get(track.ends)
        # The headway after the last train may run into a closure.
        room = (
            sum(size + headway for _, size in open_spans(closures, self.period)) if closures else self.period
        )
        daily = [entry for entry in entries if len(self.known.days(self.known.trains[entry.train])) == 7]
        cases = [(daily, 1, "period"), *[(self._runnings(entries), 7, "week")] * self.known.is_weekly]
        for some, periods, name in cases:
            if (taken := sum(entry.minutes for entry in some)) > room * periods:
                yield (
                    f"{track.section_text(section)} is needed for {taken:,} minutes in a {name}, headways included, "
                    f"by {_named(some)}, but "
                    + (f"its {self._closures_text(track.ends)} leaves" if closures else "there are")
                    + f" only {room * periods:,}; a siding there would help, or "
                    + "a shorter closure, or " * bool(closures)
                    + "one train fewer"
                )

    def _inseparable(self, a: _Entry, b: _Entry) -> str | None:
        # The second enters from `least` to `least + width` after the first.
        least, width = b.earliest - a.earliest - a.width, a.width + b.width
        if a.train == b.train:
            least, width = b.earliest - a.earliest + min(b.holding - a.holding, 0), abs(b.holding - a.holding)
        if (least + b.minutes - 1) % self.cycle + width >= a.minutes + b.minutes - 1:
            return None
        if a.train == b.train:
            return f"train {a.train} comes round again too close to its own last passage"
        first, second = (self._when(entry, self.cycle) for entry in (a, b))
        return f"trains {a.train} and {b.train} cannot be kept apart: they enter {first}, and {second}"

    def _too_close(self, entries: list[_Entry]) -> Iterator[str]:
        if len(entries) > MOST_COMPARED:
            # Each train's own runnings follow each other in the list, and its days may wrap round the week.
            own: dict[str, list[_Entry]] = defaultdict(list)
            for entry in entries:
                own[entry.train].append(entry)
            yield from (
                why for its in own.values() if len(its) <= MOST_COMPARED for why in self._too_close(its)
            )
            return
        yield from filter(None, (self._inseparable(a, b) for a, b in combinations(entries, 2)))
        for first in entries:
            ends = sorted(
                ((entry.earliest - first.earliest) % self.cycle + entry.width, entry) for entry in entries
            )
            taken = longest = 0
            for count, (span, entry) in enumerate(ends, 1):
                taken, longest = taken + entry.minutes, max(longest, entry.minutes)
                if taken - longest > span:
                    when = self._when(_Entry("", first.earliest, span, 0), self.cycle)
                    trains = _named([each for _, each in ends[:count]])
                    yield f"{trains} must all enter {when}, which is too short a time"

    def _when(self, entry: _Entry, cycle: int) -> str:
        clock = week_text if cycle != self.period else clock_text
        first, last = (clock(time % cycle) for time in (entry.earliest, entry.earliest + entry.width))
        return f"from {first} to {last}" if entry.width else f"on {first}"


def _named(entries: list[_Entry]) -> str:
    names = list(dict.fromkeys(entry.train for entry in entries))
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return f"train{'s' * (len(names) > 1)} {', '.join(names[:MOST_NAMED])}{more}"
