"""Every time that follows from a plan, for the checker, the sheets and the report. No search uses it.

Times run on past the end of the period. A broken plan is followed as far as it makes sense: a train without a
departure has no times, and so neither have its trips and turns.
"""

import math
from collections import Counter
from functools import cached_property
from typing import NamedTuple

from railga.network.distances import Distances
from railga.system.memory import without_collection
from railga.timetable.instance import Instance, Leg, Train, Trip, filled
from railga.timetable.plan import Plan, timings_of, turns_of


class TrainTimes(NamedTuple):
    """A train's times, by stop. At each of its ends it arrives and leaves at once."""

    train: Train
    arrives: list[int]
    leaves: list[int]
    holds: tuple[int, ...]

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
    trip: Trip
    rides: list[Ride]
    minutes: int

    @property
    def late(self) -> int:
        return 0 if self.trip.max_minutes is None else max(self.minutes - self.trip.max_minutes, 0)


class Move(NamedTuple):
    """A turn. Its `minutes` are from one train's arrival to the other's departure, the `light` ones among them."""

    before: TrainTimes
    after: TrainTimes
    locomotives: int
    light: int
    minutes: int


class Evaluation:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.filled, self.period = filled(instance), instance.parameters.period
        timings, trains = timings_of(plan), self.filled.trains
        self.trains = {
            t.id: self._times(t, its.departure, its.holds)
            for t in instance.trains
            if (its := timings.get(t.id))
        }
        self.turns = {
            pair: count for pair, count in turns_of(plan).items() if pair[0] in trains and pair[1] in trains
        }
        #: The locomotives that turn onto each train, and off it.
        self.coming, self.going = Counter[str](), Counter[str]()
        for (before, after), count in self.turns.items():
            self.going[before] += count
            self.coming[after] += count

    def _times(self, train: Train, departure: int, given: tuple[int, ...] | None) -> TrainTimes:
        holds = (
            0,
            *(given if given and len(given) == len(train.path) - 2 else [0] * (len(train.path) - 2)),
            0,
        )
        arrives, leaves, dwell = [departure], [departure], self.filled.dwell[train.id]
        for stop, minutes in enumerate(self.filled.running[train.id], 1):
            arrives.append(leaves[-1] + minutes)
            leaves.append(arrives[-1] + dwell[stop] + holds[stop])
        return TrainTimes(train, arrives, leaves, holds)

    def wait(self, since: int, until: int, least: int) -> int:
        """From one time to the first that the other comes round at least `least` later."""
        return least + (until - since - least) % self.period

    @cached_property
    @without_collection()
    def journeys(self) -> list[Journey]:
        return [journey for trip in self.instance.trips or () if (journey := self._journey(trip))]

    def _journey(self, trip: Trip) -> Journey | None:
        rides: list[Ride] = []
        now = trip.ready
        for leg in self.filled.legs[trip.id]:
            if (timed := self.trains.get(leg.train)) is None:
                return None
            yard, leaves = timed.train.path[leg.board], timed.leaves[leg.board]
            if now is None:
                now, waited = leaves % self.period, 0
            elif leg.classified:
                waited = self.wait(now, leaves, self.filled.classification[yard])
            else:
                waited = self.wait(now, leaves, self.filled.swap[yard] if rides else 0)
            rides.append(
                Ride(leg, waited, now + waited, now := now + waited + timed.arrives[leg.alight] - leaves)
            )
        return Journey(trip, rides, rides[-1].arrives - rides[0].leaves + rides[0].waited)

    @cached_property
    def light(self) -> dict[tuple[str, str], float]:
        """The minutes of light running in each turn; infinite if there is no way."""
        trains = self.filled.trains
        yards = {(a, b): (trains[a].path[-1], trains[b].path[0]) for a, b in self.turns}
        quickest = light_minutes(self.instance).prepare(yards.values())
        return {pair: quickest.between(*ends) for pair, ends in yards.items()}

    @cached_property
    def moves(self) -> list[Move]:
        moves = []
        for (a, b), count in self.turns.items():
            if (
                (before := self.trains.get(a))
                and (after := self.trains.get(b))
                and math.isfinite(self.light[a, b])
            ):
                light = int(self.light[a, b])
                minutes = self.wait(
                    before.arrives[-1], after.leaves[0], light + self.filled.turn[before.train.path[-1]]
                )
                moves.append(Move(before, after, count, light, minutes))
        return moves

    @property
    def fleet(self) -> float:
        """A whole number, if as many locomotives turn onto each train as off it."""
        return (
            sum(move.locomotives * (move.before.minutes + move.minutes) for move in self.moves) / self.period
        )


def light_minutes(instance: Instance) -> Distances:
    return Distances((a, b, minutes) for (a, b), minutes in filled(instance).minutes.items() if a < b)
