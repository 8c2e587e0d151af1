"""The search methods of blocking, and its bound."""

import math

from railga.blocking.instance import Instance, limits_links
from railga.blocking.network import Network
from railga.blocking.plan import Plan
from railga.blocking.reasons import proofs_of_infeasibility
from railga.blocking.search import Search
from railga.blocking.settings import GaSettings
from railga.engine.found import Found, Proof, proof
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.engine.search import auto_method
from railga.errors import Fault, InputError, NoPlanError
from railga.settings import with_defaults

#: The paper's population, 6 for each shipment, is cut down to this many genes in all.
MOST_GENES = 10_000_000
#: Members that are repaired take long, and few are enough.
REPAIRED_POPULATION = 16
#: Covers the rounding in a bound's sums.
SAFETY = 1e-9


def refuse_for_ga(inputs: Inputs[Instance, Plan]) -> None:
    """A gene picks a shipment's yards, and holds nothing else."""
    has_paths = inputs.lock is not None and any(block.path for block in inputs.lock.blocks)
    if faults := [
        Fault(
            message=f"method ga cannot keep {rule}: its genes hold no {what}",
            remedy="use --method auto or mip",
        )
        for applies, rule, what in (
            (inputs.instance.parameters.partial_service, "partial_service", "parts of shipments"),
            (limits_links(inputs.instance), "the links' max_cars", "routes of blocks"),
            (has_paths, "the paths of the lock's blocks", "routes of blocks"),
        )
        if applies
    ]:
        raise InputError(faults)


def _run_ga(inputs: Inputs[Instance, Plan], job: Job, settings: GaSettings) -> Found[Plan]:
    refuse_for_ga(inputs)
    search, genes = Search(inputs, job), max(len(inputs.instance.shipments), 1)
    population = REPAIRED_POPULATION if settings.repair else min(6 * genes, MOST_GENES // genes)
    settings = with_defaults(
        settings,
        population=max(population, settings.elites + 2),
        selection="tournament" if settings.repair else "roulette",
        local_steps=genes,
    )
    return search.evolve(lambda budget: search.network.core.evolve(budget, settings, search.start))


AUTO = auto_method(Search)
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
