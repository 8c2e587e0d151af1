"""A linear or integer program that grows by columns and rows, and is handed to HiGHS in batches."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from railga.engine.highs.running import set_options, solve_linear
from railga.errors import SolverError

Terms = Iterable[tuple[int, float]]

#: HiGHS takes a cost from 1e20 up for infinite. Charging less than the truth keeps a bound valid.
MOST_COST = 1e18


class _Batch:
    """Rows or columns that HiGHS does not have yet."""

    def __init__(self) -> None:
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.starts: list[int] = []
        self.indices: list[int] = []
        self.values: list[float] = []

    def add(self, terms: Terms, lower: float, upper: float) -> None:
        merged: dict[int, float] = {}
        for index, value in terms:
            merged[index] = merged.get(index, 0.0) + value
        self.lower.append(lower)
        self.upper.append(upper)
        self.starts.append(len(self.indices))
        self.indices.extend(merged)
        self.values.extend(merged.values())

    def arguments(self) -> tuple[object, ...]:
        lower, upper, values = (
            np.array(part, dtype=np.float64) for part in (self.lower, self.upper, self.values)
        )
        starts, indices = np.array(self.starts, dtype=np.int32), np.array(self.indices, dtype=np.int32)
        return lower, upper, len(values), starts, indices, values


class Program:
    """Minimises over non-negative variables. HiGHS sees costs divided by `scale`."""

    def __init__(self, scale: float = 1.0) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        # By default it refuses coefficients from 1e15 up, which an instance may have.
        set_options(self.highs, output_flag=False, large_matrix_value=math.inf)
        self.scale = scale
        #: Belongs to every solution's cost, but HiGHS does not see it.
        self.constant = 0.0
        self.columns = self.rows = 0
        self._costs: list[float] = []
        self._integers: list[int] = []
        self._new_columns, self._new_rows = _Batch(), _Batch()

    def variable(
        self, cost: float = 0.0, upper: float = math.inf, *, integer: bool = False, rows: Terms = ()
    ) -> int:
        """A new column, with its coefficients in existing `rows`."""
        if rows and self._new_rows.lower:
            self.flush()
        self._costs.append(min(cost / self.scale, MOST_COST))
        self._new_columns.add(rows, 0.0, upper)
        if integer:
            self._integers.append(self.columns)
        self.columns += 1
        return self.columns - 1

    def binary(self, cost: float = 0.0) -> int:
        return self.variable(cost, 1, integer=True)

    def row(self, terms: Terms, lower: float = -math.inf, upper: float = math.inf) -> int:
        self._new_rows.add(terms, lower, upper)
        self.rows += 1
        return self.rows - 1

    def absolute(self, terms: Terms, cost: float) -> None:
        """Charges `cost` times the absolute value of a sum."""
        if cost:
            self.row([*terms, (self.variable(cost), 1), (self.variable(cost), -1)], 0, 0)

    def exclude(self, binaries: Iterable[int], values: NDArray[np.float64], price: float | None) -> None:
        """Charges `price` more for this one setting of `binaries`; without a price, forbids it."""
        terms = [(column, 1) if values[column] > 0.5 else (column, -1) for column in binaries]
        most = sum(sign > 0 for _, sign in terms) - 1
        self.row(terms if price is None else [*terms, (self.variable(price, 1), -1)], upper=most)

    def require(self, *statuses: object) -> None:
        if highspy.HighsStatus.kError in statuses:
            raise SolverError(
                "HiGHS refused the model; numbers that differ by many orders of magnitude can cause that"
            )

    def flush(self) -> None:
        done = []
        if self._costs:
            done.append(
                self.highs.addCols(len(self._costs), np.array(self._costs), *self._new_columns.arguments())
            )
        if self._new_rows.lower:
            done.append(self.highs.addRows(len(self._new_rows.lower), *self._new_rows.arguments()))
        if self._integers:
            count = len(self._integers)
            integers = np.array(self._integers, dtype=np.int32)
            done.append(self.highs.changeColsIntegrality(count, integers, np.ones(count, dtype=np.uint8)))
        self.require(*done)
        self._costs, self._integers = [], []
        self._new_columns, self._new_rows = _Batch(), _Batch()

    def solve_linear(self, stop: Callable[[], bool]) -> bool:
        """Goes on from the last basis. False if `stop` says so first; raises `SolverError` if there is no optimum."""
        self.flush()
        return solve_linear(self.highs, stop)

    def solution(self) -> tuple[float, NDArray[np.float64], NDArray[np.float64]]:
        """The objective, the columns' values and the rows' duals."""
        found = self.highs.getSolution()
        objective = self.highs.getInfo().objective_function_value * self.scale
        return objective, np.array(found.col_value), np.array(found.row_dual) * self.scale
