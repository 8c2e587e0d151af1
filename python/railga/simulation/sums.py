"""The runs of the core, and their sums by cause, train, connection, yard and source."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from statistics import fmean, stdev

import numpy as np

from railga import _core
from railga.engine.job import Job
from railga.network.arrays import Floats
from railga.simulation.arrays import Arrays
from railga.tables.cells.clock import DAY

#: Why a car is late, with the words for that.
CAUSES = {
    "full_train": "a full train",
    "few_locomotives": "too few locomotives",
    "missed_connection": "a missed connection",
    "yard_queue": "a yard's queue",
    "late_train": "a late last train",
    "long_plan": "a plan that outlasts the run",
}
#: Student's t for 95%, by the degrees of freedom.
_T = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776}


def margin(deviation: float, runs: int) -> float:
    """Half the 95% interval of a mean over so many runs, at least two."""
    free = runs - 1
    return _T.get(free, 1.96 + 2.372 / free + 2.823 / free**2 + 2.556 / free**3) * deviation / math.sqrt(runs)


def interval(values: Sequence[float]) -> tuple[float, float] | None:
    """That of their mean."""
    half = margin(stdev(values), len(values)) if values[1:] else None
    return None if half is None else (fmean(values) - half, fmean(values) + half)


class Rows:
    """Of one kind of subject. Its columns are those of `tally.rs`, as means over the runs."""

    def __init__(self, columns: Mapping[str, int], moments: Floats, runs: int) -> None:
        self._columns, self._moments, self._runs = columns, moments, runs

    def __getitem__(self, column: str) -> Floats:
        return self._moments[:, self._columns[column], 0]

    def margins(self, column: str) -> Floats:
        """Not a number for a single run."""
        each = margin(1.0, self._runs) if self._runs > 1 else math.nan
        return each * self._moments[:, self._columns[column], 1]


class Sums:
    """Of the runs that were finished."""

    def __init__(self, arrays: Arrays, runs: int, job: Job) -> None:
        """Raises `KeyboardInterrupt` if the job is halted before any run ends."""
        names, connections, each, moments, hours, stocks = _core.simulate(
            arrays, replace(job.budget(), seconds=None, iterations=runs)
        )
        if not len(each):
            raise KeyboardInterrupt
        self.runs, columns = len(each), {name: number for number, name in enumerate(names)}
        #: By column, the value of each run.
        self.by_run: dict[str, list[float]] = dict(zip(names, each.T.tolist(), strict=True))
        #: For each connection, a trip that makes it, and that trip's leg after it.
        self.connection_legs = connections
        sizes = (
            1,
            len(CAUSES),
            len(arrays.trains),
            len(connections),
            len(arrays.car_minutes),
            len(arrays.sources),
        )
        cells = moments.reshape(-1, len(names), 2)
        self.whole, self.causes, self.trains, self.connections, self.yards, self.sources = (
            Rows(columns, cells[start:end], self.runs)
            for start, end in pairwise(accumulate(sizes, initial=0))
        )
        #: By whole hours of transit: the cars, and those that are planned so.
        self.hours: Floats = hours[: 1 + max(np.flatnonzero(hours.any(axis=1)), default=-1)] / self.runs
        #: By yard and day, the mean cars: all that wait, and those that have found no room or stand in a queue.
        self.waiting, self.backlog = stocks.T.reshape(2, len(arrays.car_minutes), -1) / (DAY * self.runs)

    def ratios(self, column: str, over: str = "cars") -> list[float]:
        """A value for each run, whose mean is the ratio of the two sums, and whose spread gives that ratio's interval.

        The mean of each run's own ratio would give the cars of a busy run too little weight. Without any of the second
        there are none.
        """
        amounts, wholes = self.by_run[column], self.by_run[over]
        if not (whole := fmean(wholes)):
            return []
        ratio = fmean(amounts) / whole
        return [ratio + (a - ratio * b) / whole for a, b in zip(amounts, wholes, strict=True)]

    def on_time(self) -> list[float]:
        return [1 - share for share in self.ratios("late")]


def mean(values: Iterable[float], factor: float = 1.0) -> float | None:
    listed = list(values)
    return factor * fmean(listed) if listed else None
