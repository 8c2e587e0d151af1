"""The integer program: which copies of each route run, how they link into trains, and what rides each hop."""

import math
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from itertools import pairwise

from railga.engine.highs.program import Program
from railga.network.arrays import Floats, numbers
from railga.train_design.network import Network, PlanArrays
from railga.train_design.plan import reversals
from railga.verdict import CORE_TOLERANCE

Sum = list[tuple[int, float]]


@dataclass(eq=False)
class Copy:
    """One possible run. The numbers are columns of the program; lists have one for each hop."""

    route: int
    segment: int
    yards: list[int]
    links: list[int]
    runs: int
    #: Whether any block boards onto each hop, and whether any alights from it.
    boarded: list[int]
    left: list[int]
    #: The number of the locked train that it belongs to, if any. Locked runs come first, in their order.
    locked: int | None
    #: The runs that could follow this one, or go before it, each with the column that says it does.
    ahead: dict["Copy", int] = field(default_factory=dict)
    behind: dict["Copy", int] = field(default_factory=dict)
    #: For each block, whether it rides each hop.
    rides: list[list[int]] = field(default_factory=list)


def count_variables(network: Network, copies: list[int]) -> int:
    hops = 0
    leaving: Counter[str] = Counter()
    reaching: Counter[str] = Counter()
    for run, count in zip(network.routes, copies, strict=True):
        hops += count * (len(run.path) - 1)
        leaving[run.path[0]] += count
        reaching[run.path[-1]] += count
    return (len(network.instance.blocks) + 1) * (
        3 * hops + sum(n * reaching[yard] for yard, n in leaving.items())
    )


def _each(columns: list[int] | dict[Copy, int], weight: float) -> Sum:
    return [(column, weight) for column in (columns.values() if isinstance(columns, dict) else columns)]


class RunModel:
    def __init__(self, network: Network, copies: list[int]) -> None:
        self.network, self.given = network, network.instance.parameters
        self.program = Program(network.core.cost_unit() / 100)
        self.copies: list[Copy] = []
        self.swap_costs, self.event_costs, self.reversal_costs, self.terminal_costs = (
            network.arrays.yards.T.tolist()
        )
        # Fractions of runs can link up in rings, which start no train. Counting the trains rules most out.
        self.trains = self.program.variable(integer=True)
        self._add_runs(copies)
        self._add_linking()
        for block in range(len(network.instance.blocks)):
            self._add_block(block)
        self._add_capacities()
        self._add_work_events()
        if self.given.max_train_distance is not None:
            self._add_distance_limit(self.given.max_train_distance)
        if self.given.block_limit_scope == "train" and self.given.max_blocks_per_train is not None:
            self._add_rider_limit(self.given.max_blocks_per_train)

    def _add_runs(self, copies: list[int]) -> None:
        program, arrays = self.program, self.network.arrays
        link_of = {frozenset(ends): link for link, ends in enumerate(arrays.link_ends.tolist())}
        passes: dict[int, Sum] = defaultdict(list)
        crews: dict[int, Sum] = defaultdict(list)
        balances: dict[int, Sum] = defaultdict(list)
        routes = self.network.core.routes()
        locked = [(route, 1, train) for train, route in self.network.locked[0].tolist()]
        for route, count, train in [*locked, *((route, count, None) for route, count in enumerate(copies))]:
            segment, yards = routes[route]
            links = [link_of[frozenset(pair)] for pair in pairwise(yards)]
            cost = self.given.train_start_cost + self.given.train_distance_cost * arrays.links[links, 0].sum()
            cost += self.terminal_costs[yards[0]] + self.terminal_costs[yards[-1]]
            cost += sum(self.reversal_costs[yards[stop]] for stop in reversals(yards))
            for number in range(count):
                runs = program.binary(cost)
                if number:
                    program.row([(runs, 1), (self.copies[-1].runs, -1)], upper=0)
                boarded, left = ([program.variable(upper=1) for _ in links] for _ in range(2))
                self.copies.append(Copy(route, segment, yards, links, runs, boarded, left, train))
                if train is not None:
                    program.row([(runs, 1)], lower=1)
                for link in links:
                    passes[link].append((runs, 1))
                crews[segment].append((runs, 1 if yards[0] == arrays.segment_ends[segment, 0] else -1))
                balances[yards[0]].append((runs, 1))
                balances[yards[-1]].append((runs, -1))
        for link, terms in passes.items():
            program.row(terms, upper=arrays.links[link, 3])
        for terms in crews.values():
            program.absolute(terms, self.given.crew_imbalance_cost)
        for terms in balances.values():
            program.absolute(terms, self.given.train_imbalance_cost)

    def _add_linking(self) -> None:
        """Each link between two runs saves a train start. Positions rise along a train, so none is a ring."""
        program, count = self.program, len(self.copies)
        starting = defaultdict(list)
        for copy in self.copies:
            starting[copy.yards[0]].append(copy)
        position = {copy: program.variable(upper=count) for copy in self.copies}
        for place, first in enumerate(self.copies):
            followers = (
                starting[first.yards[-1]] if first.locked is None else self.copies[place + 1 : place + 2]
            )
            for second in (second for second in followers if second.locked == first.locked):
                yard, turns = second.yards[0], first.links[-1] == second.links[0]
                cost = (
                    turns * self.reversal_costs[yard]
                    - self.given.train_start_cost
                    - 2 * self.terminal_costs[yard]
                )
                first.ahead[second] = second.behind[first] = linked = program.binary(cost)
                program.row([(position[first], 1), (position[second], -1), (linked, count + 1)], upper=count)
                if first.locked is not None:
                    program.row([(linked, 1)], lower=1)
        for copy in self.copies:
            program.row([*_each(copy.ahead, 1), (copy.runs, -1)], upper=0)
            program.row([*_each(copy.behind, 1), (copy.runs, -1)], upper=0)
        starts = [term for copy in self.copies for term in ((copy.runs, 1.0), *_each(copy.behind, -1))]
        program.row([*starts, (self.trains, -1)], 0, 0)

    def _add_block(self, number: int) -> None:
        program, arrays = self.program, self.network.arrays
        origin, destination = arrays.block_ends[number].tolist()
        cars, length, weight, max_swaps = arrays.blocks[number].tolist()
        swap_costs = self.swap_costs
        # Every boarding pays for a swap; being carried takes the first one back.
        carried = program.binary(-swap_costs[origin])
        missed = program.variable(self.given.missed_car_cost * cars)
        program.row([(carried, 1), (missed, 1)], 1, 1)
        at_yard: dict[int, Sum] = defaultdict(list, {origin: [(carried, -1)], destination: [(carried, 1)]})
        arriving: dict[Copy, Sum] = defaultdict(list)
        leaving: dict[Copy, Sum] = defaultdict(list)
        for copy in self.copies:
            for second, linked in copy.ahead.items():
                through = program.variable(upper=1)
                program.row([(through, 1), (linked, -1)], upper=0)
                leaving[copy].append((through, -1))
                arriving[second].append((through, 1))
        boardings = []
        locked_legs = [leg[1:] for leg in self.network.locked[1].tolist() if leg[0] == number]
        stops: Counter[int | None] = Counter()
        for copy in self.copies:
            copy.rides.append([])
            aboard = arriving[copy]
            for hop, link in enumerate(copy.links):
                distance, max_length, max_weight, _ = arrays.links[link].tolist()
                fits = length <= max_length + 1e-6 and weight <= max_weight + 1e-6
                rides = program.variable(
                    self.given.car_distance_cost * cars * distance, int(fits), integer=True
                )
                boards, alights = program.variable(swap_costs[copy.yards[hop]], 1), program.variable(upper=1)
                program.row([*aboard, (boards, 1), (rides, -1)], 0, 0)
                for part, whole in (
                    (alights, rides),
                    (rides, copy.runs),
                    (boards, copy.boarded[hop]),
                    (alights, copy.left[hop]),
                ):
                    program.row([(part, 1), (whole, -1)], upper=0)
                at_yard[copy.yards[hop]].append((boards, 1))
                at_yard[copy.yards[hop + 1]].append((alights, -1))
                aboard = [(rides, 1), (alights, -1)]
                copy.rides[-1].append(rides)
                boardings.append(boards)
                for train, board, alight in locked_legs:
                    stop = stops[copy.locked]
                    for column, holds in (
                        (rides, board <= stop < alight),
                        (boards, stop == board),
                        (alights, stop == alight - 1),
                    ):
                        if holds and train == copy.locked:
                            program.row([(column, 1)], lower=1)
                stops[copy.locked] += 1
            program.row([*aboard, *leaving[copy]], 0, 0)
        for terms in at_yard.values():
            program.row(terms, 0, 0)
        program.row(_each(boardings, 1), upper=max_swaps + 1)
        if (longest := self.network.core.longest_ride(number)) < math.inf:
            program.row([*self._ride(number), (carried, -longest)], upper=0)
        program.row([(carried, 1), (self.trains, -1)], upper=0)

    def _ride(self, block: int) -> Sum:
        """The distance that a block rides."""
        distances = self.network.arrays.links[:, 0].tolist()
        return [
            (rides, distances[k])
            for copy in self.copies
            for rides, k in zip(copy.rides[block], copy.links, strict=True)
        ]

    def _length(self, *copies: Copy) -> float:
        return math.fsum(self.network.arrays.links[link, 0] for copy in copies for link in copy.links)

    def _add_distance_limit(self, limit: float) -> None:
        program, most = self.program, min(limit + CORE_TOLERANCE, self._length(*self.copies))
        so_far = {copy: program.variable(upper=most) for copy in self.copies}
        for copy in self.copies:
            own = [(copy.runs, self._length(copy)), (so_far[copy], -1)]
            program.row(own, upper=0)
            for before, linked in copy.behind.items():
                program.row([*own, (so_far[before], 1), (linked, most)], upper=most)
        program.row(
            [*((copy.runs, self._length(copy)) for copy in self.copies), (self.trains, -most)], upper=0
        )

    def _add_capacities(self) -> None:
        arrays = self.network.arrays
        sizes = [arrays.blocks[:, 1].tolist(), arrays.blocks[:, 2].tolist(), [1.0] * len(arrays.blocks)]
        for copy in self.copies:
            for hop, link in enumerate(copy.links):
                for size, limit in zip(sizes, [*arrays.links[link, 1:3], arrays.rules[0]], strict=True):
                    if sum(size) > limit:
                        load = [(rides[hop], amount) for rides, amount in zip(copy.rides, size, strict=True)]
                        self.program.row([*load, (copy.runs, -limit)], upper=5e-7)

    def _add_work_events(self) -> None:
        """A run's events are at its inner stops, and at its first if another run goes before it."""
        program = self.program
        most = min(self.network.arrays.rules[2], sum(len(copy.links) for copy in self.copies))
        so_far = {copy: program.variable(upper=most) for copy in self.copies}
        set_offs: dict[Copy, Sum] = defaultdict(list)
        first_events: dict[Copy, int] = {}
        every_event: Sum = []
        for copy in self.copies:
            events = [program.binary(self.event_costs[yard]) for yard in copy.yards[:-1]]
            for hop in range(1, len(events)):
                program.row([(copy.boarded[hop], 1), (events[hop], -1)], upper=0)
                program.row([(copy.left[hop - 1], 1), (events[hop], -1)], upper=0)
            program.row(
                [(copy.boarded[0], 1), *_each(copy.behind, 1), (events[0], -1), (copy.runs, -1)], upper=0
            )
            worked = {after: program.variable() for after in copy.ahead}
            program.row(
                [(copy.left[-1], 1), *_each(copy.ahead, 1), *_each(worked, -1), (copy.runs, -1)], upper=0
            )
            for after, column in worked.items():
                program.row([(column, 1), (copy.ahead[after], -1)], upper=0)
                set_offs[after].append((column, 1))
            first_events[copy] = events[0]
            every_event += _each(events, 1)
            counted = [*_each(events, 1), (so_far[copy], -1)]
            program.row(counted, upper=0)
            for before, linked in copy.behind.items():
                if self.given.max_work_events_per_train is not None:
                    program.row([*counted, (so_far[before], 1), (linked, most)], upper=most)
        for copy, terms in set_offs.items():
            program.row([*terms, (first_events[copy], -1)], upper=0)
        program.row([*every_event, (self.trains, -most)], upper=0)

    def _add_rider_limit(self, most: int) -> None:
        program = self.program
        ridden = {copy: [program.variable(upper=1) for _ in copy.rides] for copy in self.copies}
        for copy, columns in ridden.items():
            program.row(_each(columns, 1), upper=most)
            for block, has_ridden in enumerate(columns):
                for rides in copy.rides[block]:
                    program.row([(rides, 1), (has_ridden, -1)], upper=0)
                for before, linked in copy.behind.items():
                    program.row([(ridden[before][block], 1), (linked, 1), (has_ridden, -1)], upper=1)

    def breaches(self, values: Floats) -> list[list[int]]:
        """Sets of columns that must not all be 1. HiGHS's tolerances let them break a limit by a hair."""
        chosen, furthest = (values > 0.5).tolist(), self.network.arrays.rules[3] + CORE_TOLERANCE
        found = [
            [copy.rides[block][hop] for block in aboard]
            for link, aboard in sorted(self._overloads(values))
            for copy in self.copies
            for hop, its in enumerate(copy.links)
            if its == link
        ]
        for train in self._trains(chosen):
            if self._length(*train) > furthest:
                found.append([first.ahead[second] for first, second in pairwise(train)])
        for block in range(len(self.network.arrays.blocks)) if self.given.max_block_detour else ():
            hops = {rides: distance for rides, distance in self._ride(block) if chosen[rides]}
            if math.fsum(hops.values()) > self.network.core.longest_ride(block):
                found.append(list(hops))
        return found

    def _overloads(self, values: Floats) -> set[tuple[int, tuple[int, ...]]]:
        """Each link, with blocks that are too much for one train there."""
        arrays, chosen, found = self.network.arrays, (values > 0.5).tolist(), set()
        for copy in (copy for copy in self.copies if chosen[copy.runs]):
            for hop, link in enumerate(copy.links):
                aboard = [block for block, rides in enumerate(copy.rides) if chosen[rides[hop]]]
                if any(
                    math.fsum(arrays.blocks[aboard, m]) > arrays.links[link, m] + CORE_TOLERANCE
                    for m in (1, 2)
                ):
                    found.add((link, tuple(aboard)))
        return found

    def forbid_breaches(self, values: Floats) -> bool:
        """By counting, which no tolerance blurs. False if there are none."""
        breaches = self.breaches(values)
        for columns in breaches:
            self.program.row(_each(columns, 1), upper=len(columns) - 1)
        return bool(breaches)

    def _trains(self, chosen: list[bool]) -> list[list[Copy]]:
        trains: list[list[Copy]] = []
        for copy in self.copies:
            if chosen[copy.runs] and not any(chosen[linked] for linked in copy.behind.values()):
                trains.append([copy])
                while following := [run for run, linked in trains[-1][-1].ahead.items() if chosen[linked]]:
                    trains[-1] += following
        return trains

    def plan(self, values: Floats) -> PlanArrays:
        chosen = (values > 0.5).tolist()
        trains, legs = self._trains(chosen), self.network.locked[1].tolist()
        fixed = {leg[0] for leg in legs}
        for block, (origin, destination) in enumerate(self.network.arrays.block_ends.tolist()):
            if block not in fixed:
                legs += [(block, *leg) for leg in _trip(trains, block, chosen, origin, destination)]
        runs = [(number, copy.route) for number, train in enumerate(trains) for copy in train]
        return numbers(runs, 2), numbers(legs, 4)


def _trip(
    trains: list[list[Copy]], block: int, chosen: list[bool], origin: int, destination: int
) -> list[tuple[int, int, int]]:
    """The fewest of a block's unbroken rides that lead to its destination. Any others go round in a circle."""
    rides = defaultdict(list)
    for number, train in enumerate(trains):
        stops = [train[0].yards[0], *(yard for copy in train for yard in copy.yards[1:])]
        aboard = [False, *(chosen[column] for copy in train for column in copy.rides[block]), False]
        changes = [stop for stop, (before, after) in enumerate(pairwise(aboard)) if before != after]
        for board, alight in zip(changes[::2], changes[1::2], strict=True):
            rides[stops[board]].append(((number, board, alight), stops[alight]))
    trips: dict[int, list[tuple[int, int, int]]] = {origin: []}
    waiting = deque([origin])
    while waiting:
        yard = waiting.popleft()
        for leg, reached in rides[yard]:
            if reached not in trips:
                trips[reached] = [*trips[yard], leg]
                waiting.append(reached)
    return trips.get(destination, [])
