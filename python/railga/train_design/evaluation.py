"""All that follows from a plan: each train's stops with their loads. It shares no code with the search.

A broken plan is followed as far as it makes sense: the second use of an id, a leg that is on no train and a hop
that is on no link count for nothing.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from math import fsum
from numbers import Integral
from typing import TypeVar

from railga.network.distances import Distances
from railga.railway.figures import Figure
from railga.train_design.instance import Block, Instance, Link
from railga.train_design.plan import Leg, Plan, Train, reversals
from railga.verdict import first_of_each

KeyT = TypeVar("KeyT")
_WHOLE = (int, Integral)


@dataclass(slots=True)
class Stop:
    """A train at a yard. `segment` names the run that begins here; `link` and `load` are of the hop that leaves."""

    yard: str
    link: Link | None
    distance: float
    segment: str | None = None
    is_inner: bool = False
    is_reversal: bool = False
    pick_ups: list[Block] = field(default_factory=list)
    set_offs: list[Block] = field(default_factory=list)
    load: list[Block] = field(default_factory=list)

    @property
    def work_event(self) -> bool:
        return self.is_inner and bool(self.pick_ups or self.set_offs)

    def total(self, measure: str) -> float:
        return round(sum(getattr(block, measure) for block in self.load), 6)


def distance_of(stops: Sequence[Stop]) -> float:
    return fsum([stop.link.distance for stop in stops[:-1] if stop.link])


def is_forward(leg: Leg, stops: int) -> bool:
    """Whether it is a ride on a train with so many stops."""
    is_whole = isinstance(leg.board, _WHOLE) and isinstance(leg.alight, _WHOLE)
    return is_whole and 0 <= leg.board < leg.alight < stops


def _ridden(trains: Mapping[str, list[Stop]], leg: Leg) -> list[Stop]:
    stops = trains.get(leg.train, [])
    return stops[leg.board : leg.alight + 1] if is_forward(leg, len(stops)) else []


class Evaluation:
    def __init__(self, instance: Instance, plan: Plan, shares: Mapping[str, float] | None = None) -> None:
        """A train that does not run daily has its share of the days in `shares`, and counts as that much of one."""
        self.instance, self.plan, self.shares = instance, plan, shares or {}
        self.blocks = {block.id: block for block in instance.blocks}
        self.reasons = {entry.id: entry.reason for entry in plan.missed}
        self.legs = {name: trip.legs for name, trip in first_of_each(plan.blocks).items() if trip.legs}
        self.missed = [block for block in self.blocks.values() if block.id not in self.legs]

    @cached_property
    def trains(self) -> dict[str, list[Stop]]:
        """The stops take long to make on a large plan, and neither its summary nor a sound plan's check needs them."""
        trains = {name: self._stops(train) for name, train in first_of_each(self.plan.trains).items()}
        for name, block in self.blocks.items():
            for stops in filter(None, (_ridden(trains, leg) for leg in self.legs.get(name, ()))):
                stops[0].pick_ups.append(block)
                stops[-1].set_offs.append(block)
                for stop in stops[:-1]:
                    stop.load.append(block)
        return trains

    @cached_property
    def rides(self) -> dict[str, list[list[Stop]]]:
        """By block that is carried: the stops of each leg, and none for a leg that is on no train."""
        carried = (name for name in self.blocks if name in self.legs)
        return {name: [_ridden(self.trains, leg) for leg in self.legs[name]] for name in carried}

    @cached_property
    def swaps(self) -> list[str]:
        """The yard of each swap."""
        return [stops[-1].yard for rides in self.rides.values() for stops in rides[:-1] if stops]

    @cached_property
    def stops(self) -> list[Stop]:
        return [stop for stops in self.trains.values() for stop in stops]

    @cached_property
    def passes(self) -> dict[tuple[str, str], list[Stop]]:
        """By a link's ends as it lists them: the stops from which trains pass it."""
        passes = defaultdict(list)
        for stop in self.stops:
            if stop.link:
                passes[stop.link.origin, stop.link.destination].append(stop)
        return passes

    @cached_property
    def starts(self) -> dict[str, float]:
        return self._counted((name, stops[0].yard) for name, stops in self.trains.items() if stops)

    @cached_property
    def ends(self) -> dict[str, float]:
        return self._counted((name, stops[-1].yard) for name, stops in self.trains.items() if stops)

    def _counted(self, entries: Iterable[tuple[str, KeyT]]) -> dict[KeyT, float]:
        """Of what trains do, each with its train."""
        counts: dict[KeyT, float] = defaultdict(int)
        for train, what in entries:
            counts[what] += self.shares.get(train, 1)
        return counts

    def _stops(self, train: Train) -> list[Stop]:
        stops: list[Stop] = []
        distance = 0.0
        for yard, ahead in pairwise([*train.stops, ""]):
            link = self.instance.track.get((yard, ahead))
            stops.append(Stop(yard, link, round(distance, 6), is_inner=bool(stops and ahead)))
            distance += link.distance if link else 0
        for stop in reversals(train.stops):
            stops[stop].is_reversal = True
        first = 0
        for run in (run for run in train.runs if len(run.path) > 1):
            stops[first].segment = run.segment
            first += len(run.path) - 1
        return stops

    @cached_property
    def crews(self) -> dict[str, tuple[float, float]]:
        """By segment, its runs forward and back."""
        runs = (
            (name, run)
            for name, train in first_of_each(self.plan.trains).items()
            for run in train.runs
            if run.path
        )
        made = self._counted((name, (run.segment, run.path[0], run.path[-1])) for name, run in runs)
        return {
            s.id: (made[s.id, s.origin, s.destination], made[s.id, s.destination, s.origin])
            for s in self.instance.segments
        }

    @cached_property
    def detours(self) -> dict[str, tuple[float, float]]:
        """Each carried block's distance and its shortest, where the instance limits that."""
        names = () if self.instance.parameters.max_block_detour is None else self.rides
        ends = {name: (self.blocks[name].origin, self.blocks[name].destination) for name in names}
        shortest = Distances.over(self.instance.links if ends else ()).prepare(ends.values())
        return {
            name: (sum(map(distance_of, self.rides[name])), shortest.between(*ends[name])) for name in ends
        }

    def detour(self, block: str) -> float | None:
        distance, least = self.detours.get(block, (0, 0))
        return round(distance / least, 3) if least else None

    def fill(self, stop: Stop) -> float:
        """How full the train leaves, by the tightest of its limits."""
        limits = (stop.link.max_length, stop.link.max_weight) if stop.link else (None, None)
        amounts = stop.total("length"), stop.total("weight"), len(stop.load)
        pairs = zip(amounts, (*limits, self.instance.parameters.max_blocks_per_train), strict=True)
        return max((amount / limit for amount, limit in pairs if limit), default=0.0)

    def passing(self, link: Link) -> list[Stop]:
        return self.passes.get((link.origin, link.destination), [])

    def is_bottleneck(self, link: Link) -> bool:
        return link.max_trains is not None and len(self.passing(link)) >= link.max_trains

    def figures(self) -> list[Figure]:
        carried = Figure.of("Blocks carried", len(self.blocks) - len(self.missed), len(self.blocks))
        return [Figure.of("Trains", len(self.plan.trains)), carried]
