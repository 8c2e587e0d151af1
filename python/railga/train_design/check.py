"""Scores any train-design plan and lists every rule that it breaks. It shares no code with the search.

The cost is counted in arrays. These also show whether any leg or limit is in doubt, and only then are the stops gone
through one by one.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise, repeat
from math import fsum, inf

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railga.network.distances import Distances
from railga.train_design.evaluation import Evaluation, Stop, distance_of, is_forward
from railga.train_design.instance import Block, CrewSegment, Instance, max_swaps, yard_costs
from railga.train_design.plan import Objective, Plan, Run
from railga.verdict import (
    NOT_CHARGED,
    TOLERANCE,
    Verdict,
    Violation,
    above,
    breach,
    exceeds,
    first_of_each,
    repeats,
)

#: What each term of a sum may add to its relative error.
ROUNDING = 2.3e-16


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    return judge(Evaluation(instance, plan))


def judge(moves: Evaluation) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    arrays = _Arrays(moves)
    violations = [*_runs(moves), *_listed(moves)]
    if not arrays.has_sound_legs():
        violations += _blocks(moves)
    if not arrays.is_within_limits():
        violations += _limits(moves)
    return Verdict(_objective(moves, arrays), tuple(violations))


class _Arrays:
    """The stops of all trains in one row, and the legs that are rides on them. Yards, links and blocks are numbers.

    A yard that is not in the instance comes after those that are. A stop that is left by no link has link -1.
    """

    def __init__(self, moves: Evaluation) -> None:
        self.moves, instance = moves, moves.instance
        trains = {name: train.stops for name, train in first_of_each(moves.plan.trains).items()}
        stops = list(chain.from_iterable(trains.values()))
        names = dict.fromkeys(chain((yard.id for yard in instance.yards), stops))
        self.yards = {name: number for number, name in enumerate(names)}
        self.yard, counts = _whole(map(self.yards.__getitem__, stops)), _whole(map(len, trains.values()))
        self.train, ends = np.repeat(np.arange(len(trains)), counts), np.cumsum(counts)
        self.first, self.last = (ends - counts)[counts > 0], ends[counts > 0] - 1
        self.is_inner = np.ones(len(stops), bool)
        self.is_inner[self.first] = self.is_inner[self.last] = False
        numbers = {(link.origin, link.destination): number for number, link in enumerate(instance.links)}
        links = {hop: numbers[link.origin, link.destination] for hop, link in instance.track.items()}
        self.link = _whole(map(links.get, pairwise([*stops, ""]), repeat(-1)))
        self.link[self.last] = -1
        self.distance = np.array([*(link.distance for link in instance.links), 0.0])[self.link]

        self.blocks = [block for name, block in moves.blocks.items() if name in moves.legs]
        legs = [moves.legs[block.id] for block in self.blocks]
        self.leg_counts = _whole(map(len, legs))
        spans = dict(zip(trains, zip((ends - counts).tolist(), counts.tolist(), strict=True), strict=True))
        rides: list[int] = []
        for number, leg in enumerate(chain.from_iterable(legs)):
            first, count = spans.get(leg.train, (0, 0))
            if is_forward(leg, count):
                rides += number, first + leg.board, first + leg.alight
        kept, self.board, self.alight = _whole(rides).reshape(-1, 3).T
        self.block = np.repeat(np.arange(len(legs)), self.leg_counts)[kept]
        self.is_final = kept == np.cumsum(self.leg_counts)[self.block] - 1

        hops = self.alight - self.board
        #: An entry for each block aboard a train as it leaves a stop.
        self.rider = np.repeat(self.block, hops)
        self.leaving = np.arange(hops.sum()) + np.repeat(self.alight - np.cumsum(hops), hops)
        self.works = np.zeros(len(stops), bool)
        self.works[self.board] = self.works[self.alight] = True
        self.works &= self.is_inner

    def aboard(self, measure: str) -> NDArray[np.float64]:
        return np.array([getattr(block, measure) for block in self.blocks], float)[self.rider]

    def has_sound_legs(self) -> bool:
        given, reasons = self.moves.instance.parameters, self.moves.reasons
        if len(self.block) < self.leg_counts.sum() or any(block.id in reasons for block in self.blocks):
            return False
        boards, alights = self.yard[self.board], self.yard[self.alight]
        origins = _whole([self.yards.get(block.origin, -1) for block in self.blocks])
        destinations = _whole([self.yards.get(block.destination, -1) for block in self.blocks])
        return (
            np.array_equal(boards[np.roll(self.is_final, 1)], origins)
            and np.array_equal(alights[self.is_final], destinations)
            and np.array_equal(alights[~self.is_final], np.roll(boards, -1)[~self.is_final])
            and bool(np.all(self.leg_counts - 1 <= _most(max_swaps(given, block) for block in self.blocks)))
        )

    def is_within_limits(self) -> bool:
        given, links = self.moves.instance.parameters, self.moves.instance.links
        lengths, weights, trains = (
            _most([*(getattr(link, name) for link in links), None])
            for name in ("max_length", "max_weight", "max_trains")
        )
        counted = self.leaving if given.block_limit_scope == "link" else self.train[self.board]
        return (
            _is_within(self.train, self.distance, _most([given.max_train_distance]))
            and _is_within(self.train, self.works, _most([given.max_work_events_per_train]))
            and _is_within(counted, np.ones(len(counted)), _most([given.max_blocks_per_train]))
            and _is_within(self.leaving, self.aboard("length"), lengths[self.link])
            and _is_within(self.leaving, self.aboard("weight"), weights[self.link])
            and _is_within(self.link % len(trains), np.ones(len(self.link)), trains)
            and self._has_no_detours()
        )

    def _has_no_detours(self) -> bool:
        if (detour := self.moves.instance.parameters.max_block_detour) is None:
            return True
        ends = [(block.origin, block.destination) for block in self.blocks]
        shortest = Distances.over(self.moves.instance.links).prepare(ends)
        longest = _most(detour * shortest.between(*pair) for pair in ends)
        return _is_within(self.rider, self.distance[self.leaving], longest)


def _whole(numbers: Iterable[int]) -> NDArray[np.int64]:
    return np.fromiter(numbers, np.int64)


def _most(limits: Iterable[float | None]) -> NDArray[np.float64]:
    return np.array([inf if limit is None else limit for limit in limits], float)


def _is_within(groups: NDArray[np.int64], amounts: ArrayLike, limits: NDArray[np.float64]) -> bool:
    """Whether each group's sum keeps its limit, or the one limit of all, however that sum is rounded."""
    sums, terms = np.bincount(groups, amounts, len(limits)), np.bincount(groups, minlength=len(limits))
    return bool(np.all(sums * (1 + ROUNDING * terms) - limits <= TOLERANCE))


def _objective(moves: Evaluation, arrays: _Arrays) -> Objective:
    given, costs, yard = moves.instance.parameters, yard_costs(moves.instance), arrays.yard

    shares = np.array([moves.shares.get(name, 1) for name in first_of_each(moves.plan.trains)], float)
    share, count = shares[arrays.train], len(arrays.yards)

    def charge(cost: str, stops: NDArray[np.int64] | NDArray[np.bool_], *, is_daily: bool = False) -> float:
        prices = np.zeros(count)
        prices[: len(costs)] = [getattr(its, cost) for its in costs.values()]
        return fsum((prices[yard[stops]] * (1 if is_daily else share[stops])).tolist())

    prices_reversals = given.reversal_cost > 0 or any(
        y.reversal_cost is not None for y in moves.instance.yards
    )
    reversals = charge("reversal", arrays.is_inner & (np.roll(yard, 1) == np.roll(yard, -1)))
    starts, ends = (np.bincount(yard[stops], share[stops], count) for stops in (arrays.first, arrays.last))
    return Objective(
        train_start=given.train_start_cost * fsum(shares.tolist())
        + charge("terminal", np.concatenate([arrays.first, arrays.last])),
        train_distance=given.train_distance_cost * fsum((arrays.distance * share).tolist()),
        car_distance=given.car_distance_cost
        * fsum((arrays.distance[arrays.leaving] * arrays.aboard("cars")).tolist()),
        work_events=charge("work_event", arrays.works),
        swaps=charge("swap", arrays.alight[~arrays.is_final], is_daily=True),
        missed=given.missed_car_cost * fsum(block.cars for block in moves.missed),
        crew_imbalance=given.crew_imbalance_cost * sum(abs(a - b) for a, b in moves.crews.values()),
        train_imbalance=given.train_imbalance_cost * float(abs(starts - ends).sum()),
        reversals=reversals if prices_reversals else NOT_CHARGED,
    )


def _runs(moves: Evaluation) -> Iterator[Violation]:
    instance, segments = moves.instance, {segment.id: segment for segment in moves.instance.segments}
    used = {run.segment for train in moves.plan.trains for run in train.runs}
    free = [(s.origin, s.destination) for s in instance.segments if s.path is None and s.id in used]
    shortest = Distances.over(instance.links if free else ()).prepare(free)
    yield from repeats("train", "trains", moves.plan.trains)
    # Many trains make the same run.
    sound: set[tuple[str, tuple[str, ...]]] = set()
    for name, train in first_of_each(moves.plan.trains).items():
        if not train.runs:
            yield breach("empty_train", f"train {name} has no runs", train=name)
        here = None
        for number, run in enumerate(train.runs, 1):
            if (made := (run.segment, tuple(run.path))) not in sound:
                where = f"run {number} of train {name}"
                yield from (
                    found := list(_run(instance, run, segments.get(run.segment), shortest, where, name))
                )
                sound.update([] if found else [made])
            if run.path and here is not None and run.path[0] != here:
                message = f"run {number} of train {name} starts at {run.path[0]}, but the train is at {here}"
                yield breach("runs_join", message, train=name, yard=[here, run.path[0]])
            here = run.path[-1] if run.path else here


def _run(
    instance: Instance, run: Run, segment: CrewSegment | None, shortest: Distances, where: str, train: str
) -> Iterator[Violation]:
    path, named = tuple(run.path), {"train": train, "segment": run.segment}
    gaps = [hop for hop in pairwise(path) if hop not in instance.track]
    for a, b in gaps:
        yield breach(
            "unknown_link", f"{where} goes from {a} to {b}, which no link joins", train=train, yard=[a, b]
        )
    if segment is None:
        yield breach(
            "unknown_segment", f"{where} is on segment {run.segment}, which is not in the instance", **named
        )
    elif not path or {path[0], path[-1]} != {segment.origin, segment.destination}:
        ends = f"{segment.origin} and {segment.destination}"
        yield breach(
            "whole_segment", f"{where} does not run between {ends}, the ends of segment {segment.id}", **named
        )
    elif segment.path is not None:
        if (path if path[0] == segment.origin else path[::-1]) != segment.path:
            yield breach(
                "segment_path", f"{where} leaves its segment's path, {' > '.join(segment.path)}", **named
            )
    elif not gaps:
        distance = fsum(instance.track[hop].distance for hop in pairwise(path))
        if exceeds(distance, least := shortest.between(segment.origin, segment.destination)):
            message = f"{where} covers {distance:.12g}; a shortest path is {least:.12g}"
            yield breach("segment_path", message, distance, least, **named)
        elif len(set(path)) < len(path):
            yield breach(
                "segment_path", f"{where} passes a yard twice, which a shortest path does not", **named
            )


def _listed(moves: Evaluation) -> Iterator[Violation]:
    plan = moves.plan
    yield from (*repeats("block", "blocks", plan.blocks), *repeats("block", "missed", plan.missed))
    for name in dict.fromkeys(entry.id for entries in (plan.blocks, plan.missed) for entry in entries):
        if name not in moves.blocks:
            yield breach("unknown_block", f"block {name} is not in the instance", block=name)


def _blocks(moves: Evaluation) -> Iterator[Violation]:
    given = moves.instance.parameters
    for name, rides in moves.rides.items():
        yield from _legs(moves, block := moves.blocks[name])
        rule = "max_swaps_per_block" if block.max_swaps is None else "max_swaps"
        yield from above(
            rule, f"block {name} has {{}} swaps", len(rides) - 1, max_swaps(given, block), block=name
        )
        if name in moves.reasons:
            yield breach("carried_and_missed", f"block {name} has legs and is listed as missed", block=name)


def _legs(moves: Evaluation, block: Block) -> Iterator[Violation]:
    here: str | None = block.origin
    for number, (leg, stops) in enumerate(zip(moves.legs[block.id], moves.rides[block.id], strict=True), 1):
        where, named = f"leg {number} of block {block.id}", {"block": block.id, "train": leg.train}
        if leg.train not in moves.trains:
            yield breach(
                "unknown_train", f"{where} is on train {leg.train}, which is not in the plan", **named
            )
        elif not stops:
            message = (
                f"{where} rides from stop {leg.board} to stop {leg.alight}, which is not forward along the "
                f"{len(moves.trains[leg.train])} stops of train {leg.train}, numbered from 0"
            )
            yield breach("leg_stops", message, **named)
        elif here is not None and stops[0].yard != here:
            message = f"{where} boards at {stops[0].yard}, but the block is at {here}"
            yield breach("legs_join", message, **named, yard=[here, stops[0].yard])
        here = stops[-1].yard if stops else None
    if here is not None and here != block.destination:
        message = f"block {block.id} ends at {here}, not at {block.destination}"
        yield breach("legs_join", message, block=block.id, yard=[here, block.destination])


def _limits(moves: Evaluation) -> Iterator[Violation]:
    for name, stops in moves.trains.items():
        yield from _train_limits(moves.instance, name, stops)
    for (a, b), stops in moves.passes.items():
        said, most = f"link {a} - {b} is traversed {{}} times", moves.instance.track[a, b].max_trains
        yield from above("max_trains", said, len(stops), most, link=(a, b))
    for name, (distance, least) in moves.detours.items():
        longest = (moves.instance.parameters.max_block_detour or 1) * least
        yield from above("max_block_detour", f"block {name} rides {{}}", distance, longest, block=name)


def _train_limits(instance: Instance, name: str, stops: list[Stop]) -> Iterator[Violation]:
    given, per_link = instance.parameters, instance.parameters.block_limit_scope == "link"
    riders = 0 if per_link else len({block.id for stop in stops for block in stop.pick_ups})
    for rule, said, amount in (
        ("max_train_distance", "runs {}", distance_of(stops)),
        ("max_work_events_per_train", "has {} work events", sum(stop.work_event for stop in stops)),
        ("max_blocks_per_train", "carries {} blocks in all", riders),
    ):
        yield from above(rule, f"train {name} {said}", amount, getattr(given, rule), train=name)
    for number, (stop, ahead) in enumerate(pairwise(stops)):
        if (link := stop.link) is None or not stop.load:
            continue
        for rule, what, amount, limit in (
            ("max_length", "length", fsum([block.length for block in stop.load]), link.max_length),
            ("max_weight", "weight", fsum([block.weight for block in stop.load]), link.max_weight),
            (
                "max_blocks_per_train",
                "block count",
                len(stop.load),
                given.max_blocks_per_train if per_link else None,
            ),
        ):
            if exceeds(amount, limit):
                where = f"from {stop.yard} (stop {number}) to {ahead.yard}"
                message = f"train {name} has a {what} of {amount:.12g} {where}; the limit is {limit:.12g}"
                yield breach(rule, message, amount, limit, train=name, link=(stop.yard, ahead.yard))
