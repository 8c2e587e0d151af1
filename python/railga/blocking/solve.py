"""The search methods of blocking and its bound, and what every method does before and after its search."""

import math

from railga.arrays import Numbers
from railga.blocking.instance import Instance
from railga.blocking.loading import repaired
from railga.blocking.network import Network
from railga.blocking.plan import Plan, Routing, cars_of, contents, paths_of, with_blocks
from railga.blocking.reasons import proofs_of_infeasibility, unserved_reasons
from railga.blocking.settings import GaSettings
from railga.errors import NoPlanError
from railga.job import Budget, Found, Job, Method
from railga.settings import AutoSettings

#: Turning a shipment's path into a plan and checking it takes about this long.
SECONDS_PER_SHIPMENT = 7e-5
#: The paper's population, 6 for each shipment, is cut down to this many genes in all.
MOST_GENES = 10_000_000
#: Covers the rounding in a bound's sums.
SAFETY = 1e-9


class Outset:
    """`network` has the locks in force. `start` is what holds of the job's start, or `None` without one."""

    def __init__(self, instance: Instance, job: Job) -> None:
        lock, start = (
            paths_of(plan.shipments) if isinstance(plan, Plan) else {} for plan in (job.lock, job.start)
        )
        self.job, self.network = job, Network(instance, job.threads)
        self.network.lock(lock)
        if proofs := list(proofs_of_infeasibility(self.network)):
            raise NoPlanError(True, proofs)
        kept, self.notes = repaired(self.network, start, lock)
        self.start = None if job.start is None else self.network.arrays_of(kept)

    def budget(self) -> Budget:
        return self.job.budget(SECONDS_PER_SHIPMENT * len(self.network.instance.shipments), self.found)

    def fallback(self) -> Numbers | None:
        """The start, or else the locks alone, if that keeps every rule."""
        plan = self.network.arrays_of(self.network.locked) if self.start is None else self.start
        return None if self.network.core.cost(plan) is None else plan

    def found(self, array: Numbers | None, stop_reason: str, bound: float | None = None) -> Found:
        """Raises `NoPlanError` unless `array` is a plan that keeps every rule."""
        network, instance = self.network, self.network.instance
        paths = {} if array is None else network.paths(array)
        reasons = {} if array is None else unserved_reasons(network, paths)
        if array is None or (total := network.core.cost(array)) is None:
            blocks = contents(instance.shipments, paths).items()
            hints = [
                *(
                    f"shipment {name} is still unserved: {why}"
                    for name, why in reasons.items()
                    if instance.parameters.unserved_car_cost is None
                ),
                *(
                    f"block {a} > {b} is still below min_block_cars"
                    for (a, b), held in blocks
                    if cars_of(held) < instance.parameters.min_block_cars
                ),
            ]
            raise NoPlanError(False, hints)
        routings = (Routing(s.id, paths.get(s.id, ()), reasons.get(s.id)) for s in instance.shipments)
        return Found(with_blocks(instance.shipments, routings), total, stop_reason, bound, tuple(self.notes))


def search(outset: Outset, settings: AutoSettings) -> Found:
    array, _, stop_reason = outset.network.core.search(
        outset.budget(), settings, outset.start, outset.job.change_cost
    )
    return outset.found(array, stop_reason)


def _run_auto(instance: Instance, job: Job, settings: AutoSettings) -> Found:
    return search(Outset(instance, job), settings)


def _run_ga(instance: Instance, job: Job, settings: GaSettings) -> Found:
    outset, genes = Outset(instance, job), max(len(instance.shipments), 1)
    population = settings.population or max(min(6 * genes, MOST_GENES // genes), settings.elites + 2)
    array, cost, stop_reason = outset.network.core.evolve(
        outset.budget(), settings.model_copy(update={"population": population}), outset.start
    )
    return outset.found(array if cost < math.inf else outset.fallback(), stop_reason)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA = Method(GaSettings, _run_ga)


def prove(instance: Instance, job: Job) -> tuple[float, bool]:
    """A lower bound, and whether it had stopped rising before the job's time ran out."""
    return bound_of(Network(instance, job.threads), job)


def bound_of(network: Network, job: Job) -> tuple[float, bool]:
    if proofs := list(proofs_of_infeasibility(network)):
        raise NoPlanError(True, proofs)
    value, converged = network.core.bound(job.budget())
    if value == math.inf:
        raise NoPlanError(True, ["some shipment has no legal path"])
    return value * (1 - SAFETY), converged
