"""Programs that the Rust core has built whole."""

from collections.abc import Callable

import highspy
import numpy as np
from numpy.typing import NDArray

from railga.engine.highs.program import MOST_COST, Program
from railga.engine.highs.running import run, set_options
from railga.network.arrays import Floats

#: Columns as (cost, lower, upper, whether integer, entries); the entries' rows and values, column by column;
#: rows as (lower, upper); a solution to begin with as (column, value); and a constant cost.
Matrix = tuple[Floats, NDArray[np.uint32], Floats, Floats, Floats, float]
#: A restricted model counts as solved within this share of its bound.
RESTRICTED_GAP = 1e-4


def program_of(matrix: Matrix, scale: float) -> Program:
    columns, indices, values, rows, start, constant = matrix
    (costs, lower, upper, integer, entries), program = columns.T.copy(), Program(scale)
    program.columns, program.rows, program.constant = len(columns), len(rows), constant
    highs, none, integers = program.highs, np.zeros(0, np.int32), np.flatnonzero(integer).astype(np.int32)
    starts = (np.cumsum(entries) - entries).astype(np.int32)
    highs.addRows(len(rows), *rows.T.copy(), 0, none, none, np.zeros(0))
    program.require(
        highs.addCols(
            len(costs),
            np.minimum(costs / scale, MOST_COST),
            lower,
            upper,
            len(values),
            starts,
            indices.astype(np.int32),
            values,
        )
    )
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
    if len(start):
        highs.setSolution(len(start), start[:, 0].astype(np.int32), start[:, 1].copy())
    return program


def optimum(matrix: Matrix, scale: float, stop: Callable[[], bool]) -> Floats | None:
    """The solution of a linear program, unless `stop` says so first."""
    program = program_of(matrix, scale)
    return program.solution()[1] if program.solve_linear(stop) else None


def best_within(
    matrix: Matrix, seconds: float, *, scale: float, seed: int, threads: int = 1
) -> list[float] | None:
    """The best solution of an integer program in about that time. HiGHS can overrun it: use a child process."""
    highs = program_of(matrix, scale).highs
    set_options(highs, time_limit=max(seconds, 0.0), mip_rel_gap=RESTRICTED_GAP, random_seed=seed % 2**31)
    run(highs, threads)
    is_feasible = highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    return list(highs.getSolution().col_value) if is_feasible else None
