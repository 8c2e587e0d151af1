"""A blocking instance as the Rust core holds it, and plans on their way to and from the core."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from railga._core import Blocking
from railga.blocking.instance import Instance, classes_of, limits_links, unserved_car_cost
from railga.blocking.plan import Choices, Key, Yards
from railga.blocking.source import source_rules
from railga.engine.job import Job
from railga.errors import InputError
from railga.network.arrays import Floats, Numbers, by_first_column, ends, floats, limits, numbers

#: Rows of (shipment, yard) along each path; each shipment's served cars; rows of (origin, destination, class, yard)
#: along each block's route.
Solution = tuple[Numbers, Floats, Numbers]

#: A long search may come to keep the distance from every yard that handles cars to every other.
MOST_YARDS = 8000


@dataclass(frozen=True)
class Arrays:
    yards: Floats  # max blocks, max cars, max reclassified cars, handling cost, block cost, owner
    link_ends: Numbers
    links: Floats  # distance, max cars each way and both ways
    classes: Floats  # max reclassifications, takes track
    shipment_ends: Numbers
    shipments: Floats  # cars, class, unserved car cost
    candidates: tuple[Numbers, Floats] | None  # ends; most cars
    block_sizes: Floats  # min distance, min cars
    block_distances: tuple[Numbers, Floats]
    rules: Sequence[float]  # the fields of `Rules` in rust/core/blocking/instance.rs


class BlockLimits(NamedTuple):
    """`max_cars` is below 0 for a block that may not be built."""

    min_cars: float
    max_cars: float
    longest: float


@dataclass(frozen=True)
class Haulage:
    """What blocks cost to haul, in place of distance. rust/core/blocking/model/costs.rs explains the fields."""

    car_rate: float
    most_per_car: float = math.inf
    per_block: float = 0.0
    block_rate: float = 0.0


class Network:
    def __init__(self, instance: Instance, job: Job | None = None) -> None:
        terminals = {end for s in instance.shipments for end in (s.origin, s.destination)}
        working = sum(yard.max_reclassified_cars != 0 or yard.id in terminals for yard in instance.yards)
        if working * len(instance.yards) > MOST_YARDS**2:
            raise InputError(
                f"blocking takes at most {MOST_YARDS:,} yards; merge those that only pass traffic on"
            )
        self.instance = instance
        self.yard_numbers = {yard.id: number for number, yard in enumerate(instance.yards)}
        self.shipment_numbers = {shipment.id: number for number, shipment in enumerate(instance.shipments)}
        self.classes = classes_of(instance)
        self.class_numbers = {name: number for number, name in enumerate(self.classes)}
        self.whole_cars = source_rules(instance).whole_cars
        self.arrays = self._arrays()
        self.core = Blocking(self.arrays, (job or Job()).early_budget())
        self.locked = Choices()
        self.required: Sequence[Key] = ()
        self.is_routed = limits_links(instance)

    def lock(self, choices: Choices, required: Sequence[Key] = ()) -> None:
        """`required` are blocks that must be built, beyond those of `choices`."""
        self.locked, self.required = choices, required
        self.is_routed |= bool(choices.routes)
        self.core.lock(self.solution_of(choices), self._keys(required), self._keys(choices.routes))

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance,), (self.locked, self.required)

    def __setstate__(self, state: tuple[Choices, Sequence[Key]]) -> None:
        self.lock(*state)

    def numbered(self, key: Key) -> tuple[int, int, int]:
        return (
            self.yard_numbers[key.origin],
            self.yard_numbers[key.destination],
            self.class_numbers[key.traffic_class],
        )

    def _keys(self, keys: Iterable[Key]) -> Numbers:
        return numbers(list(map(self.numbered, keys)), 3)

    def named(self, yards: Iterable[int]) -> Yards:
        return tuple(self.instance.yards[yard].id for yard in yards)

    def distance(self, origin: str, destination: str) -> float:
        return self.core.distance(self.yard_numbers[origin], self.yard_numbers[destination])

    def limits(self, key: Key) -> BlockLimits:
        return BlockLimits(
            *self.core.block_limits(self.yard_numbers[key.origin], self.yard_numbers[key.destination])
        )

    def shortest_route(self, key: Key) -> Yards:
        return self.named(
            self.core.shortest_route(self.yard_numbers[key.origin], self.yard_numbers[key.destination])
        )

    def solution_of(self, choices: Choices) -> Solution:
        shipments, yards = self.shipment_numbers, self.yard_numbers
        paths = [(shipments[name], yards[yard]) for name, path in choices.paths.items() for yard in path]
        cars = [
            [choices.cars.get(s.id, s.cars) if s.id in choices.paths else 0.0]
            for s in self.instance.shipments
        ]
        routes = [
            (*self.numbered(key), yards[yard]) for key, route in choices.routes.items() for yard in route
        ]
        return numbers(paths, 2), floats(cars, 1), numbers(routes, 4)

    def choices(self, solution: Solution) -> Choices:
        (paths, cars, routes), shipments = solution, self.instance.shipments
        yards, classes = list(self.yard_numbers), list(self.classes)
        in_part = ((cars[:, 0] > 0) & (cars[:, 0] < self.arrays.shipments[:, 0])).nonzero()[0].tolist()
        return Choices(
            {shipments[number].id: path for number, path in by_first_column(paths, yards)},
            {shipments[number].id: float(cars[number, 0]) for number in in_part},
            {
                Key(yards[a], yards[b], classes[kind]): tuple(yards[row[3]] for row in rows)
                for (a, b, kind), rows in groupby(routes.tolist(), lambda row: row[:3])
            },
        )

    def _arrays(self) -> Arrays:
        instance, given, yards = self.instance, self.instance.parameters, self.yard_numbers
        blocks, own = instance.candidate_blocks, instance.block_distances or ()
        capacities = [
            limits(given.max_block_cars if b.max_cars is None else b.max_cars) for b in blocks or ()
        ]
        owners: dict[str | None, int] = {
            y.owner: n for n, y in enumerate(instance.yards) if y.owner is not None
        }
        matrix_ends, matrix = source_rules(instance).matrix.arrays(yards)
        return Arrays(
            yards=floats(
                [
                    limits(
                        y.max_blocks,
                        y.max_cars,
                        y.max_reclassified_cars,
                        y.handling_cost,
                        y.block_cost,
                        owners.get(y.owner),
                    )
                    for y in instance.yards
                ],
                6,
            ),
            link_ends=ends(instance.links, yards),
            links=floats([limits(k.distance, k.max_cars, k.max_cars_both_ways) for k in instance.links], 3),
            classes=floats(
                [limits(row.max_reclassifications, row.takes_track) for row in self.classes.values()], 2
            ),
            shipment_ends=ends(instance.shipments, yards),
            shipments=floats(
                [
                    limits(s.cars, self.class_numbers[s.traffic_class or ""], unserved_car_cost(given, s))
                    for s in instance.shipments
                ],
                3,
            ),
            candidates=None if blocks is None else (ends(blocks, yards), floats(capacities, 1)),
            block_sizes=floats(
                sorted([size.min_distance, size.min_cars] for size in instance.block_sizes or ()), 2
            ),
            block_distances=(
                np.concatenate([matrix_ends, ends(own, yards)]),
                np.concatenate([matrix, floats([[row.distance] for row in own], 1)]),
            ),
            rules=limits(
                given.car_distance_cost,
                given.interchange_car_cost or 0.0,
                given.max_detour,
                given.max_block_detour,
                given.min_block_cars,
                given.max_block_cars,
                given.same_next_block,
                given.partial_service,
                self.whole_cars,
            ),
        )
