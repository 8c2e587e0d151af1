"""The search over both halves at once: their solutions on their way into the core, and its plans on their way out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from railga import _core
from railga.blocking.network import Solution as BlockingSolution
from railga.blocking.search import Search as BlockingSearch
from railga.engine.found import Found
from railga.engine.job import Job
from railga.engine.matching import fresh_ids
from railga.network.arrays import Floats, Numbers, floats
from railga.operating_plan.check import yard_costs
from railga.operating_plan.instance import Instance, block_of, car_size, train_design_of
from railga.operating_plan.pieces import Cutter
from railga.operating_plan.plan import Piece, Plan
from railga.operating_plan.reasons import explained
from railga.settings import AutoSettings
from railga.train_design.network import PlanArrays
from railga.train_design.search import Search as TrainSearch

#: Blocking's solution; each piece's first number, origin, destination and class; its cars, length and weight; and
#: train design's solution for those pieces.
Solution = tuple[BlockingSolution, Numbers, Floats, PlanArrays]


@dataclass(frozen=True)
class Halves:
    blocking: _core.Blocking
    trains: _core.TrainDesign
    classes: list[int]  # of the pieces that `trains` was made for
    car_sizes: Floats  # each shipment's length and weight of a car
    max_swaps: float
    most_pieces: float
    times: object  # a service plan's, or none


@dataclass(frozen=True)
class Search:
    """`trains` is for `pieces`, which are cut from the blocks of the first solution."""

    instance: Instance
    blocking: BlockingSearch
    pieces: tuple[Piece, ...]
    trains: TrainSearch
    cutter: Cutter

    def run(
        self, job: Job, settings: AutoSettings, first: tuple[BlockingSolution, PlanArrays], times: object
    ) -> Found[Plan]:
        instance, network = self.instance, self.blocking.network
        swaps = instance.parameters.max_swaps_per_block
        halves = Halves(
            network.core,
            self.trains.network.core,
            [network.numbered(block_of(instance, piece))[2] for piece in self.pieces],
            floats([car_size(instance, shipment) for shipment in instance.shipments], 2),
            math.inf if swaps is None else swaps,
            self.cutter.most_pieces,
            times,
        )
        start = None
        if self.blocking.start is not None and self.trains.start is not None:
            start = self.blocking.start, self.trains.start
        budget = job.budget(found=self.found)
        solution, _, stop_reason = _core.search_operating_plan(
            halves, budget, settings, first, start, job.change_cost
        )
        return self.found(solution, stop_reason)

    def found(self, solution: Solution, stop_reason: str) -> Found[Plan]:
        blocked, names, sizes, hauled = solution
        plan = Plan(self.blocking.plan(blocked)[0].shipments, tuple(self._pieces(names, sizes)))
        trains, total = self.trains.plan_for(train_design_of(self.instance, plan.pieces), hauled)
        plan = replace(plan, trains=trains.trains, blocks=trains.blocks, missed=trains.missed)
        plan = explained(self.instance, plan, self.cutter, self.trains.network)
        return Found(plan, total + yard_costs(self.instance, plan), stop_reason)

    def _pieces(self, names: Numbers, sizes: Floats) -> Iterator[Piece]:
        """Those that were there at first keep their ids."""
        yards, classes = self.instance.yards, list(self.blocking.network.classes)
        fresh = fresh_ids("P", (piece.id for piece in self.pieces))
        for (number, origin, destination, kind), (cars, length, weight) in zip(
            names.tolist(), sizes.tolist(), strict=True
        ):
            if number < len(self.pieces):
                yield replace(self.pieces[number], cars=cars, length=length, weight=weight)
            else:
                ends = yards[origin].id, yards[destination].id
                yield Piece(next(fresh), *ends, cars, length, weight, traffic_class=classes[kind] or None)
