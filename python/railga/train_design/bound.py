"""A lower bound on the cost of any plan. docs/train-design.md has the model."""

import math

from railga.engine.found import Proof, proof
from railga.engine.job import Job
from railga.train_design.instance import Instance
from railga.train_design.network import Network

#: Covers the rounding in sums.
SAFETY = 1e-7


def prove(instance: Instance, job: Job) -> Proof:
    value, converged = Network(instance, job.limits.threads).core.bound(job.budget(), math.inf, None)
    return proof(value * (1 - SAFETY), converged)


def bound_up_to(network: Network, enough: float, runs: tuple[int, int] | None = None) -> float:
    """With `runs`, a bound on the plans that have at least so many runs on that route."""
    return network.core.bound(Job().budget(), enough, runs)[0] * (1 - SAFETY)
