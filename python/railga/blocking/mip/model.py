"""The integer program of blocking. Its two formulations differ only in how a shipment takes a block."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from railga.blocking.network import Network
from railga.engine.highs.program import Program
from railga.network.arrays import Floats, Numbers, numbers

Path = tuple[int, ...]
Sum = list[tuple[int, float]]


@dataclass(frozen=True)
class Options:
    """What one shipment chooses from: one of some whole paths, or single blocks that must join up."""

    parts: list[Path]
    whole: bool


def _locked(network: Network, shipment: int) -> Options | None:
    path = network.locked.get(network.instance.shipments[shipment].id)
    return None if path is None else Options([tuple(network.yard_numbers[yard] for yard in path)], True)


def path_options(network: Network, most: int) -> tuple[list[Options], int]:
    """Every shipment's legal paths, and how many they are. The list is cut short once they pass `most`."""
    options: list[Options] = []
    size = 0
    for shipment in range(len(network.instance.shipments)):
        paths, complete = network.core.legal_paths(shipment, min(most - size + 1, 20_000))
        options.append(_locked(network, shipment) or Options(list(map(tuple, paths)), True))
        size += len(paths) if complete else most + 1
        if size > most:
            break
    return options, size


def arc_options(network: Network, most: int) -> tuple[list[Options], int]:
    """The same for the blocks that each shipment could take."""
    given, ids = network.instance.parameters, list(network.yard_numbers)
    far = network.core.distance
    options: list[Options] = []
    size = 0
    for shipment, (origin, destination) in enumerate(network.arrays.shipment_ends.tolist()):
        cars, between = network.instance.shipments[shipment].cars, network.core.stopovers(shipment)
        longest = given.max_detour * far(origin, destination) + 1e-6 if given.max_detour else math.inf
        arcs: list[Path] = [
            (a, b)
            for a in (origin, *between)
            for b in (destination, *between)
            if a != b
            and (given.max_reclassifications != 1 or a == origin or b == destination)
            and math.inf > far(origin, a) + far(a, b) + far(destination, b) <= longest
            and cars <= network.capacity(ids[a], ids[b]) + 1e-6
        ]
        options.append(_locked(network, shipment) or Options(arcs, False))
        if (size := size + len(arcs)) > most:
            break
    return options, size


class BlockingModel:
    def __init__(self, network: Network, options: list[Options]) -> None:
        self.network, self.given, self.options = network, network.instance.parameters, options
        self.program = Program(network.core.cost_unit() / 100)
        #: For each block, the columns by which each shipment takes it.
        self.takers: dict[Path, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.columns = [self._add_shipment(shipment, its) for shipment, its in enumerate(options)]
        self._add_blocks()
        for origin, destination in network.required:
            takers = self.takers.get((network.yard_numbers[origin], network.yard_numbers[destination]), {})
            self.program.row([(column, 1) for columns in takers.values() for column in columns], lower=1)
        if self.given.same_next_block:
            self._add_same_next_block()

    def _add_shipment(self, number: int, options: Options) -> list[int]:
        program, network, shipment = self.program, self.network, self.network.instance.shipments[number]
        origin, _ = network.arrays.shipment_ends[number].tolist()
        columns = []
        for part in options.parts:
            distance = sum(network.core.distance(*pair) for pair in pairwise(part))
            handling = sum(network.instance.yards[yard].handling_cost for yard in part[:-1] if yard != origin)
            columns.append(
                program.binary(shipment.cars * (self.given.car_distance_cost * distance + handling))
            )
            for pair in pairwise(part):
                self.takers[pair][number].append(columns[-1])
        may_stay = self.given.unserved_car_cost is not None and shipment.id not in network.locked
        unserved = program.variable(
            shipment.cars * (self.given.unserved_car_cost or 0), int(may_stay), integer=True
        )
        leaving = [
            (column, 1.0) for column, part in zip(columns, options.parts, strict=True) if part[0] == origin
        ]
        program.row([*leaving, (unserved, 1)], 1, 1)
        if not options.whole:
            self._join_up(number, dict(zip(options.parts, columns, strict=True)))
        return columns

    def _join_up(self, number: int, arcs: dict[Path, int]) -> None:
        program, given, far = self.program, self.given, self.network.core.distance
        origin, destination = self.network.arrays.shipment_ends[number].tolist()
        balances: dict[int, Sum] = defaultdict(list)
        for (a, b), column in arcs.items():
            balances[a].append((column, 1))
            balances[b].append((column, -1))
        for yard, terms in balances.items():
            if yard not in (origin, destination):
                program.row(terms, 0, 0)
                program.row([term for term in terms if term[1] > 0], upper=1)
        if given.max_reclassifications is not None:
            program.row([(column, 1) for column in arcs.values()], upper=given.max_reclassifications + 1)
        if given.max_detour is not None and arcs:
            longest = given.max_detour * far(origin, destination) + 5e-7
            program.row([(column, far(*arc)) for arc, column in arcs.items()], upper=longest)
        # Cars going round in a circle could fill up a block, so positions must rise along the way.
        if given.min_block_cars or self.network.required:
            position = {yard: program.variable(upper=len(balances)) for yard in balances}
            for (a, b), column in arcs.items():
                program.row(
                    [(position[a], 1), (position[b], -1), (column, len(balances) + 1)], upper=len(balances)
                )

    def _add_blocks(self) -> None:
        program, instance = self.program, self.network.instance
        built: dict[int, Sum] = defaultdict(list)
        handled: dict[int, Sum] = defaultdict(list)
        for (a, b), takers in self.takers.items():
            builds = program.binary(instance.yards[a].block_cost)
            for columns in takers.values():
                program.row([*((column, 1) for column in columns), (builds, -1)], upper=0)
            cars = [
                (column, instance.shipments[taker].cars)
                for taker, columns in takers.items()
                for column in columns
            ]
            # Limits beyond all the cars would only be huge coefficients.
            all_cars = math.fsum(instance.shipments[taker].cars for taker in takers)
            if (most := self.network.capacity(instance.yards[a].id, instance.yards[b].id)) < all_cars:
                program.row([*cars, (builds, -most)], upper=5e-7)
            if self.given.min_block_cars:
                program.row([*cars, (builds, -min(self.given.min_block_cars, all_cars + 1))], lower=-5e-7)
            built[a].append((builds, 1))
            handled[a] += cars
        for yard, terms in built.items():
            max_blocks, max_cars = self.network.arrays.yards[yard, :2].tolist()
            program.row(terms, upper=max_blocks)
            program.row(handled[yard], upper=max_cars + 5e-7)

    def _add_same_next_block(self) -> None:
        program, shipments = self.program, self.network.instance.shipments
        choices: dict[tuple[int, str], dict[int, int]] = defaultdict(dict)
        for (a, b), takers in self.takers.items():
            for taker, columns in takers.items():
                onward = choices[a, shipments[taker].destination]
                if b not in onward:
                    onward[b] = program.binary()
                program.row([*((column, 1) for column in columns), (onward[b], -1)], upper=0)
        for onward in choices.values():
            program.row([(column, 1) for column in onward.values()], upper=1)

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        self.program.exclude((column for columns in self.columns for column in columns), values, shortfall)
        return True

    def read(self, values: Floats) -> tuple[Numbers, float | None]:
        rows = []
        for number, (options, columns) in enumerate(zip(self.options, self.columns, strict=True)):
            chosen = [
                part for part, column in zip(options.parts, columns, strict=True) if values[column] > 0.5
            ]
            following = {a: b for part in chosen for a, b in pairwise(part)}
            path = [int(self.network.arrays.shipment_ends[number, 0])]
            while path[-1] in following:
                path.append(following[path[-1]])
            rows += [(number, yard) for yard in path if len(path) > 1]
        plan = numbers(rows, 2)
        return plan, self.network.core.cost(plan)
