"""The search methods of blocking and its bound, and what every method does before and after its search."""

import math

from railga.arrays import Numbers
from railga.blocking.instance import Instance
from railga.blocking.loading import repaired
from railga.blocking.locks import apply_lock
from railga.blocking.network import Network
from railga.blocking.plan import Plan, Routing, cars_of, contents, paths_of, with_blocks
from railga.blocking.reasons import proofs_of_infeasibility, unserved_reasons
from railga.blocking.settings import GaSettings
from railga.errors import NoPlanError
from railga.first_plan import FirstPlan
from railga.job import Found, Job, Method, Proof, proof
from railga.settings import AutoSettings

#: The paper's population, 6 for each shipment, is cut down to this many genes in all.
MOST_GENES = 10_000_000
#: Covers the rounding in a bound's sums.
SAFETY = 1e-9


class Outset:
    """`network` has the locks in force. `start` is what holds of the job's start, or `None` without one."""

    def __init__(self, instance: Instance, job: Job) -> None:
        self.job, self.network = job, Network(instance, job)
        if isinstance(job.lock, Plan):
            apply_lock(self.network, job.lock)
        if proofs := list(proofs_of_infeasibility(self.network)):
            raise NoPlanError(True, proofs)
        start = paths_of(job.start.shipments) if isinstance(job.start, Plan) else {}
        kept, self.notes = repaired(self.network, start, self.network.locked)
        self.start = None if job.start is None else self.network.arrays_of(kept)

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[Numbers]:
        core, job = self.network.core, self.job
        return FirstPlan(
            job,
            self.start,
            lambda budget, start: core.first_plan(budget, start, job.change_cost),
            self.found,
            held_back=held_back,
        )

    def found(self, array: Numbers, stop_reason: str, bound: float | None = None) -> Found:
        """Raises `NoPlanError` unless `array` is a plan that keeps every rule."""
        network, instance = self.network, self.network.instance
        paths = network.paths(array)
        reasons = unserved_reasons(network, paths)
        if (total := network.core.cost(array)) is None:
            blocks = contents(instance.shipments, paths)
            hints = [
                *(
                    f"locked block {a} > {b} still has no cars"
                    for a, b in network.required
                    if (a, b) not in blocks
                ),
                *(
                    f"shipment {name} is still unserved: {why}"
                    for name, why in reasons.items()
                    if instance.parameters.unserved_car_cost is None
                ),
                *(
                    f"block {a} > {b} is still below min_block_cars"
                    for (a, b), held in blocks.items()
                    if cars_of(held) < instance.parameters.min_block_cars
                ),
            ]
            raise NoPlanError(False, hints)
        routings = (Routing(s.id, paths.get(s.id, ()), reasons.get(s.id)) for s in instance.shipments)
        return Found(with_blocks(instance.shipments, routings), total, stop_reason, bound, tuple(self.notes))


def search(outset: Outset, settings: AutoSettings) -> Found:
    first, job = outset.first_plan(), outset.job

    def improve() -> Found:
        array, _, stop_reason = outset.network.core.search(
            job.budget(found=outset.found),
            settings,
            (first.solution, first.seconds),
            outset.start,
            job.change_cost,
        )
        return outset.found(array, stop_reason)

    return first.improved(improve)


def _run_auto(instance: Instance, job: Job, settings: AutoSettings) -> Found:
    return search(Outset(instance, job), settings)


def _run_ga(instance: Instance, job: Job, settings: GaSettings) -> Found:
    outset, genes = Outset(instance, job), max(len(instance.shipments), 1)
    population = settings.population or max(min(6 * genes, MOST_GENES // genes), settings.elites + 2)
    core, first, chosen = (
        outset.network.core,
        outset.first_plan(held_back=True),
        settings.model_copy(update={"population": population}),
    )

    def evolve() -> Found:
        array, cost, stop_reason = core.evolve(job.budget(found=outset.found), chosen, outset.start)
        return first.unless_beaten(None if cost == math.inf else array, stop_reason, core.cost)

    return first.improved(evolve)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA = Method(GaSettings, _run_ga)


def prove(instance: Instance, job: Job) -> Proof:
    return bound_of(Network(instance, job), job)


def bound_of(network: Network, job: Job) -> Proof:
    if proofs := list(proofs_of_infeasibility(network)):
        raise NoPlanError(True, proofs)
    value, converged = network.core.bound(job.budget())
    if value == math.inf:
        raise NoPlanError(True, ["some shipment has no legal path"])
    return proof(value * (1 - SAFETY), converged)
