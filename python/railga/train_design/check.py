"""Scores any train-design plan and lists every rule that it breaks. It shares no code with the search."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import fsum

from railga.network.distances import Distances
from railga.train_design.evaluation import Evaluation, Stop, distance_of
from railga.train_design.instance import Block, CrewSegment, Instance, max_swaps, yard_costs
from railga.train_design.plan import Objective, Plan, Run
from railga.verdict import NOT_CHARGED, Verdict, Violation, above, breach, exceeds, first_of_each, repeats


def check(instance: Instance, plan: Plan) -> Verdict[Objective]:
    return judge(Evaluation(instance, plan))


def judge(moves: Evaluation) -> Verdict[Objective]:
    """The plan's cost, term by term, and its breaches."""
    return Verdict(_objective(moves), (*_runs(moves), *_blocks(moves), *_limits(moves)))


def _objective(moves: Evaluation) -> Objective:
    given, costs = moves.instance.parameters, yard_costs(moves.instance)

    def charge(cost: str, yards: Iterable[str]) -> float:
        return fsum(getattr(costs[yard], cost) for yard in yards if yard in costs)

    hops = [(stop.link.distance, stop.load) for stop in moves.stops if stop.link]
    terminals = (moves.starts + moves.ends).elements()
    prices_reversals = given.reversal_cost > 0 or any(
        y.reversal_cost is not None for y in moves.instance.yards
    )
    reversals = charge("reversal", (stop.yard for stop in moves.stops if stop.is_reversal))
    imbalance = sum(abs(moves.starts[yard] - moves.ends[yard]) for yard in moves.starts | moves.ends)
    return Objective(
        train_start=given.train_start_cost * len(moves.trains) + charge("terminal", terminals),
        train_distance=given.train_distance_cost * fsum(distance for distance, _ in hops),
        car_distance=given.car_distance_cost
        * fsum([far * block.cars for far, load in hops for block in load]),
        work_events=charge("work_event", (stop.yard for stop in moves.stops if stop.work_event)),
        swaps=charge("swap", moves.swaps),
        missed=given.missed_car_cost * fsum(block.cars for block in moves.missed),
        crew_imbalance=given.crew_imbalance_cost * sum(abs(a - b) for a, b in moves.crews.values()),
        train_imbalance=given.train_imbalance_cost * imbalance,
        reversals=reversals if prices_reversals else NOT_CHARGED,
    )


def _runs(moves: Evaluation) -> Iterator[Violation]:
    instance, segments = moves.instance, {segment.id: segment for segment in moves.instance.segments}
    used = {run.segment for train in moves.plan.trains for run in train.runs}
    free = [(s.origin, s.destination) for s in instance.segments if s.path is None and s.id in used]
    shortest = Distances.over(instance.links if free else ()).prepare(free)
    yield from repeats("train", "trains", moves.plan.trains)
    for name, train in first_of_each(moves.plan.trains).items():
        if not train.runs:
            yield breach("empty_train", f"train {name} has no runs", train=name)
        here = None
        for number, run in enumerate(train.runs, 1):
            where = f"run {number} of train {name}"
            yield from _run(instance, run, segments.get(run.segment), shortest, where, name)
            if run.path and here is not None and run.path[0] != here:
                message = f"{where} starts at {run.path[0]}, but the train is at {here}"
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


def _blocks(moves: Evaluation) -> Iterator[Violation]:
    plan, given = moves.plan, moves.instance.parameters
    yield from (*repeats("block", "blocks", plan.blocks), *repeats("block", "missed", plan.missed))
    for name in dict.fromkeys(entry.id for entries in (plan.blocks, plan.missed) for entry in entries):
        if name not in moves.blocks:
            yield breach("unknown_block", f"block {name} is not in the instance", block=name)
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
