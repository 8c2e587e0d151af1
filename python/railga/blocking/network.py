"""A blocking instance as the Rust core holds it, and plans on their way to and from the core."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from railga._core import Blocking
from railga.blocking.instance import Instance
from railga.blocking.plan import Pair
from railga.engine.job import Job, unlimited_job
from railga.errors import InputError
from railga.network.arrays import Floats, Numbers, by_first_column, ends, floats, limits, numbers

Paths = Mapping[str, tuple[str, ...]]

#: A long search may come to keep the distance between every two yards.
MOST_YARDS = 8000


@dataclass(frozen=True)
class Arrays:
    yards: Floats  # max blocks, max cars, handling cost, block cost
    link_ends: Numbers
    links: Floats  # distance
    shipment_ends: Numbers
    shipments: Floats  # cars
    candidates: tuple[Numbers, Floats] | None  # ends; most cars
    rules: Sequence[float]  # the parameters, in their order


@dataclass(frozen=True)
class Haulage:
    """What blocks cost to haul, in place of the cost of distance. rust/core/blocking/model.rs explains the fields."""

    car_rate: float
    most_per_car: float = math.inf
    per_block: float = 0.0
    block_rate: float = 0.0
    known_ends: Numbers = field(default_factory=lambda: numbers([], 2))
    known: Floats = field(default_factory=lambda: floats([], 2))


class Network:
    def __init__(self, instance: Instance, job: Job | None = None) -> None:
        if len(instance.yards) > MOST_YARDS:
            raise InputError(
                f"blocking takes at most {MOST_YARDS:,} yards; merge those that only pass traffic on"
            )
        self.instance = instance
        self.yard_numbers = {yard.id: number for number, yard in enumerate(instance.yards)}
        self.shipment_numbers = {shipment.id: number for number, shipment in enumerate(instance.shipments)}
        self.arrays = self._arrays()
        self.core = Blocking(self.arrays, (job or unlimited_job()).early_budget())
        self.locked: Paths = {}
        self.required: Sequence[Pair] = ()

    def lock(self, paths: Paths, required: Sequence[Pair] = ()) -> None:
        """`required` are blocks that must be built, beyond those of `paths`."""
        self.locked, self.required = paths, required
        self.core.lock(
            self.arrays_of(paths), numbers([[self.yard_numbers[y] for y in pair] for pair in required], 2)
        )

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance,), (self.locked, self.required)

    def __setstate__(self, state: tuple[Paths, Sequence[Pair]]) -> None:
        self.lock(*state)

    def distance(self, origin: str, destination: str) -> float:
        return self.core.distance(self.yard_numbers[origin], self.yard_numbers[destination])

    @cached_property
    def _candidates(self) -> dict[tuple[str, str], float | None]:
        most = self.instance.parameters.max_block_cars
        blocks = self.instance.candidate_blocks or ()
        return {(b.origin, b.destination): most if b.max_cars is None else b.max_cars for b in blocks}

    def capacity(self, origin: str, destination: str) -> float:
        """The most cars in a block; -1 if it may not be built."""
        if self.instance.candidate_blocks is None:
            return limits(self.instance.parameters.max_block_cars)[0]
        return limits(self._candidates.get((origin, destination), -1))[0]

    def arrays_of(self, paths: Paths) -> Numbers:
        return numbers(
            [(self.shipment_numbers[s], self.yard_numbers[y]) for s, path in paths.items() for y in path], 2
        )

    def paths(self, array: Numbers) -> Paths:
        shipments, yards = self.instance.shipments, list(self.yard_numbers)
        return {shipments[number].id: path for number, path in by_first_column(array, yards)}

    def _arrays(self) -> Arrays:
        instance, given, yards = self.instance, self.instance.parameters, self.yard_numbers
        blocks = instance.candidate_blocks
        capacities = floats([[self.capacity(block.origin, block.destination)] for block in blocks or ()], 1)
        return Arrays(
            yards=floats(
                [limits(y.max_blocks, y.max_cars, y.handling_cost, y.block_cost) for y in instance.yards], 4
            ),
            link_ends=ends(instance.links, yards),
            links=floats([[link.distance] for link in instance.links], 1),
            shipment_ends=ends(instance.shipments, yards),
            shipments=floats([[shipment.cars] for shipment in instance.shipments], 1),
            candidates=None if blocks is None else (ends(blocks, yards), capacities),
            rules=limits(
                given.car_distance_cost,
                given.max_reclassifications,
                given.max_detour,
                given.min_block_cars,
                given.max_block_cars,
                given.same_next_block,
                given.unserved_car_cost,
            ),
        )
