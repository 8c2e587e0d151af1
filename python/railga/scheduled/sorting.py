"""The core knows a block's route and how often it is built. This names each copy, and shares the cars among them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from railga.engine.matching import fresh_ids
from railga.scheduled.plan import Block, Itinerary, Leg, Plan, Step
from railga.verdict import first_of_each

Route = tuple[Leg, ...]
#: Fewer cars than this are rounding.
NEGLIGIBLE_CARS = 1e-9


class Way(NamedTuple):
    shipment: str
    cars: float
    steps: list[tuple[int, Route]]


def sort_into_blocks(
    copies: Mapping[Route, int], ways: Iterable[Way], capacity: float | None, lock: Plan, start: Plan
) -> tuple[list[Block], list[Itinerary]]:
    names = _names(copies, lock, start)
    room = {name: capacity or math.inf for own in names.values() for name in own}
    trips = list(lock.itineraries)
    for trip in trips:
        for step in trip.steps:
            room[step.block] -= trip.cars
    # The largest go first, so that few are split between two copies.
    for shipment, left, steps in sorted(ways, key=lambda way: -way.cars):
        while left > 0:
            chosen = [_copy_for(left, names[route], room) for _, route in steps]
            cars = min(
                (room[name] for name in chosen if NEGLIGIBLE_CARS < room[name] < left - NEGLIGIBLE_CARS),
                default=left,
            )
            for name in chosen:
                room[name] -= cars
            trips.append(
                Itinerary(shipment, cars, tuple(Step(s[0], n) for s, n in zip(steps, chosen, strict=True)))
            )
            left -= cars
    return [Block(name, route) for route, own in names.items() for name in own], trips


def _copy_for(cars: float, names: list[str], room: Mapping[str, float]) -> str:
    """The first that takes them all, or else the emptiest."""
    return next((name for name in names if room[name] >= cars), None) or max(names, key=room.__getitem__)


def _names(copies: Mapping[Route, int], lock: Plan, start: Plan) -> dict[Route, list[str]]:
    known: dict[Route, list[str]] = defaultdict(list)
    named = first_of_each((*lock.blocks, *start.blocks))
    for block in named.values():
        known[block.legs].append(block.id)
    fresh = fresh_ids("B", named)
    return {
        route: known[route][:wanted] + [next(fresh) for _ in range(wanted - len(known[route]))]
        for route, wanted in copies.items()
    }
