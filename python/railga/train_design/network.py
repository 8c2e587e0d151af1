"""An instance as the Rust core holds it, and plans on their way to and from the core."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from railga._core import TrainDesign
from railga.network.arrays import Floats, Numbers, ends, floats, limits, numbers
from railga.train_design.instance import Instance, max_swaps, yard_costs
from railga.train_design.plan import Leg, Plan, Run, Train, Trip

#: Runs as (train, route), and legs as (block, train, board, alight).
PlanArrays = tuple[Numbers, Numbers]


@dataclass(frozen=True)
class Arrays:
    """Ids are row numbers here, and no limit is infinity."""

    yards: Floats  # the costs of a swap, a work event, a reversal and a terminal
    link_ends: Numbers
    links: Floats  # distance, max length, max weight, max trains
    segment_ends: Numbers
    segment_paths: list[list[int]]
    block_ends: Numbers
    blocks: Floats  # cars, length, weight, max swaps
    prices: Sequence[float]
    rules: Sequence[float]  # most blocks aboard, riders, work events, train distance, block detour


class Network:
    def __init__(
        self, instance: Instance, threads: int = 1, more_paths: Sequence[tuple[int, list[int]]] = ()
    ) -> None:
        self.instance = instance
        self.yard_numbers = {yard.id: number for number, yard in enumerate(instance.yards)}
        self.block_numbers = {block.id: number for number, block in enumerate(instance.blocks)}
        self.arrays = self._arrays()
        self.core = TrainDesign(self.arrays, list(more_paths), threads)
        self.more_paths = more_paths
        self.locked = self.arrays_of(Plan())

    @classmethod
    def for_plans(cls, instance: Instance, threads: int, *plans: Plan) -> "Network":
        """With a route for each run of `plans` on a tied path that the core would not list by itself."""
        network = cls(instance, threads)
        tied = {
            instance.segments[n].id: (n, set(map(tuple, arcs))) for n, arcs in network.core.unlisted_ties()
        }
        more = []
        for run in dict.fromkeys(run for plan in plans for train in plan.trains for run in train.runs):
            if run.segment in tied and len(set(run.path)) == len(run.path) > 1:
                segment, arcs = tied[run.segment]
                yards = [network.yard_numbers.get(yard, -1) for yard in run.path]
                its_ends = network.arrays.segment_ends[segment].tolist()
                more += [
                    (segment, p)
                    for p in (yards, yards[::-1])
                    if [p[0], p[-1]] == its_ends and arcs >= set(pairwise(p))
                ]
        return cls(instance, threads, more) if more else network

    def lock(self, arrays: PlanArrays) -> None:
        self.locked = arrays
        self.core.lock(arrays)

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance, 1, self.more_paths), self.locked

    def __setstate__(self, locked: PlanArrays) -> None:
        self.lock(locked)

    @cached_property
    def routes(self) -> list[Run]:
        """Every run that the search may open, by the core's route number."""
        yards, segments = self.instance.yards, self.instance.segments
        return [
            Run(segments[segment].id, tuple(yards[yard].id for yard in path))
            for segment, path in self.core.routes()
        ]

    @cached_property
    def _route_numbers(self) -> dict[Run, int]:
        return {run: number for number, run in enumerate(self.routes)}

    @cached_property
    def _runs_by_path(self) -> dict[tuple[str, ...], Run]:
        return {run.path: run for run in self.routes}

    def current(self, run: Run) -> Run | None:
        """The run itself if it can be made, or else the same path on a segment with another id."""
        return run if run in self._route_numbers else self._runs_by_path.get(run.path)

    def arrays_of(self, plan: Plan) -> PlanArrays:
        """`plan` must keep every rule."""
        trains = {train.id: number for number, train in enumerate(plan.trains)}
        runs = [(trains[train.id], self._route_numbers[run]) for train in plan.trains for run in train.runs]
        legs = [
            (self.block_numbers[t.id], trains[g.train], g.board, g.alight)
            for t in plan.blocks
            for g in t.legs
        ]
        return numbers(runs, 2), numbers(legs, 4)

    def plan(self, arrays: PlanArrays) -> Plan:
        """The plan in the instance's own ids, without reasons for missed blocks."""
        runs: dict[int, list[Run]] = {}
        for train, route in arrays[0].tolist():
            runs.setdefault(train, []).append(self.routes[route])
        legs: dict[int, list[Leg]] = {}
        for block, train, board, alight in arrays[1].tolist():
            legs.setdefault(block, []).append(Leg(f"T{train + 1}", board, alight))
        return Plan(
            tuple(Train(f"T{train + 1}", tuple(its)) for train, its in runs.items()),
            tuple(Trip(self.instance.blocks[block].id, tuple(its)) for block, its in legs.items()),
        )

    def _arrays(self) -> Arrays:
        instance, given = self.instance, self.instance.parameters
        riders = given.max_blocks_per_train if given.block_limit_scope == "train" else None
        return Arrays(
            yards=floats(list(yard_costs(instance).values()), 4),
            link_ends=ends(instance.links, self.yard_numbers),
            links=floats(
                [limits(k.distance, k.max_length, k.max_weight, k.max_trains) for k in instance.links], 4
            ),
            segment_ends=ends(instance.segments, self.yard_numbers),
            segment_paths=[
                [self.yard_numbers[y] for y in segment.path or ()] for segment in instance.segments
            ],
            block_ends=ends(instance.blocks, self.yard_numbers),
            blocks=floats(
                [limits(b.cars, b.length, b.weight, max_swaps(given, b)) for b in instance.blocks], 4
            ),
            prices=[
                given.train_start_cost,
                given.train_distance_cost,
                given.car_distance_cost,
                given.work_event_cost,
                given.missed_car_cost,
                given.crew_imbalance_cost,
                given.train_imbalance_cost,
            ],
            rules=limits(
                given.max_blocks_per_train,
                riders,
                given.max_work_events_per_train,
                given.max_train_distance,
                given.max_block_detour,
            ),
        )
