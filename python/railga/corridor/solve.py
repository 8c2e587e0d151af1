"""The search methods of corridor routing, and its bound."""

from railga.corridor.instance import Instance
from railga.corridor.network import Network
from railga.corridor.plan import Plan
from railga.corridor.reasons import cannot_take_all
from railga.corridor.search import Search
from railga.corridor.settings import GaSettings
from railga.engine.found import Found, Proof, proof
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.errors import NoPlanError
from railga.settings import AutoSettings

#: Covers what the core counts as negligible, as a share of the flows' income and cost.
SAFETY = 2e-9


def _run_auto(inputs: Inputs[Instance, Plan], job: Job, settings: AutoSettings) -> Found[Plan]:
    search = Search(inputs, job)
    first = search.first_plan()

    def improve() -> Found[Plan]:
        array, stop_reason, bound = search.knapsacks(search.budget(), settings)
        # Cut short, the search may not get as far as the first plan did.
        costs = search.cost(first.solution), search.cost(array)
        if not job.change_cost and costs[0] is not None and (costs[1] is None or costs[0] < costs[1]):
            array = first.solution
        return search.found(search.better(array), stop_reason, _safe(search.network, bound))

    found = first.improved(improve)
    if not job.change_cost:
        job.reached(found.total)
    return found


def _run_ga(inputs: Inputs[Instance, Plan], job: Job, settings: GaSettings) -> Found[Plan]:
    search = Search(inputs, job)
    return search.evolve(lambda budget: search.network.core.evolve(budget, settings, search.start))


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
