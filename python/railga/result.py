"""What a solve gives back."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from railga.engine.progress import Progress as Progress
from railga.registry import problem_of
from railga.report.notebook import summary_html
from railga.tables import BaseInstance, BasePlan
from railga.verdict import ObjectiveT, Terms

PlanT = TypeVar("PlanT", bound=BasePlan, covariant=True)


@dataclass(frozen=True, kw_only=True)
class Result(Generic[PlanT, ObjectiveT]):
    """A checked plan, its cost and how it was found. `history` has an entry for each new best, and `notes`
    say what could not be kept of a starting plan. `warnings` say what else the solve could not do as asked.
    `on_time` is measured where a share was asked for, on draws that the search never saw.
    """

    instance: BaseInstance = field(repr=False)
    plan: PlanT = field(repr=False)
    objective: ObjectiveT
    method: str
    seed: int
    iterations: int
    seconds: float
    stop_reason: str
    version: str
    bound: float | None = None
    history: tuple[Progress, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    steps: dict[str, dict[str, float]] | None = field(default=None, repr=False, compare=False)
    on_time: float | None = None

    def tables(self) -> dict[str, dict[str, list[Any]]]:
        """The sheets of `-o plan.xlsx`, each as columns by name, ready for `pandas.DataFrame` or `polars.DataFrame`."""
        sheets = problem_of(self.instance).sheets(self.instance, self.plan, self.run())
        tables = {name: sheet.columns() for name, sheet in sheets.items()}
        # A data frame's column has one type, so the summary is turned on its side.
        summary = zip(tables["summary"]["name"], tables["summary"]["value"], strict=True)
        return tables | {
            "summary": {name: [value] for name, value in summary if name not in ("note", "warning")}
        }

    def _repr_html_(self) -> str:
        problem = problem_of(self.instance)
        lines = [
            *problem.summarise(problem.to_show(self.instance, self.plan)),
            *self.warnings,
            *self.notes[:8],
            f"Method {self.method}, {self.seconds:.1f} s, stop reason {self.stop_reason}.",
        ]
        return summary_html(self.objective.as_dict(), self.gap, lines)

    @property
    def gap(self) -> float | None:
        """How far from optimal the plan can be, as a share of its total; `None` without a bound."""
        total = self.objective.total
        return None if self.bound is None else abs(total - self.bound) / abs(total) if total else 0.0

    def run(self) -> dict[str, Any]:
        """The `run` entry of a plan file."""
        return {
            "method": self.method,
            "seed": self.seed,
            "iterations": self.iterations,
            "seconds": round(self.seconds, 3),
            "stop_reason": self.stop_reason,
            "version": self.version,
            **({} if self.bound is None else {"bound": self.bound}),
            **({} if self.on_time is None else {"on_time": self.on_time}),
            **({"notes": list(self.notes)} if self.notes else {}),
            **({"warnings": list(self.warnings)} if self.warnings else {}),
            **({"steps": self.steps} if self.steps else {}),
            "history": [[round(at.seconds, 3), at.iterations, at.total] for at in self.history],
        }


AnyResult = Result[BasePlan, Terms]


@dataclass(frozen=True)
class Bound:
    """No plan is better than `value`, whatever the `stop_reason`."""

    value: float
    seconds: float
    stop_reason: str

    def __float__(self) -> float:
        return self.value


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is what the call would have returned by then: a `Result`, `Bound`, `Sweep` or
    `Simulation`.
    """

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    @property
    def plan(self) -> Any:
        return self.result.plan

    def __str__(self) -> str:
        return "interrupted; the best so far is in .result"
