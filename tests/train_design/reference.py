"""The paper's lower level in plain Python, written to be read: what the Rust core must agree with.

There are no labels, no dominance and no arc costs here. Every way to carry a block is tried, link by link, and
each is priced by counting the whole plan again. The moves are those of the core:

- board any train that calls at the yard, or a new run through it, which may extend a train that ends where
  the run begins;
- at the end of a train, stay aboard onto a new run, or into a train that starts there;
- alight at any stop, perhaps after giving a new run to a train that starts where the run ends.

One path uses each existing train, and opens each crew segment, at most once.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, pairwise

from railga.train_design.instance import Block, Instance, max_swaps, yard_costs
from railga.train_design.plan import Leg, Plan, Run, Train, Trip, reversals

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Ride:
    block: Block
    train: int
    board: int
    alight: int


@dataclass(frozen=True)
class Draft:
    """A plan with one block under way: its current ride is the last. A merged train leaves an empty place."""

    trains: tuple[tuple[Run, ...], ...] = ()
    rides: tuple[Ride, ...] = ()
    used_trains: frozenset[int] = frozenset()
    opened_segments: frozenset[str] = frozenset()
    on_new_run: bool = False

    @cached_property
    def stops(self) -> list[tuple[str, ...]]:
        return [Train("", runs).stops for runs in self.trains]

    @property
    def yard(self) -> str:
        return self.stops[self.rides[-1].train][self.rides[-1].alight]

    def unused_trains(self) -> list[int]:
        return [train for train, runs in enumerate(self.trains) if runs and train not in self.used_trains]

    def open(self, run: Run) -> "Draft":
        """Adds `run` as a train of its own, the last one."""
        used, opened = self.used_trains | {len(self.trains)}, self.opened_segments | {run.segment}
        return Draft((*self.trains, (run,)), self.rides, used, opened, on_new_run=True)

    def join(self, front: int, back: int) -> "Draft":
        """Train `front` goes on as train `back` did."""
        trains, shift = list(self.trains), len(self.stops[front]) - 1
        trains[front], trains[back] = trains[front] + trains[back], ()
        rides = [
            Ride(r.block, front, r.board + shift, r.alight + shift) if r.train == back else r
            for r in self.rides
        ]
        return replace(
            self, trains=tuple(trains), rides=tuple(rides), used_trains=self.used_trains | {front, back}
        )

    def board(self, block: Block, train: int, stop: int) -> "Draft":
        """Puts the block aboard for one link."""
        ride = Ride(block, train, stop, stop + 1)
        return replace(self, rides=(*self.rides, ride), used_trains=self.used_trains | {train})

    def ride_on(self) -> "Draft":
        *others, ride = self.rides
        return replace(self, rides=(*others, replace(ride, alight=ride.alight + 1)))

    def work_events(self) -> set[tuple[int, int]]:
        handled = {(ride.train, stop) for ride in self.rides for stop in (ride.board, ride.alight)}
        return {(train, stop) for train, stop in handled if 0 < stop < len(self.stops[train]) - 1}


class Reference:
    """With `rebates`, the search assumes that the rest of a path never wins back more than that amount.

    Without, it is exhaustive, and only tiny instances finish.
    """

    def __init__(self, instance: Instance, rebates: float | None = None) -> None:
        self.instance, self.parameters, self.rebates = instance, instance.parameters, rebates
        self.links = {(link.origin, link.destination): link for link in instance.links}
        self.links |= {(b, a): link for (a, b), link in self.links.items()}
        self.yard_costs = yard_costs(instance)
        self.distances = {yard.id: self._distances_from(yard.id) for yard in instance.yards}
        self.runs = [
            Run(segment.id, yards)
            for segment in instance.segments
            for path in (
                [segment.path] if segment.path else self._shortest((segment.origin,), segment.destination)
            )
            for yards in (path, path[::-1])
        ]

    def decode(self, order: Iterable[str]) -> Plan:
        blocks = {block.id: block for block in self.instance.blocks}
        draft = Draft()
        for block in order:
            draft = self.insert(draft, blocks[block])
        trips: dict[str, list[Leg]] = {}
        for ride in draft.rides:
            trips.setdefault(ride.block.id, []).append(Leg(f"T{ride.train}", ride.board, ride.alight))
        return Plan(
            tuple(Train(f"T{train}", runs) for train, runs in enumerate(draft.trains) if runs),
            tuple(Trip(block, tuple(legs)) for block, legs in trips.items()),
        )

    def draft_of(self, plan: Plan) -> Draft:
        blocks = {block.id: block for block in self.instance.blocks}
        numbers = {train.id: number for number, train in enumerate(plan.trains)}
        rides = [
            Ride(blocks[t.id], numbers[leg.train], leg.board, leg.alight)
            for t in plan.blocks
            for leg in t.legs
        ]
        return Draft(tuple(train.runs for train in plan.trains), tuple(rides))

    def insert(self, draft: Draft, block: Block) -> Draft:
        """The cheapest plan that adds `block` to `draft`, or `draft` itself if missing the block is cheaper."""
        best, lowest = draft, self.cost(draft)
        queue: list[tuple[float, int, Draft]] = []
        arrival = count()

        def consider(drafts: Iterable[Draft]) -> None:
            for candidate in filter(self._fits, drafts):
                heapq.heappush(queue, (self._least_final_cost(candidate), next(arrival), candidate))

        consider(self._boardings(draft, block, block.origin))
        while queue and queue[0][0] < lowest:
            aboard = heapq.heappop(queue)[2]
            consider(self._continuations(aboard))
            for landed in filter(self._keeps_train_limits, self._alightings(aboard)):
                if landed.yard != block.destination:
                    consider(self._boardings(landed, block, landed.yard))
                elif (cost := self.cost(landed)) < lowest:
                    best, lowest = landed, cost
        return Draft(best.trains, best.rides)

    def _new_runs(self, draft: Draft) -> list[Run]:
        return [run for run in self.runs if run.segment not in draft.opened_segments]

    def _boardings(self, draft: Draft, block: Block, yard: str) -> Iterator[Draft]:
        for train in draft.unused_trains():
            for stop, at in enumerate(draft.stops[train][:-1]):
                if at == yard:
                    yield replace(draft, on_new_run=False).board(block, train, stop)
        new = len(draft.trains)
        for run in self._new_runs(draft):
            for stop, at in enumerate(run.path[:-1]):
                if at == yard:
                    aboard = draft.open(run).board(block, new, stop)
                    yield aboard
                    yield from (
                        aboard.join(t, new)
                        for t in draft.unused_trains()
                        if draft.stops[t][-1] == run.path[0]
                    )

    def _continuations(self, draft: Draft) -> Iterator[Draft]:
        ride = draft.rides[-1]
        if ride.alight < len(draft.stops[ride.train]) - 1:
            yield draft.ride_on()
            return
        for train in draft.unused_trains():
            if draft.stops[train][0] == draft.yard:
                yield replace(draft, on_new_run=False).join(ride.train, train).ride_on()
        for run in self._new_runs(draft):
            if run.path[0] == draft.yard:
                yield draft.open(run).join(ride.train, len(draft.trains)).ride_on()

    def _alightings(self, draft: Draft) -> Iterator[Draft]:
        yield draft
        if draft.on_new_run:
            own = draft.rides[-1].train
            yield from (
                draft.join(own, t) for t in draft.unused_trains() if draft.stops[t][0] == draft.stops[own][-1]
            )

    def _fits(self, draft: Draft) -> bool:
        """The limits on links, swaps and distances, which the last step alone can have broken."""
        ride, limits = draft.rides[-1], self.parameters
        link = self.links[draft.stops[ride.train][ride.alight - 1], draft.yard]
        load = [r.block for r in draft.rides if r.train == ride.train and r.board < ride.alight <= r.alight]
        passes = Counter(self.links[pair] for stops in draft.stops for pair in pairwise(stops))
        ridden = sum(
            self._length(draft.stops[r.train][r.board : r.alight + 1])
            for r in draft.rides
            if r.block is ride.block
        )
        shortest = self.distances[ride.block.origin].get(ride.block.destination, math.inf)
        return (
            _within(sum(block.length for block in load), link.max_length)
            and _within(sum(block.weight for block in load), link.max_weight)
            and _within(len(load), limits.max_blocks_per_train)
            and _within(sum(r.block is ride.block for r in draft.rides) - 1, max_swaps(limits, ride.block))
            and _within(ridden, limits.max_block_detour and limits.max_block_detour * shortest)
            and all(_within(times, passed.max_trains) for passed, times in passes.items())
        )

    def _keeps_train_limits(self, draft: Draft) -> bool:
        train, limits = draft.rides[-1].train, self.parameters
        events = sum(worked == train for worked, _ in draft.work_events())
        riders = (
            sum(ride.train == train for ride in draft.rides) if limits.block_limit_scope == "train" else 0
        )
        return (
            _within(events, limits.max_work_events_per_train)
            and _within(riders, limits.max_blocks_per_train)
            and _within(self._length(draft.stops[train]), limits.max_train_distance)
        )

    def cost(self, draft: Draft) -> float:
        return self._lasting_cost(draft) + self._refundable_cost(draft)

    def _lasting_cost(self, draft: Draft) -> float:
        """Distances, work events, reversals, swaps and missed cars."""
        prices = self.parameters
        cost = prices.train_distance_cost * sum(map(self._length, draft.stops))
        cost += sum(
            self.yard_costs[draft.stops[train][stop]].work_event for train, stop in draft.work_events()
        )
        cost += sum(
            self.yard_costs[stops[stop]].reversal for stops in draft.stops for stop in reversals(stops)
        )
        carried = set()
        for ride in draft.rides:
            stops = draft.stops[ride.train][ride.board : ride.alight + 1]
            cost += prices.car_distance_cost * ride.block.cars * self._length(stops)
            cost += self.yard_costs[stops[0]].swap if ride.block.id in carried else 0
            carried.add(ride.block.id)
        return cost + prices.missed_car_cost * sum(
            b.cars for b in self.instance.blocks if b.id not in carried
        )

    def _refundable_cost(self, draft: Draft) -> float:
        """Train starts, terminals and both imbalances: the terms that a further step can lower."""
        first_yards = {segment.id: segment.origin for segment in self.instance.segments}
        crews: Counter[str] = Counter()
        yards: Counter[str] = Counter()
        for runs in filter(None, draft.trains):
            yards[runs[0].path[0]] += 1
            yards[runs[-1].path[-1]] -= 1
            for run in runs:
                crews[run.segment] += 1 if run.path[0] == first_yards[run.segment] else -1
        return (
            self.parameters.train_start_cost * sum(map(bool, draft.trains))
            + sum(
                self.yard_costs[yard].terminal for stops in draft.stops for yard in (*stops[:1], *stops[-1:])
            )
            + self.parameters.crew_imbalance_cost * sum(map(abs, crews.values()))
            + self.parameters.train_imbalance_cost * sum(map(abs, yards.values()))
        )

    def _least_final_cost(self, draft: Draft) -> float:
        block, prices = draft.rides[-1].block, self.parameters
        if block.destination not in self.distances[draft.yard]:
            return math.inf
        to_go = prices.car_distance_cost * block.cars * self.distances[draft.yard][block.destination]
        refundable = self._refundable_cost(draft)
        refund = refundable if self.rebates is None else min(refundable, self.rebates)
        # The block may ride on, and so not make the work event that is counted where it now stands.
        return (
            self._lasting_cost(draft) - self.yard_costs[draft.yard].work_event + to_go + refundable - refund
        )

    def _length(self, yards: tuple[str, ...]) -> float:
        return sum(self.links[pair].distance for pair in pairwise(yards))

    def _distances_from(self, source: str) -> dict[str, float]:
        distances: dict[str, float] = {}
        queue = [(0.0, source)]
        while queue:
            distance, yard = heapq.heappop(queue)
            if yard not in distances:
                distances[yard] = distance
                for (a, b), link in self.links.items():
                    if a == yard:
                        heapq.heappush(queue, (distance + link.distance, b))
        return distances

    def _shortest(self, path: tuple[str, ...], end: str) -> Iterator[tuple[str, ...]]:
        """Every shortest path to `end` that begins with `path`."""
        if self._length(path) + self.distances[path[-1]][end] > self.distances[path[0]][end] + TOLERANCE:
            return
        if path[-1] == end:
            yield path
            return
        for a, b in self.links:
            if a == path[-1] and b not in path:
                yield from self._shortest((*path, b), end)


def _within(amount: float, limit: float | None) -> bool:
    return limit is None or amount <= limit + TOLERANCE
