"""A lower bound on the cost of any plan, by column generation with cuts. docs/train-design.md has the model."""

from collections.abc import Callable
from contextlib import suppress

from railga.engine.highs.exact import FAILURES, failed
from railga.engine.job import Job, Proof, proof, unlimited_job
from railga.errors import SolverError
from railga.system.child_process import Send, messages
from railga.train_design.bound.cuts import Separator
from railga.train_design.bound.master import Master
from railga.train_design.instance import Instance
from railga.train_design.network import Network

#: Covers the tolerances of HiGHS and the rounding in sums.
SAFETY = 1e-7
#: Rounding cuts are given up when a few rounds of them raise the bound by less than this share.
STALL, STALL_ROUNDS = 1e-5, 4
#: With more blocks and links than this, a round can outlast the limit, so it runs in a child process.
MOST_IN_PROCESS = 1500


def prove(instance: Instance, job: Job) -> Proof:
    best, converged = 0.0, False

    def note(bound: float) -> None:
        nonlocal best
        best = bound

    try:
        if len(instance.blocks) + len(instance.links) <= MOST_IN_PROCESS:
            converged = not instance.blocks or _tighten(Master(Network(instance, job.threads)), job, note)
        else:
            for news in messages(_in_child, (instance, job.threads), job.is_over):
                best, job.iterations, converged = news
    except FAILURES as error:
        return best, failed(job, error)
    return proof(best, converged)


def bound_without_limit(network: Network) -> float:
    return _settled(Master(network)) if network.instance.blocks else 0.0


def bound_with_runs(network: Network, route: int, runs: int) -> float:
    """A bound on the plans that have at least so many runs on a route."""
    master = Master(network)
    master.program.row([(master.runs[route], 1)], lower=runs)
    master.program.row([(master.any_train, 1)], lower=1)
    return _settled(master)


def _settled(master: Master) -> float:
    bounds = [0.0]
    with suppress(SolverError):
        _tighten(master, unlimited_job(), bounds.append)
    return bounds[-1]


def _in_child(send: Send, instance: Instance, threads: int) -> None:
    network, job, best = Network(instance, threads), unlimited_job(threads), 0.0

    def note(bound: float) -> None:
        nonlocal best
        best = max(best, bound)
        send((best, job.iterations, False))

    if not network.core.unlisted_ties():
        note(network.core.least_car_cost() * (1 - SAFETY))
    converged = not instance.blocks or _tighten(Master(network), job, note)
    send((best, job.iterations, converged))


def _tighten(master: Master, job: Job, note: Callable[[float], None]) -> bool:
    """Notes the best bound after each round. True if it stopped rising before the job's time ran out."""
    best = master.opening_bound()
    note(best * (1 - SAFETY))
    separator = None
    settled: list[float] = []
    while master.program.solve_linear(job.is_over):
        objective, values, duals = master.program.solution()
        # Valid at every round, not only the last: each block could at best take its cheapest path.
        shortfall, added = master.price(duals)
        best = max(best, objective + shortfall)
        job.iterations += 1
        note(best * (1 - SAFETY))
        separator = separator or Separator(master)
        flows = master.flows(values)
        added += separator.add_links(flows, values)
        if not added or -shortfall < 1e-3 * objective:
            settled.append(objective)
            rising = len(settled) <= STALL_ROUNDS or objective > settled[-1 - STALL_ROUNDS] * (1 + STALL)
            added += separator.add_roundings(flows, values, job) if rising else 0
        if not added:
            return True
    return False
