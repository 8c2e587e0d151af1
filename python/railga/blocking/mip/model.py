"""The integer program of blocking. Its two formulations differ only in how a shipment takes a block.

A block on each of its routes is a block of its own here, and at most one of them is built.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from railga.blocking.mip.options import Options, Step
from railga.blocking.network import Network, Solution
from railga.engine.highs.program import Program
from railga.network.arrays import Floats, floats, numbers

Sum = list[tuple[int, float]]
#: The least part of a shipment that is served, as in the core.
LEAST_CARS = 1e-4


class Taken(NamedTuple):
    """The columns that say whether a shipment takes a part, and for what share of its cars. Mostly they are one."""

    chosen: int
    share: int


class BlockingModel:
    def __init__(self, network: Network, options: list[Options]) -> None:
        self.network, self.given, self.options = network, network.instance.parameters, options
        self.program = Program(network.core.cost_unit() / 100)
        shipments = network.instance.shipments
        #: Each shipment's cars, or those that the lock serves.
        self.cars = [network.locked.cars.get(shipment.id, shipment.cars) for shipment in shipments]
        #: Half the rules' tolerance, but none where a part of a shipment would be made to fill it.
        self.give = 0.0 if self.given.partial_service else 5e-7
        self.has_least_sizes = bool(self.given.min_block_cars or network.instance.block_sizes)
        #: For each block, the columns by which each shipment takes it.
        self.takers: dict[Step, dict[int, list[Taken]]] = defaultdict(lambda: defaultdict(list))
        self.columns = [self._add_shipment(shipment, its) for shipment, its in enumerate(options)]
        self._add_blocks()
        for key in map(network.numbered, network.required):
            routes = (takers for step, takers in self.takers.items() if step[:3] == key)
            self.program.row(
                [(t.chosen, 1) for takers in routes for each in takers.values() for t in each], lower=1
            )
        if self.given.same_next_block:
            self._add_same_next_block()

    def _car_cost(self, step: Step, origin: int) -> float:
        start, end = (self.network.instance.yards[yard] for yard in step[:2])
        is_interchange = len({start.owner, end.owner} - {None}) == 2
        return (
            self.given.car_distance_cost * step.distance
            + start.handling_cost * (step.origin != origin)
            + (self.given.interchange_car_cost or 0) * is_interchange
        )

    def _add_shipment(self, number: int, options: Options) -> list[Taken]:
        program, network, cars = self.program, self.network, self.cars[number]
        origin, _ = network.arrays.shipment_ends[number].tolist()
        all_cars, _, price = network.arrays.shipments[number].tolist()
        may_stay = price < math.inf and network.instance.shipments[number].id not in network.locked.paths
        is_divisible = may_stay and self.given.partial_service and cars > LEAST_CARS
        program.constant += (all_cars - cars) * price if cars < all_cars else 0
        columns = []
        for part in options.parts:
            cost = cars * sum(self._car_cost(step, origin) for step in part)
            share = chosen = program.binary(0 if is_divisible else cost)
            if is_divisible:
                program.row([(share := program.variable(cost, 1), 1), (chosen, -1)], upper=0)
                if network.required:
                    program.row([(share, cars / LEAST_CARS), (chosen, -1)], lower=0)
            columns.append(Taken(chosen, share))
            for step in part:
                self.takers[step][number].append(columns[-1])
        unserved = program.variable(cars * price if may_stay else 0, int(may_stay), integer=not is_divisible)
        leaving = [
            taken for taken, part in zip(columns, options.parts, strict=True) if part[0].origin == origin
        ]
        program.row([*((taken.share, 1) for taken in leaving), (unserved, 1)], 1, 1)
        if is_divisible:
            program.row([(taken.chosen, 1) for taken in leaving], upper=1)
        if not options.whole:
            self._join_up(
                number, {step: taken for (step,), taken in zip(options.parts, columns, strict=True)}
            )
        return columns

    def _join_up(self, number: int, arcs: dict[Step, Taken]) -> None:
        program, network = self.program, self.network
        origin, destination = network.arrays.shipment_ends[number].tolist()
        balances: dict[int, list[tuple[Taken, int]]] = defaultdict(list)
        for step, taken in arcs.items():
            balances[step.origin].append((taken, 1))
            balances[step.destination].append((taken, -1))
        for yard, terms in balances.items():
            if yard not in (origin, destination):
                program.row([(taken.chosen, sign) for taken, sign in terms], 0, 0)
                program.row([(taken.chosen, 1) for taken, sign in terms if sign > 0], upper=1)
                if any(taken.share != taken.chosen for taken, _ in terms):
                    program.row([(taken.share, sign) for taken, sign in terms], 0, 0)
        most = network.classes[network.instance.shipments[number].traffic_class or ""].max_reclassifications
        if most is not None:
            program.row([(taken.chosen, 1) for taken in arcs.values()], upper=most + 1)
        if self.given.max_detour is not None and arcs:
            longest = self.given.max_detour * network.core.distance(origin, destination) + 5e-7
            program.row([(taken.chosen, step.distance) for step, taken in arcs.items()], upper=longest)
        # Cars going round in a circle could fill up a block, so positions must rise along the way.
        if self.has_least_sizes or network.required:
            position = {yard: program.variable(upper=len(balances)) for yard in balances}
            count = len(balances)
            for step, taken in arcs.items():
                program.row(
                    [(position[step.origin], 1), (position[step.destination], -1), (taken.chosen, count + 1)],
                    upper=count,
                )

    def _add_blocks(self) -> None:
        program, network = self.program, self.network
        origins = network.arrays.shipment_ends[:, 0].tolist()
        routes: dict[tuple[int, ...], Sum] = defaultdict(list)
        tracks, handled, reclassified = (defaultdict[int, Sum](list) for _ in range(3))
        on_links: dict[tuple[int, int], Sum] = defaultdict(list)
        for step, takers in self.takers.items():
            builds = program.binary(network.instance.yards[step.origin].block_cost)
            for each in takers.values():
                program.row([*((taken.chosen, 1) for taken in each), (builds, -1)], upper=0)
            loads = {
                taker: [(taken.share, self.cars[taker]) for taken in each] for taker, each in takers.items()
            }
            cars = [term for terms in loads.values() for term in terms]
            # Limits beyond all the cars would only be huge coefficients.
            all_cars = math.fsum(self.cars[taker] for taker in takers)
            least, most, _ = network.core.block_limits(*step[:2])
            if most < all_cars:
                program.row([*cars, (builds, -most)], upper=self.give)
            if least:
                program.row([*cars, (builds, -min(least, all_cars + 1))], lower=-self.give)
            routes[step[:3]].append((builds, 1))
            tracks[step.origin] += [(builds, 1)] * int(network.arrays.classes[step.traffic_class, 1])
            handled[step.origin] += cars
            reclassified[step.origin] += (
                term for taker in takers if origins[taker] != step.origin for term in loads[taker]
            )
            for hop in pairwise(step.route):
                on_links[hop] += cars
        for terms in (terms for terms in routes.values() if len(terms) > 1):
            program.row(terms, upper=1)
        for yard, terms in tracks.items():
            max_blocks, max_cars, max_reclassified = network.arrays.yards[yard, :3].tolist()
            program.row(terms, upper=max_blocks)
            self._limit(handled[yard], max_cars)
            self._limit(reclassified[yard], max_reclassified)
        for (a, b), (_, each_way, both_ways) in zip(
            network.arrays.link_ends.tolist(), network.arrays.links.tolist(), strict=True
        ):
            self._limit(on_links[a, b], each_way)
            self._limit(on_links[b, a], each_way)
            self._limit(on_links[a, b] + on_links[b, a], both_ways)

    def _limit(self, cars: Sum, most: float) -> None:
        if cars and most < math.inf:
            self.program.row(cars, upper=most + self.give)

    def _add_same_next_block(self) -> None:
        program, shipments = self.program, self.network.instance.shipments
        choices: dict[tuple[int, int, str], dict[int, int]] = defaultdict(dict)
        for step, takers in self.takers.items():
            for taker, each in takers.items():
                onward = choices[step.origin, step.traffic_class, shipments[taker].destination]
                if step.destination not in onward:
                    onward[step.destination] = program.binary()
                program.row([*((taken.chosen, 1) for taken in each), (onward[step.destination], -1)], upper=0)
        for onward in choices.values():
            program.row([(column, 1) for column in onward.values()], upper=1)

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        """Where parts are served, the same paths could also stand for a better plan, so none is cut off."""
        if not self.given.partial_service:
            self.program.exclude((taken.chosen for each in self.columns for taken in each), values, shortfall)
        return not self.given.partial_service

    def read(self, values: Floats) -> tuple[Solution, float | None]:
        paths, served, routes = [], [], {}
        for number, (options, columns) in enumerate(zip(self.options, self.columns, strict=True)):
            chosen = [
                (part, taken)
                for part, taken in zip(options.parts, columns, strict=True)
                if values[taken.chosen] > 0.5
            ]
            following = {step.origin: (step, taken) for part, taken in chosen for step in part}
            yard, cars = int(self.network.arrays.shipment_ends[number, 0]), 0.0
            if yard in following and (cars := self._served(number, following[yard][1], values)) >= min(
                LEAST_CARS, self.cars[number]
            ):
                paths.append((number, yard))
                while yard in following:
                    step = following[yard][0]
                    routes[step[:3]], yard = step.route, step.destination
                    paths.append((number, yard))
            served.append([cars if paths and paths[-1][0] == number else 0.0])
        stops = [(*key, yard) for key, route in routes.items() for yard in route]
        plan = numbers(paths, 2), floats(served, 1), numbers(stops, 4)
        return plan, self.network.core.cost(plan)

    def _served(self, number: int, taken: Taken, values: Floats) -> float:
        """Without the noise that HiGHS's tolerances leave."""
        whole = self.cars[number]
        cars = whole * (1.0 if taken.share == taken.chosen else float(values[taken.share]))
        if self.network.whole_cars and taken.share != taken.chosen:
            return min(math.floor(cars + 1e-5), math.floor(whole))
        return next(
            (near for near in (whole, round(cars, 4)) if abs(near - cars) < min(2e-6 * whole, 1e-5)),
            round(cars, 9),
        )
