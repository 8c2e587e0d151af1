"""Solving an integer program, with news of each better solution and bound on the way."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from railga.engine.highs.program import Program
from railga.engine.highs.running import Status, failure, run, set_options
from railga.engine.job import Limits
from railga.errors import Fault, InputError
from railga.network.arrays import Floats

#: HiGHS stops when its bound is within this share of its best solution.
GAP = 1e-7
#: Without a limit of the caller's, the method `mip` ends after this long.
DEFAULT_SECONDS = 60.0

_ENDINGS = {
    Status.kOptimal: "optimal",
    Status.kInfeasible: "infeasible",
    Status.kUnboundedOrInfeasible: "infeasible",
    Status.kSolutionLimit: "iterations",
}


@dataclass(frozen=True)
class State:
    """`values` are given only with a new solution, and `ending` only at the end."""

    values: Floats | None
    bound: float | None
    nodes: int
    ending: str | None = None
    #: What the program charges for its best solution, at the end.
    cost: float | None = None


def refuse_if_large(variables: int, most: int) -> None:
    if variables > most:
        raise too_large(variables, most)


def too_large(variables: int, most: int) -> InputError:
    message = f"this instance needs {variables:,} variables or more, and method mip takes {most:,}"
    remedy = "use --method auto, with --bound to see how close it is, or raise max_variables in --config"
    return InputError(Fault(message=message, remedy=remedy))


def solve_integer(program: Program, limits: Limits, tell: Callable[[State], None]) -> State:
    """An iteration is a node. It has no time limit: run it in a child process.

    The last state is both told and returned. Raises `SolverError`.
    """

    def state(values: ArrayLike | None, lower: float, explored: int, ending: str | None = None) -> State:
        bound = (
            (lower - GAP * abs(lower)) * program.scale + program.constant if math.isfinite(lower) else None
        )
        return State(None if values is None else np.asarray(values), bound, max(explored, 0), ending)

    program.flush()
    highs = program.highs
    # The log goes nowhere, but only with it does HiGHS report its bound.
    set_options(highs, mip_rel_gap=GAP, mip_abs_gap=0.0, random_seed=limits.seed % 2**31, output_flag=True)
    set_options(
        highs, mip_max_nodes=min(2**31 - 1 if limits.iterations is None else limits.iterations, 2**31 - 1)
    )
    highs.cbMipImprovingSolution.subscribe(
        lambda e: tell(state(e.data_out.mip_solution, e.data_out.mip_dual_bound, e.data_out.mip_node_count))
    )
    highs.cbMipLogging.subscribe(
        lambda e: tell(state(None, e.data_out.mip_dual_bound, e.data_out.mip_node_count))
    )
    for presolve in ("choose", "off"):
        # Presolve can fail, or call a model infeasible that is not, where numbers differ widely.
        set_options(highs, presolve=presolve)
        if _ENDINGS.get(status := run(highs, limits.threads), "infeasible") != "infeasible":
            break
        highs.clearSolver()
    highs.cbMipImprovingSolution.clear()
    highs.cbMipLogging.clear()
    info, solution = highs.getInfo(), highs.getSolution()
    if status not in _ENDINGS:
        raise failure(highs, status)
    values = solution.col_value if solution.value_valid else None
    ending, cost = _ENDINGS[status], info.objective_function_value * program.scale + program.constant
    last = state(
        values, math.inf if ending == "infeasible" else info.mip_dual_bound, info.mip_node_count, ending
    )
    tell(last := replace(last, cost=None if values is None else cost))
    return last
