"""A lower bound on the cost of any plan, by column generation with cuts. docs/train-design.md has the model."""

from railga.job import Job
from railga.train_design.bound.cuts import Separator
from railga.train_design.bound.master import Master
from railga.train_design.instance import Instance
from railga.train_design.network import Network

#: Covers the tolerances of HiGHS and the rounding in sums.
SAFETY = 1e-7
#: Rounding cuts are given up when a few rounds of them raise the bound by less than this share.
STALL, STALL_ROUNDS = 1e-5, 4


def prove(instance: Instance, job: Job) -> tuple[float, bool]:
    """The bound, and whether it had stopped rising before the job's time ran out."""
    return _tighten(Master(Network(instance, job.threads)), job) if instance.blocks else (0.0, True)


def bound_with_runs(network: Network, route: int, runs: int) -> float:
    """A bound on the plans that have at least so many runs on a route."""
    master = Master(network)
    master.program.row([(master.runs[route], 1)], lower=runs)
    return _tighten(master, Job(time_limit=None, iteration_limit=None, seed=0, threads=1))[0]


def _tighten(master: Master, job: Job) -> tuple[float, bool]:
    best = master.opening_bound()
    separator = None
    settled: list[float] = []
    while master.program.solve_linear(job.is_over):
        objective, values, duals = master.program.solution()
        # Valid at every round, not only the last: each block could at best take its cheapest path.
        shortfall, added = master.price(duals)
        best = max(best, objective + shortfall)
        job.iterations += 1
        separator = separator or Separator(master)
        flows = master.flows(values)
        added += separator.add_links(flows, values)
        if not added or -shortfall < 1e-3 * objective:
            settled.append(objective)
            rising = len(settled) <= STALL_ROUNDS or objective > settled[-1 - STALL_ROUNDS] * (1 + STALL)
            added += separator.add_roundings(flows, values, job) if rising else 0
        if not added:
            return best * (1 - SAFETY), True
    return best * (1 - SAFETY), False
