"""Solving an integer program, with news of each better solution and bound on the way."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from railga.arrays import Floats
from railga.errors import Fault, InputError
from railga.highs.program import Program

#: HiGHS stops when its bound is within this share of its best solution.
GAP = 1e-7
#: Without a limit of the caller's, the method `mip` ends after this long.
DEFAULT_SECONDS = 60.0

_ENDINGS = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible",
    highspy.HighsModelStatus.kSolutionLimit: "iterations",
}


@dataclass(frozen=True)
class State:
    """`values` are given only with a new solution, and `ending` only at the end."""

    values: Floats | None
    bound: float | None
    nodes: int
    ending: str | None = None


def refuse_if_large(variables: int, most: int) -> None:
    if variables > most:
        message = f"this instance needs {variables:,} variables or more, and method mip takes {most:,}"
        remedy = "use --method auto, with --bound to see how close it is, or raise max_variables in --config"
        raise InputError(Fault(message=message, remedy=remedy))


def solve_integer(program: Program, seed: int, nodes: int | None, tell: Callable[[State], None]) -> State:
    """Has no time limit: run it in a child process. The last state is both told and returned."""

    def state(values: Any, lower: float, explored: int, ending: str | None = None) -> State:
        bound = (
            (lower - GAP * abs(lower)) * program.scale + program.constant if math.isfinite(lower) else None
        )
        return State(None if values is None else np.asarray(values), bound, max(explored, 0), ending)

    program.flush()
    highs = program.highs
    # The log goes nowhere, but only with it does HiGHS report its bound.
    options = {"mip_rel_gap": GAP, "mip_abs_gap": 0.0, "random_seed": seed % 2**31, "output_flag": True}
    for name, value in (
        options | ({} if nodes is None else {"mip_max_nodes": min(nodes, 2**31 - 1)})
    ).items():
        highs.setOptionValue(name, value)
    highs.cbMipImprovingSolution.subscribe(
        lambda e: tell(state(e.data_out.mip_solution, e.data_out.mip_dual_bound, e.data_out.mip_node_count))
    )
    highs.cbMipLogging.subscribe(
        lambda e: tell(state(None, e.data_out.mip_dual_bound, e.data_out.mip_node_count))
    )
    highs.run()
    highs.cbMipImprovingSolution.clear()
    highs.cbMipLogging.clear()
    info, status, solution = highs.getInfo(), highs.getModelStatus(), highs.getSolution()
    if status not in _ENDINGS:
        raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}; use --method auto")
    values = solution.col_value if solution.value_valid else None
    tell(last := state(values, info.mip_dual_bound, info.mip_node_count, _ENDINGS[status]))
    return last
