"""Every time that follows from a plan, for the checker, the sheets and the report. No search uses it.

Times run on past the end of the period. A broken plan is followed as far as it makes sense: a train without a
departure has no times, and so neither have its trips and turns.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from railga.network.distances import Distances
from railga.system.memory import without_collection
from railga.tables.cells.clock import DAY
from railga.tables.cells.weekdays import DAILY, WEEK
from railga.timetable.instance import Instance, Leg, Train, Trip, filled
from railga.timetable.plan import Place, Plan, Timing, has_days, timings_of, turns_of, waits_of

#: A train, and in a week the day on which it leaves its origin.
Running = tuple[str, int | None]


class TrainTimes(NamedTuple):
    """A train's times, by stop. At each of its ends it arrives and leaves at once. `waits` are those in sidings."""

    train: Train
    arrives: list[int]
    leaves: list[int]
    holds: tuple[int, ...]
    waits: Mapping[Place, int]

    @property
    def minutes(self) -> int:
        return self.arrives[-1] - self.leaves[0]


class Ride(NamedTuple):
    """A leg, with the minutes that its cars have waited for it."""

    leg: Leg
    waited: int
    leaves: int
    arrives: int


class Journey(NamedTuple):
    """A trip on all its days; or on one `day`, with times from Monday on, if it rides a train that has days off.

    `cars` are its part of a mean day.
    """

    trip: Trip
    rides: list[Ride]
    minutes: int
    cars: float
    day: int | None

    @property
    def late(self) -> int:
        return 0 if self.trip.max_minutes is None else max(self.minutes - self.trip.max_minutes, 0)

    @property
    def days(self) -> tuple[int, ...]:
        return (self.day,) if self.day else self.trip.days or DAILY


class Move(NamedTuple):
    """A turn, in a week on one day. Its `minutes` are from one train's arrival to the other's departure, the `light`
    ones among them.
    """

    before: TrainTimes
    after: TrainTimes
    locomotives: int
    light: int
    minutes: int
    runnings: tuple[Running, Running]


class Crew(NamedTuple):
    """It works a train from one stop to another."""

    timed: TrainTimes
    start: int
    end: int
    minutes: int
    recrews: int


class Evaluation:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.filled, self.period = filled(instance), instance.parameters.period
        #: Whether locomotives are followed through a week, and after how long their turns repeat.
        self.is_weekly = self.filled.is_weekly or (self.period == DAY and has_days(plan))
        self.cycle = WEEK if self.is_weekly else self.period
        timings = timings_of(plan)
        self.trains = {t.id: self._times(t, its) for t in instance.trains if (its := timings.get(t.id))}

    def _times(self, train: Train, timing: Timing) -> TrainTimes:
        given, single = timing.holds, self.filled.single
        holds = (
            0,
            *(given if given and len(given) == len(train.path) - 2 else [0] * (len(train.path) - 2)),
            0,
        )
        waits, running = {}, list(self.filled.running[train.id])
        for (link, siding), minutes in waits_of(timing).items() if timing.meets else ():
            track = single.get(train.path[link : link + 2]) if link >= 0 else None  # type: ignore[arg-type]
            if track and 1 <= siding <= len(track.shares):
                waits[link, siding] = minutes
                running[link] += minutes
        arrives, leaves, dwell = [timing.departure], [timing.departure], self.filled.dwell[train.id]
        for stop, minutes in enumerate(running, 1):
            arrives.append(leaves[-1] + minutes)
            leaves.append(arrives[-1] + dwell[stop] + holds[stop])
        return TrainTimes(train, arrives, leaves, holds, waits)

    def passage(self, timed: TrainTimes, link: int) -> Iterator[tuple[int, int]]:
        """When a train enters and leaves each section of a link of single track."""
        way, start = (timed.train.path[link], timed.train.path[link + 1]), timed.leaves[link]
        reached = self.filled.single[way].reached(way, self.filled.running[timed.train.id][link])
        for siding, (enters, leaves) in enumerate(pairwise(reached)):
            start += timed.waits.get((link, siding), 0)
            yield start + enters, start + leaves

    def wait(self, since: int, until: int, least: int, days: tuple[int, ...] | None = None) -> int:
        """From one time to the first that the other comes round at least `least` later: on any day, or on `days`."""
        if days is None:
            return least + (until - since - least) % self.period
        return least + min((until + DAY * (day - 1) - since - least) % WEEK for day in days)

    @cached_property
    @without_collection()
    def journeys(self) -> list[Journey]:
        known = self.filled
        limited = {name: train.days for name, train in known.trains.items() if known.days(train) != DAILY}
        return [
            journey
            for trip in self.instance.trips or ()
            for day in (
                known.days(trip)
                if limited and any(leg.train in limited for leg in known.legs[trip.id])
                else [None]
            )
            if (journey := self._journey(trip, day, limited))
        ]

    def _journey(
        self, trip: Trip, day: int | None, days: Mapping[str, tuple[int, ...] | None]
    ) -> Journey | None:
        known, period, midnight = self.filled, self.period, DAY * (day - 1) if day else 0
        rides, now = list[Ride](), None if trip.ready is None else midnight + trip.ready
        for leg in known.legs[trip.id]:
            if (timed := self.trains.get(name := leg.train)) is None:
                return None
            leaves, least = timed.leaves[leg.board], 0
            if now is None:
                now = midnight + leaves % period
            elif rides or leg.classified:
                least = (known.classification if leg.classified else known.swap)[timed.train.path[leg.board]]
            # Most legs are on daily trains, and are not worth a call.
            waited = (
                self.wait(now, leaves, least, days[name])
                if name in days
                else least + (leaves - now - least) % period
            )
            rides.append(
                Ride(leg, waited, now + waited, now := now + waited + timed.arrives[leg.alight] - leaves)
            )
        cars = trip.cars / 7 if day else trip.cars * len(trip.days) / 7 if trip.days else trip.cars
        return Journey(trip, rides, rides[-1].arrives - rides[0].leaves + rides[0].waited, cars, day)

    @cached_property
    def light(self) -> dict[tuple[str, str], float]:
        """For each two trains with a turn, its minutes of light running; infinite if there is no way."""
        trains = self.filled.trains
        pairs = (turn[:2] for turn in turns_of(self.plan) if turn[0] in trains and turn[1] in trains)
        yards = {(a, b): (trains[a].path[-1], trains[b].path[0]) for a, b in pairs}
        quickest = light_minutes(self.instance).prepare(yards.values())
        return {pair: quickest.between(*ends) for pair, ends in yards.items()}

    def runnings(self, train: Train) -> list[Running]:
        return [(train.id, day) for day in self.filled.days(train)] if self.is_weekly else [(train.id, None)]

    def start_of(self, running: Running) -> int:
        """That of its day in the cycle."""
        return DAY * (running[1] - 1) if running[1] else 0

    @cached_property
    def turns(self) -> dict[tuple[Running, Running], int]:
        """The locomotives between two runnings. In a week the second has no day if that cannot be worked out."""
        turns, trains = Counter[tuple[Running, Running]](), self.filled.trains
        for (a, b, from_day, to_day), count in turns_of(self.plan).items():
            if a not in trains or b not in trains:
                continue
            if not self.is_weekly:
                turns[(a, None), (b, None)] += count
            elif to_day is None or to_day in self.filled.days(trains[b]):
                for day in (day for day in self.filled.days(trains[a]) if from_day in (None, day)):
                    turns[(a, day), (b, to_day or self._next_day((a, day), b))] += count
        return turns

    def _turn(self, before: Running, after: str) -> tuple[int, int] | None:
        """When the locomotives arrive, and the least minutes until they can leave again."""
        light, timed = self.light[before[0], after], self.trains.get(before[0])
        if timed is None or after not in self.trains or math.isinf(light):
            return None
        return self.start_of(before) + timed.arrives[-1], int(light) + self.filled.turn[timed.train.path[-1]]

    def _next_day(self, before: Running, after: str) -> int | None:
        if (turn := self._turn(before, after)) is None:
            return None
        timed = self.trains[after]
        return min(
            self.filled.days(timed.train),
            key=lambda day: self.wait(turn[0], timed.leaves[0], turn[1], (day,)),
        )

    @cached_property
    def coming(self) -> Counter[Running]:
        """The locomotives that turn onto each running."""
        return self._sums(1)

    @cached_property
    def going(self) -> Counter[Running]:
        return self._sums(0)

    def _sums(self, side: int) -> Counter[Running]:
        sums = Counter[Running]()
        for pair, count in self.turns.items():
            sums[pair[side]] += count
        return sums

    @cached_property
    def moves(self) -> list[Move]:
        moves = []
        for pair, count in self.turns.items():
            (a, _), (b, day) = pair
            if turn := self._turn(pair[0], b):
                minutes = self.wait(turn[0], self.trains[b].leaves[0], turn[1], (day,) if day else None)
                moves.append(
                    Move(self.trains[a], self.trains[b], count, int(self.light[a, b]), minutes, pair)
                )
        return moves

    @property
    def fleet(self) -> float:
        """A whole number, if as many locomotives turn onto each train as off it."""
        return (
            sum(move.locomotives * (move.before.minutes + move.minutes) for move in self.moves) / self.cycle
        )

    @cached_property
    def crews(self) -> list[Crew]:
        most, crews = self.instance.parameters.max_crew_minutes, []
        for timed in self.trains.values():
            for start, end in pairwise((0, *(timed.train.crew_changes or ()), len(timed.train.path) - 1)):
                minutes = timed.arrives[end] - timed.leaves[start]
                crews.append(Crew(timed, start, end, minutes, max(minutes - 1, 0) // most if most else 0))
        return crews

    @property
    def recrews(self) -> float:
        """On a mean day."""
        return sum(crew.recrews * len(self.filled.days(crew.timed.train)) for crew in self.crews) / 7


def light_minutes(instance: Instance) -> Distances:
    return Distances(((*way, minutes) for way, minutes in filled(instance).minutes.items()), one_way=True)
