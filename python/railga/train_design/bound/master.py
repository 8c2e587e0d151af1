"""The linear program of the bound: blocks on paths, runs on routes, and the stops that each yard needs.

Runs are pooled, so a block may use the room of any train on its arc, and swaps are free. Arc `2 * link` runs a
link as listed, and the next arc runs it back.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from railga.engine.highs.program import Program, Terms
from railga.network.arrays import Floats
from railga.train_design.network import Network
from railga.train_design.plan import reversals

#: For each key, how much of each block has it. With n arcs, key `a` is using arc `a`, `n + a` is starting with
#: it, and `2 * n + a` is ending with it.
Flows = dict[int, dict[int, float]]


class Master:
    def __init__(self, network: Network) -> None:
        self.network, self.parameters = network, network.instance.parameters
        arrays = network.arrays
        self.ends: list[list[int]] = (
            np.hstack([arrays.link_ends, arrays.link_ends[:, ::-1]]).reshape(-1, 2).tolist()
        )
        self.arcs = len(self.ends)
        self.distances = np.repeat(arrays.links[:, 0], 2)
        #: The three measures of a load are length, weight and the number of blocks.
        self.sizes = np.column_stack([arrays.blocks[:, 1:3], np.ones(len(arrays.blocks))])
        limits = np.column_stack([arrays.links[:, 1:3] + 1e-6, np.full(len(arrays.links), arrays.rules[0])])
        self.limits = np.repeat(limits, 2, axis=0)
        self.penalties = arrays.blocks[:, 0] * self.parameters.missed_car_cost

        self.program = program = Program(network.core.cost_unit() / 100)
        self.missed = [program.variable(penalty) for penalty in self.penalties.tolist()]
        self.choices = [program.row([(missed, 1)], 1, 1) for missed in self.missed]
        self.passes = [
            program.variable(self.parameters.train_distance_cost * d) for d in self.distances.tolist()
        ]
        self.boardings = [program.variable() for _ in self.ends]
        self.alightings = [program.variable() for _ in self.ends]
        self.crewed = np.zeros(self.arcs, dtype=bool)
        #: The runs on each listed route, by its number.
        self.runs: dict[int, int] = {}
        #: At most 1, and at most the number of trains. Fractions of runs could link up in rings, and start none.
        self.any_train = program.variable(upper=1)
        #: For each arc, the runs on listed routes that begin with it, and those that end with it.
        self._first_runs: list[list[int]] = [[] for _ in self.ends]
        self._last_runs: list[list[int]] = [[] for _ in self.ends]
        self._add_stops(*self._add_runs())

        self._paths: dict[tuple[int, tuple[int, ...]], int] = {}
        self._users: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._capacity_rows: dict[tuple[int, int], int] = {}
        self._special: dict[tuple[int, int], list[tuple[int, float]]] = defaultdict(list)
        self._special_terms: list[tuple[int, int, int, float]] = []

    def _add_runs(self) -> tuple[list[list[int]], list[list[int]]]:
        """Returns the run variables that leave, and that reach, each yard."""
        program, arrays = self.program, self.network.arrays
        arc_of = {(a, b): arc for arc, (a, b) in enumerate(self.ends)}
        over: list[list[int]] = [[] for _ in self.ends]
        runs: list[tuple[int, int, int]] = []
        unlisted = dict(self.network.core.unlisted_ties())
        for route, (segment, path) in enumerate(self.network.core.routes()):
            if segment not in unlisted:
                turning = sum(arrays.yards[path[stop], 2] for stop in reversals(path))
                runs.append((segment, path[0], run := program.variable(turning)))
                self.runs[route] = run
                self._first_runs[arc_of[path[0], path[1]]].append(run)
                self._last_runs[arc_of[path[-2], path[-1]]].append(run)
                for pair in pairwise(path):
                    over[arc_of[pair]].append(run)
        # Where ties are too many to list, runs are a flow over the tied links.
        for segment, tied in unlisted.items():
            for way in (1, -1):
                start, end = arrays.segment_ends[segment].tolist()[::way]
                runs.append((segment, start, run := program.variable()))
                balance: dict[int, list[tuple[int, float]]] = defaultdict(
                    list, {start: [(run, 1)], end: [(run, -1)]}
                )
                for a, b in (pair[::way] for pair in tied):
                    over[arc_of[a, b]].append(flow := program.variable())
                    balance[a].append((flow, -1))
                    balance[b].append((flow, 1))
                for terms in balance.values():
                    program.row(terms, 0, 0)
        for arc, columns in enumerate(over):
            self.crewed[arc] = bool(columns) and self.limits[arc, 2] > 0
            program.row([(self.passes[arc], -1), *((column, 1) for column in columns)], 0, 0)
        for link, most in enumerate(arrays.links[:, 3].tolist()):
            program.row([(self.passes[2 * link], 1), (self.passes[2 * link + 1], 1)], upper=most)

        leaving: list[list[int]] = [[] for _ in arrays.yards]
        reaching: list[list[int]] = [[] for _ in arrays.yards]
        crews: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for segment, start, run in runs:
            first, last = arrays.segment_ends[segment].tolist()
            leaving[start].append(run)
            reaching[first + last - start].append(run)
            crews[segment].append((run, 1 if start == first else -1))
        for terms in crews.values():
            program.absolute(terms, self.parameters.crew_imbalance_cost)
        return leaving, reaching

    def _add_stops(self, leaving: list[list[int]], reaching: list[list[int]]) -> None:
        """A train that picks up at a yard starts or works there; one that sets off ends or works there."""
        program, given = self.program, self.parameters
        out: list[list[int]] = [[] for _ in leaving]
        for arc, (yard, _) in enumerate(self.ends):
            out[yard].append(arc)
        budget: list[tuple[int, float]] = []
        trains = [(self.any_train, -1.0)]
        for yard, arcs in enumerate(out):
            _, work_event, reversal, terminal = self.network.arrays.yards[yard].tolist()
            starts, ends = program.variable(given.train_start_cost + terminal), program.variable(terminal)
            events = program.variable(work_event)
            if reversal:
                self._add_reversals(arcs, reversal, leaving[yard], starts, ends)
            trains.append((starts, 1))
            net = [*((run, -1) for run in leaving[yard]), *((run, 1) for run in reaching[yard])]
            program.row([(starts, 1), (ends, -1), *net], 0, 0)
            program.row([(starts, 1), *((run, -1) for run in leaving[yard])], upper=0)
            program.absolute([(starts, 1), (ends, -1)], given.train_imbalance_cost)
            program.row([(starts, -1), (events, -1), *((self.boardings[arc], 1) for arc in arcs)], upper=0)
            program.row([(ends, -1), (events, -1), *((self.alightings[arc ^ 1], 1) for arc in arcs)], upper=0)
            budget += [(events, 1), (starts, -min(given.max_work_events_per_train or 0, 10**6))]
        program.row(trains, lower=0)
        if given.max_work_events_per_train is not None:
            program.row(budget, upper=0)
        if given.max_train_distance is not None:
            furthest = given.max_train_distance + 1e-6
            shares = zip(self.passes, (self.distances / furthest).tolist(), strict=True)
            program.row([*shares, *((starts, -1) for starts, _ in trains[1:])], upper=0)

    def _add_reversals(
        self, arcs: list[int], cost: float, leaving: list[int], starts: int, ends: int
    ) -> None:
        """Trains that go on from a yard need another link to leave by than they came on, or else reverse there."""
        program, through = self.program, [*((run, -1.0) for run in leaving), (starts, 1.0)]
        all_starts, all_ends = [(starts, -1.0)], [(ends, -1.0)]
        for arc in (arc for arc in arcs if self._first_runs[arc]):
            onward = []
            for runs, shares in ((self._first_runs[arc], all_starts), (self._last_runs[arc ^ 1], all_ends)):
                shares.append((share := program.variable(), 1))
                program.row(terms := [*((run, 1.0) for run in runs), (share, -1.0)], lower=0)
                onward += terms
            program.row([*onward, *through, (program.variable(cost), -1)], upper=0)
        program.row(all_starts, upper=0)
        program.row(all_ends, upper=0)

    def carrier(self, key: int) -> int:
        """The variable that counts the trains which give a block this key."""
        return (self.passes, self.boardings, self.alightings)[key // self.arcs][key % self.arcs]

    def add_capacity(self, arc: int, measure: int) -> bool:
        """Keeps the load on an arc, of all blocks present and to come, within its trains' room."""
        if (arc, measure) in self._capacity_rows:
            return False
        shares = self.sizes[:, measure] / self.limits[arc, measure]
        terms = [(column, shares[block]) for block, columns in self._users[arc].items() for column in columns]
        self._capacity_rows[arc, measure] = self.program.row([*terms, (self.passes[arc], -1)], upper=0)
        return True

    def add_cut(self, key: int, weights: dict[int, float], trains: float, upper: float) -> None:
        """The blocks with this key, at their non-negative `weights`, less `trains` per carrier, are at most `upper`."""
        terms = [(column, weight) for block, weight in weights.items() for column in self._users[key][block]]
        row = self.program.row([*terms, (self.carrier(key), -trains)], upper=upper)
        for block, weight in weights.items():
            self._special[block, key].append((row, weight))
            self._special_terms.append((row, block, key, weight))

    def opening_bound(self) -> float:
        """The bound without a linear program: each block pays its share of a full train by one measure."""
        bounds = []
        for measure in range(3):
            general = np.zeros((self.arcs, 3))
            per_train = self.parameters.train_distance_cost * self.distances
            general[:, measure] = per_train / np.maximum(self.limits[:, measure], 1e-6)
            costs, paths = self._cheapest(general, np.zeros((0, 4)))
            bounds.append(float(np.minimum(costs, self.penalties).sum()))
            if measure == 0:
                self._add_paths(enumerate(paths))
        return max(bounds)

    def price(self, duals: Floats) -> tuple[float, int]:
        """Adds each block's cheapest path if it pays. Returns the sum of their reduced costs, and their number."""
        tolls = np.maximum(-duals, 0)
        general = np.zeros((self.arcs, 3))
        for (arc, measure), row in self._capacity_rows.items():
            general[arc, measure] = tolls[row] / self.limits[arc, measure]
        special = np.array(self._special_terms, dtype=np.float64).reshape(-1, 4)
        special[:, 3] *= tolls[special[:, 0].astype(int)]
        costs, paths = self._cheapest(general, special[special[:, 3] > 0])
        reduced = np.minimum(costs - duals[self.choices], 0)
        paying = np.flatnonzero(reduced < -1e-5 * self.program.scale).tolist()
        return float(reduced.sum()), self._add_paths((block, paths[block]) for block in paying)

    def flows(self, values: Floats) -> Flows:
        """Paths added since `values` were found carry nothing."""
        flows: Flows = defaultdict(lambda: defaultdict(float))
        used = set(np.flatnonzero(values > 1e-7).tolist())
        for (block, path), column in self._paths.items():
            if column in used:
                for key in self._keys(path):
                    flows[key][block] += float(values[column])
        return flows

    def _keys(self, path: tuple[int, ...]) -> tuple[int, ...]:
        return (*path, self.arcs + path[0], 2 * self.arcs + path[-1])

    def _cheapest(self, general: Floats, special: Floats) -> tuple[Floats, list[list[int]]]:
        general[~self.crewed, 2] = math.inf
        costs, paths = self.network.core.cheapest_paths(general, np.ascontiguousarray(special[:, 1:]))
        return np.array(costs), paths

    def _add_paths(self, paths: Iterable[tuple[int, list[int]]]) -> int:
        before = len(self._paths)
        for block, arcs in paths:
            path = tuple(arcs)
            if path and (block, path) not in self._paths:
                cars = self.network.instance.blocks[block].cars
                cost = self.parameters.car_distance_cost * cars * float(self.distances[arcs].sum())
                self._paths[block, path] = column = self.program.variable(
                    cost, rows=self._rows_of(block, path)
                )
                for key in self._keys(path):
                    self._users[key][block].append(column)
        return len(self._paths) - before

    def _rows_of(self, block: int, path: tuple[int, ...]) -> Terms:
        terms = [(self.choices[block], 1.0)]
        for key in self._keys(path):
            terms += self._special.get((block, key), ())
        for arc in path:
            for measure in range(3):
                if (row := self._capacity_rows.get((arc, measure))) is not None:
                    terms.append((row, self.sizes[block, measure] / self.limits[arc, measure]))
        return terms
