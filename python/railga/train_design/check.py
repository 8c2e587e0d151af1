"""Scores any train-design plan and lists every rule that it breaks. It shares no code with the search.

A broken plan is scored as far as it makes sense: the second use of an id, a leg that is on no train and a hop
that is on no link are reported and then cost nothing.
"""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import pairwise
from numbers import Integral
from typing import TypeVar

from railga.network.distances import Distances
from railga.train_design.instance import Block, CrewSegment, Instance, Link, max_swaps, yard_costs
from railga.train_design.plan import Leg, Missed, Objective, Plan, Run, Train, Trip, reversals
from railga.verdict import NOT_CHARGED, Verdict, Violation, exceeds

Entry = TypeVar("Entry", Train, Trip, Missed)


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    return _Checker(instance).verdict(plan)


@dataclass
class _Journey:
    """A train as it runs. Hop `i` goes from stop `i` to stop `i + 1`, over `links[i]`, with `loads[i]`."""

    stops: tuple[str, ...]
    links: list[Link | None]
    loads: list[list[Block]]
    worked: set[int] = field(default_factory=set)

    @property
    def work_events(self) -> list[str]:
        return [self.stops[stop] for stop in self.worked - {0, len(self.stops) - 1}]

    def distance(self, hops: slice = slice(None)) -> float:
        return math.fsum(link.distance for link in self.links[hops] if link)


class _Checker:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.parameters = instance.parameters
        self.segments = {segment.id: segment for segment in instance.segments}
        self.yard_costs = yard_costs(instance)
        self.track: dict[str, dict[str, Link]] = {yard.id: {} for yard in instance.yards}
        for link in instance.links:
            self.track[link.origin][link.destination] = self.track[link.destination][link.origin] = link
        self.shortest: dict[str, float] = {}
        self.crew_balance: Counter[str] = Counter()
        self.swaps: list[str] = []
        self.rides: list[tuple[Block, float]] = []
        self.violations: list[Violation] = []

    def breach(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, message))

    def verdict(self, plan: Plan) -> Verdict[Objective]:
        journeys = {name: self.follow(train) for name, train in self.by_id(plan.trains, "trains").items()}
        trips, listed = self.by_id(plan.blocks, "blocks"), self.by_id(plan.missed, "missed")
        blocks = {block.id: block for block in self.instance.blocks}
        for name in {**trips, **listed}:
            if name not in blocks:
                self.breach("unknown_block", f"block {name} is not in the instance")
        missed = []
        for block in blocks.values():
            if block.id in trips and trips[block.id].legs:
                self.carry(block, trips[block.id].legs, journeys)
                if block.id in listed:
                    self.breach("carried_and_missed", f"block {block.id} has legs and is listed as missed")
            else:
                missed.append(block)
        for name, journey in journeys.items():
            self.check_train_limits(name, journey)
        self.check_traffic(journeys.values())
        self.check_detours()
        return Verdict(self.objective(list(journeys.values()), missed), tuple(self.violations))

    def by_id(self, entries: Iterable[Entry], table: str) -> dict[str, Entry]:
        found: dict[str, Entry] = {}
        for entry in entries:
            if entry.id in found:
                self.breach("repeated_id", f"{entry.id} is in the plan's {table} more than once")
            found.setdefault(entry.id, entry)
        return found

    def link(self, a: str, b: str) -> Link | None:
        return self.track.get(a, {}).get(b)

    def follow(self, train: Train) -> _Journey:
        if not train.runs:
            self.breach("empty_train", f"train {train.id} has no runs")
        here = None
        for number, run in enumerate(train.runs, 1):
            where = f"run {number} of train {train.id}"
            self.check_run(run, where)
            if run.path and here is not None and run.path[0] != here:
                self.breach("runs_join", f"{where} starts at {run.path[0]}, but the train is at {here}")
            here = run.path[-1] if run.path else here
        stops = train.stops
        links = [self.link(a, b) for a, b in pairwise(stops)]
        return _Journey(stops, links, [[] for _ in links])

    def check_run(self, run: Run, where: str) -> None:
        path = tuple(run.path)
        links = [self.link(a, b) for a, b in pairwise(path)]
        for (a, b), link in zip(pairwise(path), links, strict=True):
            if link is None:
                self.breach("unknown_link", f"{where} goes from {a} to {b}, which no link joins")
        segment = self.segments.get(run.segment)
        if segment is None:
            self.breach(
                "unknown_segment", f"{where} is on segment {run.segment}, which is not in the instance"
            )
            return
        if not path or {path[0], path[-1]} != {segment.origin, segment.destination}:
            ends = f"{segment.origin} and {segment.destination}"
            self.breach(
                "whole_segment", f"{where} does not run between {ends}, the ends of segment {segment.id}"
            )
            return
        forward = path[0] == segment.origin
        self.crew_balance[segment.id] += 1 if forward else -1
        if segment.path is not None:
            if (path if forward else path[::-1]) != segment.path:
                self.breach("segment_path", f"{where} leaves its segment's path, {' > '.join(segment.path)}")
        elif all(links):
            distance, least = math.fsum(link.distance for link in links if link), self.least_distance(segment)
            if exceeds(distance, least):
                self.breach(
                    "segment_path", f"{where} covers {distance:.12g}; a shortest path is {least:.12g}"
                )
            elif len(set(path)) < len(path):
                self.breach("segment_path", f"{where} passes a yard twice, which a shortest path does not")

    def least_distance(self, segment: CrewSegment) -> float:
        """Dijkstra's algorithm, stopped at the far end, which a valid instance lets it reach."""
        queue = [(0.0, segment.origin)]
        settled = set()
        while segment.id not in self.shortest:
            distance, yard = heappop(queue)
            if yard == segment.destination:
                self.shortest[segment.id] = distance
            elif yard not in settled:
                settled.add(yard)
                for neighbour, link in self.track[yard].items():
                    if neighbour not in settled:
                        heappush(queue, (distance + link.distance, neighbour))
        return self.shortest[segment.id]

    def carry(self, block: Block, legs: tuple[Leg, ...], journeys: dict[str, _Journey]) -> None:
        here: str | None = block.origin
        distance = 0.0
        for number, leg in enumerate(legs, 1):
            where = f"leg {number} of block {block.id}"
            journey = self.ridden(leg, where, journeys)
            if journey is None:
                here = None
                continue
            start = journey.stops[leg.board]
            if here is not None and start != here:
                self.breach("legs_join", f"{where} boards at {start}, but the block is at {here}")
            here = journey.stops[leg.alight]
            journey.worked.update((leg.board, leg.alight))
            for load in journey.loads[leg.board : leg.alight]:
                load.append(block)
            if number < len(legs):
                self.swaps.append(here)
            if self.parameters.max_block_detour is not None:
                distance += journey.distance(slice(leg.board, leg.alight))
        self.rides.append((block, distance))
        if here is not None and here != block.destination:
            self.breach("legs_join", f"block {block.id} ends at {here}, not at {block.destination}")
        if exceeds(len(legs) - 1, limit := max_swaps(self.parameters, block)):
            rule = "max_swaps_per_block" if block.max_swaps is None else "max_swaps"
            self.breach(rule, f"block {block.id} has {len(legs) - 1} swaps; the limit is {limit}")

    def check_detours(self) -> None:
        if (detour := self.parameters.max_block_detour) is None:
            return
        shortest = Distances.over(self.instance.links).prepare(
            (b.origin, b.destination) for b, _ in self.rides
        )
        for block, distance in self.rides:
            if exceeds(distance, longest := detour * shortest.between(block.origin, block.destination)):
                self.breach(
                    "max_block_detour", f"block {block.id} rides {distance:.12g}; the limit is {longest:.12g}"
                )

    def ridden(self, leg: Leg, where: str, journeys: dict[str, _Journey]) -> _Journey | None:
        journey = journeys.get(leg.train)
        if journey is None:
            self.breach("unknown_train", f"{where} is on train {leg.train}, which is not in the plan")
            return None
        whole = isinstance(leg.board, int | Integral) and isinstance(leg.alight, int | Integral)
        if whole and 0 <= leg.board < leg.alight < len(journey.stops):
            return journey
        self.breach(
            "leg_stops",
            f"{where} rides from stop {leg.board} to stop {leg.alight}, which is not forward along the "
            f"{len(journey.stops)} stops of train {leg.train}, numbered from 0",
        )
        return None

    def check_train_limits(self, name: str, journey: _Journey) -> None:
        if (furthest := self.parameters.max_train_distance) is not None and exceeds(
            journey.distance(), furthest
        ):
            self.breach(
                "max_train_distance",
                f"train {name} runs {journey.distance():.12g}; the limit is {furthest:.12g}",
            )
        if exceeds(events := len(journey.work_events), limit := self.parameters.max_work_events_per_train):
            message = f"train {name} has {events} work events; the limit is {limit}"
            self.breach("max_work_events_per_train", message)
        most = self.parameters.max_blocks_per_train
        per_link = self.parameters.block_limit_scope == "link"
        if not per_link and exceeds(riders := len({b.id for load in journey.loads for b in load}), most):
            self.breach(
                "max_blocks_per_train", f"train {name} carries {riders} blocks in all; the limit is {most}"
            )
        for hop, (link, load) in enumerate(zip(journey.links, journey.loads, strict=True)):
            if link is None or not load:
                continue
            for rule, what, value, bound in (
                ("max_length", "length", math.fsum([block.length for block in load]), link.max_length),
                ("max_weight", "weight", math.fsum([block.weight for block in load]), link.max_weight),
                ("max_blocks_per_train", "block count", len(load), most if per_link else None),
            ):
                if exceeds(value, bound):
                    where = f"from {journey.stops[hop]} (stop {hop}) to {journey.stops[hop + 1]}"
                    self.breach(
                        rule, f"train {name} has a {what} of {value:.12g} {where}; the limit is {bound:.12g}"
                    )

    def check_traffic(self, journeys: Iterable[_Journey]) -> None:
        uses = Counter(
            (link.origin, link.destination) for journey in journeys for link in journey.links if link
        )
        for (a, b), count in uses.items():
            if exceeds(count, limit := self.track[a][b].max_trains):
                self.breach("max_trains", f"link {a} - {b} is traversed {count} times; the limit is {limit}")

    def charge(self, cost: str, yards: Iterable[str]) -> float:
        return math.fsum(getattr(self.yard_costs[yard], cost) for yard in yards if yard in self.yard_costs)

    def objective(self, journeys: list[_Journey], missed: list[Block]) -> Objective:
        costs = self.parameters
        hops = [
            (link.distance, load)
            for j in journeys
            for link, load in zip(j.links, j.loads, strict=True)
            if link
        ]
        car_distance = math.fsum([distance * block.cars for distance, load in hops for block in load])
        train_balance = Counter(journey.stops[0] for journey in journeys if journey.stops)
        train_balance.subtract(journey.stops[-1] for journey in journeys if journey.stops)
        terminals = (yard for j in journeys for yard in (*j.stops[:1], *j.stops[-1:]))
        turned = (j.stops[stop] for j in journeys for stop in reversals(j.stops))
        prices_reversals = (
            any(row.reversal_cost is not None for row in self.instance.yards) or costs.reversal_cost > 0
        )
        return Objective(
            train_start=costs.train_start_cost * len(journeys) + self.charge("terminal", terminals),
            train_distance=costs.train_distance_cost * math.fsum(distance for distance, _ in hops),
            car_distance=costs.car_distance_cost * car_distance,
            work_events=self.charge("work_event", (yard for j in journeys for yard in j.work_events)),
            swaps=self.charge("swap", self.swaps),
            missed=costs.missed_car_cost * math.fsum(block.cars for block in missed),
            crew_imbalance=costs.crew_imbalance_cost * sum(map(abs, self.crew_balance.values())),
            train_imbalance=costs.train_imbalance_cost * sum(map(abs, train_balance.values())),
            reversals=self.charge("reversal", turned) if prices_reversals else NOT_CHARGED,
        )
