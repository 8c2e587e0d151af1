"""The table that every problem has: its methods side by side, against the best known value and a bound."""

import json
import subprocess
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from benches.common import SEEDS, Lines, Measured, Rows, launch, solve, stored, table

HEADER = ["Instance", "Method", "Limit, s", "Total", "Worst seed", "From best known", "Gap", "Took, s", "MB"]


@dataclass
class Case:
    """`methods` are each a name, a limit and a number of seeds. `runs` and `bound` are filled in as it is measured."""

    label: str
    instance: object
    methods: Sequence[tuple[str, float | None, int]]
    bound_seconds: float
    best_known: float | None = None
    options: Sequence[object] = ()
    #: -1 for a profit.
    sign: int = 1
    runs: dict[tuple[str, float | None], list[Measured]] = field(default_factory=dict)
    bound: float = 0.0

    def total(self, method: str, seconds: float | None) -> float:
        return median(run.total for run in self.runs[method, seconds])

    def gap(self, method: str, seconds: float | None) -> float:
        return abs(1 - self.bound / self.total(method, seconds))


def each(seconds: float, *others: str) -> list[tuple[str, float | None, int]]:
    """`auto` with every seed, and the other methods with one."""
    return [("auto", seconds, len(SEEDS)), *((method, seconds, 1) for method in others)]


def side_by_side(cases: Iterable[Case]) -> Lines:
    return table(HEADER, (row for case in cases for row in _rows(case)))


def _rows(case: Case) -> Rows:
    with nullcontext(case.instance) if isinstance(case.instance, Path) else stored(case.instance) as path:
        limit = "--time-limit", case.bound_seconds, "--threads", 2
        output, took, megabytes = launch("bound", path, *limit, "--json", "--quiet", *case.options)
        case.bound = json.loads(output)["bound"]
        figures = (
            f"{case.bound:,.0f}",
            "",
            _from_best(case, case.bound),
            "",
            f"{took:.1f}",
            f"{megabytes:.0f}",
        )
        yield [f"**{case.label}**", "bound", case.bound_seconds, *figures]
        for method, seconds, seeds in case.methods:
            options = (
                "--method",
                method,
                *(() if seconds is None else ("--time-limit", seconds)),
                *case.options,
            )
            try:
                case.runs[method, seconds] = [solve(path, *options, "--seed", seed) for seed in SEEDS[:seeds]]
            except subprocess.CalledProcessError as error:
                yield ["", f"`{method}`", seconds, {1: "no plan", 2: "refused"}[error.returncode]]
            else:
                yield ["", f"`{method}`", seconds or "none", *_figures(case, method, seconds)]


def _figures(case: Case, method: str, seconds: float | None) -> list[str]:
    runs, total = case.runs[method, seconds], case.total(method, seconds)
    records = [run.document["run"] for run in runs]
    is_proved = all(record["stop_reason"] == "optimal" for record in records)
    is_first = any("quick first plan" in text for record in records for text in record.get("warnings", ()))
    return [
        f"{total:,.0f}" + " (first plan)" * is_first,
        f"{case.sign * max(case.sign * run.total for run in runs):,.0f}" if runs[1:] else "",
        _from_best(case, total),
        "optimal" if is_proved else f"{case.gap(method, seconds):.2%}",
        f"{max(run.seconds for run in runs):.1f}",
        f"{max(run.megabytes for run in runs):.0f}",
    ]


def _from_best(case: Case, total: float) -> str:
    return "" if case.best_known is None else f"{total / case.best_known - 1:+z.3%}"
