"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

from dataclasses import replace

from railga.corridor.evaluation import Evaluation
from railga.corridor.instance import ARCS, Instance
from railga.corridor.network import Arcs, Network
from railga.corridor.plan import Plan, Routing
from railga.corridor.reasons import cannot_take_all, unserved_reasons
from railga.engine.found import Found
from railga.engine.job import Budget
from railga.engine.search import BaseSearch
from railga.errors import NoPlanError
from railga.railway.figures import dropped
from railga.settings import AutoSettings
from railga.verdict import CORE_TOLERANCE


class Search(BaseSearch[Instance, Plan, Arcs]):
    def load(self) -> None:
        self.network = Network(self.instance, self.inputs.lock)

    def repair(self, start: Plan) -> Arcs:
        """All that still fits, the more profitable flows first."""
        network, given = self.network, Evaluation(self.instance, start)
        self.notes += dropped("flow", given.listed, {flow.id for flow in self.instance.flows})
        room, kept = network.loops[:, 2:].tolist(), {}
        wanted = [flow for flow in network.free if flow.id in given.listed and given.listed[flow.id].arcs]
        for flow in sorted(wanted, key=lambda flow: -given.earnings(flow, given.shortest).total):
            sides = [ARCS.index(arc) for arc in given.served.get(flow, ())]
            full = [n for n, side in enumerate(sides) if flow.volume > room[n][side] + CORE_TOLERANCE]
            if not sides:
                self.notes.append(f"flow {flow.id} lost its arcs: it does not have one for each loop")
            elif full:
                where = f"{ARCS[sides[full[0]]]} arc of {self.instance.loops[full[0]].id}"
                self.notes.append(f"flow {flow.id} lost its arcs: the {where} is full")
            else:
                kept[flow] = given.served[flow]
                for left, side in zip(room, sides, strict=True):
                    left[side] -= flow.volume
        return network.arrays_of(kept)

    def construct(self, budget: Budget, start: Arcs | None) -> tuple[Arcs, str, float]:
        array, stop_reason, _ = self.knapsacks(budget, AutoSettings())
        return self.better(array), stop_reason, 1.0

    def knapsacks(self, budget: Budget, settings: AutoSettings) -> tuple[Arcs, str, float]:
        """The core's `auto`. Raises `NoPlanError` if it proves that there is no plan."""
        array, stop_reason, bound, blocked_at = self.network.core.search(
            budget, settings, self.start, self.job.change_cost
        )
        if blocked_at is not None:
            raise NoPlanError(True, cannot_take_all(self.instance, self.instance.loops[blocked_at]))
        return array, stop_reason, bound

    def cost(self, solution: Arcs) -> float | None:
        profit = self.network.core.profit(solution)
        return None if profit is None else -profit

    def better(self, array: Arcs) -> Arcs:
        """The start, if it earns more."""
        if self.start is None or (own := self.network.core.profit(self.start)) is None:
            return array
        other = self.network.core.profit(array)
        return self.start if other is None or own >= other else array

    def plan(self, solution: Arcs) -> tuple[Plan, float]:
        if (profit := self.network.core.profit(solution)) is None:
            raise NoPlanError(
                False, ["no way was found to fit every flow; set serve_all to false, or try method mip"]
            )
        served, flows = self.network.served(solution), self.instance.flows
        loads = Evaluation(
            self.instance, Plan(tuple(Routing(flow.id, arcs) for flow, arcs in served.items()))
        )
        reasons = unserved_reasons(loads, (flow for flow in flows if flow not in served))
        routings = (Routing(flow.id, served.get(flow, ()), reasons.get(flow.id)) for flow in flows)
        return Plan(tuple(routings)), profit

    def found(self, solution: Arcs, stop_reason: str, bound: float | None = None) -> Found[Plan]:
        found = super().found(solution, stop_reason)
        if bound is None:
            return found
        return replace(found, bound=found.total if stop_reason == "optimal" else max(bound, found.total))
