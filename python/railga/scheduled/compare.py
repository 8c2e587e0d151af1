"""What differs between two scheduled plans. Blocks are paired by their legs, so another id alone is no change."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from railga.comparison import Change, added_and_dropped, rerouted
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Leg, Plan


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    yield from added_and_dropped(
        "service", *([str(run) for run in plan.services] for plan in (before, after))
    )
    for name, legs in _unmatched(after, before):
        yield Change("block", "added", name, after=legs)
    for name, legs in _unmatched(before, after):
        yield Change("block", "dropped", name, before=legs)
    old, new = _trips(before), _trips(after)
    for change in rerouted("shipment", _texts(old), _texts(new), "; "):
        has_same_ways = old.get(change.id, {}).keys() == new.get(change.id, {}).keys()
        yield replace(change, how="resized") if has_same_ways else change


def _text(legs: tuple[Leg, ...]) -> str:
    return ", ".join(map(str, legs))


def _unmatched(plan: Plan, other: Plan) -> Iterator[tuple[str, str]]:
    theirs = Counter(tuple(block.legs) for block in other.blocks)
    for block in plan.blocks:
        theirs[legs := tuple(block.legs)] -= 1
        if theirs[legs] < 0:
            yield block.id, _text(legs)


def _trips(plan: Plan) -> dict[str, dict[str, float]]:
    """The cars of each shipment on each of its ways."""
    legs = {block.id: _text(block.legs) for block in plan.blocks}
    cars: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for trip in plan.itineraries:
        cars[trip.shipment][", then ".join(legs.get(step.block, step.block) for step in trip.steps)] += (
            trip.cars
        )
    return cars


def _texts(cars: Mapping[str, Mapping[str, float]]) -> dict[str, list[str]]:
    return {
        name: [f"{count:.6g} cars {way}" for way, count in sorted(ways.items())]
        for name, ways in cars.items()
    }
