"""All that follows from a corridor plan: the flows on each arc, and what they earn. No search uses it."""

from functools import cached_property
from itertools import compress
from math import fsum
from operator import getitem

from railga.corridor.instance import ARCS, Flow, Instance
from railga.corridor.plan import Objective, Plan
from railga.railway.figures import Figure


class Evaluation:
    """Where a flow is repeated its first entry counts, and one with faulty arcs is unserved."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.listed = {routing.id: routing for routing in reversed(plan.flows)}
        self.served: dict[Flow, tuple[str, ...]] = {}
        for flow in (flow for flow in instance.flows if flow.id in self.listed):
            arcs = tuple(self.listed[flow.id].arcs)
            arcs = arcs if set(arcs) <= set(ARCS) else tuple(map(str.casefold, arcs))
            if len(arcs) == len(instance.loops) and set(arcs) <= set(ARCS):
                self.served[flow] = arcs
        #: For each loop, the arc of each flow that is served.
        self._columns = list(zip(*self.served.values(), strict=True)) or [() for _ in instance.loops]
        volumes = [flow.volume for flow in self.served]
        self.volumes = [
            {arc: fsum(compress(volumes, map(arc.__eq__, column))) for arc in ARCS}
            for column in self._columns
        ]
        self._lengths = [{arc: loop.length(arc) for arc in ARCS} for loop in instance.loops]
        self.shortest = fsum(min(map(loop.length, ARCS)) for loop in instance.loops)

    @cached_property
    def riders(self) -> list[dict[str, list[Flow]]]:
        return [
            {arc: list(compress(self.served, map(arc.__eq__, column))) for arc in ARCS}
            for column in self._columns
        ]

    def length(self, arcs: tuple[str, ...]) -> float:
        return fsum(map(getitem, self._lengths, arcs))

    def earnings(self, flow: Flow, length: float) -> Objective:
        given = self.instance.parameters
        billed = self.shortest if given.tariff_distance == "shortest" else length
        return Objective(
            flow.volume * (flow.base_rate + flow.distance_rate * billed),
            flow.volume * given.unit_cost * length,
        )

    def reason(self, flow: Flow) -> str | None:
        return self.listed[flow.id].reason if flow.id in self.listed else None

    def served_figure(self) -> Figure:
        return Figure.of("Flows served", len(self.served), len(self.instance.flows))
