"""A blocking instance as the Rust core holds it, and plans on their way to and from the core."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from railga._core import Blocking
from railga.arrays import Floats, Numbers, ends, floats, limits, numbers
from railga.blocking.instance import Instance
from railga.errors import InputError

Paths = Mapping[str, tuple[str, ...]]

#: The core keeps tables by pair of yards.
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


class Network:
    def __init__(self, instance: Instance, threads: int = 1) -> None:
        if len(instance.yards) > MOST_YARDS:
            raise InputError(
                f"blocking takes at most {MOST_YARDS:,} yards; merge those that only pass traffic on"
            )
        self.instance = instance
        self.yard_numbers = {yard.id: number for number, yard in enumerate(instance.yards)}
        self.shipment_numbers = {shipment.id: number for number, shipment in enumerate(instance.shipments)}
        self.arrays = self._arrays()
        self.core = Blocking(self.arrays, threads)
        self.locked: Paths = {}

    def lock(self, paths: Paths) -> None:
        self.locked = paths
        self.core.lock(self.arrays_of(paths))

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance,), (self.locked,)

    def __setstate__(self, state: tuple[Paths]) -> None:
        self.lock(*state)

    @cached_property
    def distances(self) -> Floats:
        """By origin and destination."""
        return self.core.distances().reshape(len(self.yard_numbers), len(self.yard_numbers))

    def distance(self, origin: str, destination: str) -> float:
        return float(self.distances[self.yard_numbers[origin], self.yard_numbers[destination]])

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
        found = defaultdict(list)
        for shipment, yard in array.tolist():
            found[self.instance.shipments[shipment].id].append(self.instance.yards[yard].id)
        return {shipment: tuple(path) for shipment, path in found.items()}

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
