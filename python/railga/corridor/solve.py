"""The search methods of corridor routing and its bound, and what every method does before and after its search."""

import math

from railga.corridor.instance import ARCS, Instance
from railga.corridor.network import Arcs, Network
from railga.corridor.plan import Loads, Plan, Routing
from railga.corridor.reasons import cannot_take_all, unserved_reasons
from railga.corridor.settings import GaSettings
from railga.errors import NoPlanError
from railga.first_plan import FirstPlan
from railga.job import Budget, Found, Job, Method, Proof, proof
from railga.settings import AutoSettings
from railga.verdict import CORE_TOLERANCE

#: Covers what the core counts as negligible, as a share of the flows' income and cost.
SAFETY = 2e-9


class Outset:
    """`network` has the locks in force. `start` is what holds of the job's start, or `None` without one."""

    def __init__(self, instance: Instance, job: Job) -> None:
        self.instance, self.job = instance, job
        self.network = Network(instance, job.lock if isinstance(job.lock, Plan) else None)
        self.notes: list[str] = []
        self.start = self._repaired(Loads(instance, job.start)) if isinstance(job.start, Plan) else None

    def _repaired(self, start: Loads) -> Arcs:
        """All that still fits, the more profitable flows first."""
        network, known = self.network, {flow.id for flow in self.instance.flows}
        self.notes += (
            f"flow {name} was dropped: it is no longer in the traffic"
            for name in start.listed
            if name not in known
        )
        room, kept = network.loops[:, 2:].tolist(), {}
        wanted = [flow for flow in network.free if flow.id in start.listed and start.listed[flow.id].arcs]
        for flow in sorted(wanted, key=lambda flow: -start.earnings(flow, start.shortest).total):
            sides = [ARCS.index(arc) for arc in start.served.get(flow, ())]
            full = [n for n, side in enumerate(sides) if flow.volume > room[n][side] + CORE_TOLERANCE]
            if not sides:
                self.notes.append(f"flow {flow.id} lost its arcs: it does not have one for each loop")
            elif full:
                where = f"{ARCS[sides[full[0]]]} arc of {self.instance.loops[full[0]].id}"
                self.notes.append(f"flow {flow.id} lost its arcs: the {where} is full")
            else:
                kept[flow] = start.served[flow]
                for left, side in zip(room, sides, strict=True):
                    left[side] -= flow.volume
        return network.arrays_of(kept)

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[Arcs]:
        def build(budget: Budget, _: Arcs | None) -> tuple[Arcs, str, float]:
            array, stop_reason = self.knapsacks(budget, AutoSettings())[:2]
            return self.better(array), stop_reason, 1.0

        return FirstPlan(self.job, None, build, self.found, held_back=held_back)

    def knapsacks(self, budget: Budget, settings: AutoSettings) -> tuple[Arcs, str, float]:
        """The core's `auto`. Raises `NoPlanError` if it proves that there is no plan."""
        array, stop_reason, bound, blocked_at = self.network.core.search(
            budget, settings, self.start, self.job.change_cost
        )
        if blocked_at is not None:
            raise NoPlanError(True, cannot_take_all(self.instance, self.instance.loops[blocked_at]))
        return array, stop_reason, bound

    def cost(self, array: Arcs) -> float | None:
        profit = self.network.core.profit(array)
        return None if profit is None else -profit

    def better(self, array: Arcs) -> Arcs:
        """The start, if it earns more."""
        if self.start is None or (own := self.network.core.profit(self.start)) is None:
            return array
        other = self.network.core.profit(array)
        return self.start if other is None or own >= other else array

    def found(self, array: Arcs | None, stop_reason: str, bound: float | None = None) -> Found:
        """Raises `NoPlanError` unless `array` is a plan that keeps every rule."""
        if array is None or (profit := self.network.core.profit(array)) is None:
            raise NoPlanError(
                False, ["no way was found to fit every flow; set serve_all to false, or try method mip"]
            )
        served, flows = self.network.served(array), self.instance.flows
        loads = Loads(self.instance, Plan(tuple(Routing(flow.id, arcs) for flow, arcs in served.items())))
        reasons = unserved_reasons(loads, (flow for flow in flows if flow not in served))
        routings = (Routing(flow.id, served.get(flow, ()), reasons.get(flow.id)) for flow in flows)
        bound = None if bound is None else profit if stop_reason == "optimal" else max(bound, profit)
        return Found(Plan(tuple(routings)), profit, stop_reason, bound, tuple(self.notes))


def _run_auto(instance: Instance, job: Job, settings: AutoSettings) -> Found:
    outset = Outset(instance, job)
    first = outset.first_plan()

    def search() -> Found:
        array, stop_reason, bound = outset.knapsacks(job.budget(found=outset.found), settings)
        # Cut short, the search may not get as far as the first plan did.
        costs = outset.cost(first.solution), outset.cost(array)
        if not job.change_cost and costs[0] is not None and (costs[1] is None or costs[0] < costs[1]):
            array = first.solution
        return outset.found(outset.better(array), stop_reason, _safe(outset.network, bound))

    found = first.improved(search)
    if not job.change_cost:
        job.reached(found.total)
    return found


def _run_ga(instance: Instance, job: Job, settings: GaSettings) -> Found:
    outset = Outset(instance, job)
    first = outset.first_plan(held_back=True)

    def evolve() -> Found:
        array, cost, stop_reason = outset.network.core.evolve(
            job.budget(found=outset.found), settings, outset.start
        )
        return first.unless_beaten(None if cost == math.inf else array, stop_reason, outset.cost)

    return first.improved(evolve)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA = Method(GaSettings, _run_ga)


def prove(instance: Instance, job: Job) -> Proof:
    """An upper bound on the profit."""
    network = Network(instance)
    bound, converged, blocked_at = network.core.bound(job.budget())
    if blocked_at is not None:
        raise NoPlanError(True, cannot_take_all(instance, instance.loops[blocked_at]))
    return proof(_safe(network, bound), converged)


def _safe(network: Network, bound: float) -> float:
    volumes, bases, rates = network.flows.T
    return bound + SAFETY * float(
        volumes @ (abs(bases) + abs(rates) * network.loops[:, :2].max(axis=1).sum())
    )
