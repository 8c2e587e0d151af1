"""What a solve gives back, while it runs and when it ends."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from railga.tables import BaseInstance, BasePlan
from railga.verdict import ObjectiveT

PlanT = TypeVar("PlanT", bound=BasePlan, covariant=True)


@dataclass(frozen=True)
class Progress:
    """The state of a search. `total` is the best so far, or `None` before there is a plan."""

    seconds: float
    iterations: int
    total: float | None


@dataclass(frozen=True, kw_only=True)
class Result(Generic[PlanT, ObjectiveT]):
    """A checked plan, its cost and how it was found. `history` has an entry for each new best, and `notes`
    say what could not be kept of a starting plan. `warnings` say what else the solve could not do as asked.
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

    def tables(self) -> dict[str, dict[str, list[Any]]]:
        """The sheets of `-o plan.xlsx`, each as columns by name, ready for `pandas.DataFrame` or `polars.DataFrame`."""
        from railga.writing import plan_sheets

        tables = {
            name: sheet.columns() for name, sheet in plan_sheets(self.instance, self.plan, self.run()).items()
        }
        # A data frame's column has one type, so the summary is turned on its side.
        summary = zip(tables["summary"]["name"], tables["summary"]["value"], strict=True)
        return tables | {
            "summary": {name: [value] for name, value in summary if name not in ("note", "warning")}
        }

    def _repr_html_(self) -> str:
        from railga.report.notebook import result_html

        return result_html(self)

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
            **({"notes": list(self.notes)} if self.notes else {}),
            **({"warnings": list(self.warnings)} if self.warnings else {}),
            "history": [[round(at.seconds, 3), at.iterations, at.total] for at in self.history],
        }


@dataclass(frozen=True)
class Bound:
    """No plan is better than `value`, whatever the `stop_reason`."""

    value: float
    seconds: float
    stop_reason: str

    def __float__(self) -> float:
        return self.value


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `result` is what the call would have returned by then: a `Result`, `Bound` or `Sweep`."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    @property
    def plan(self) -> Any:
        return self.result.plan

    def __str__(self) -> str:
        return "interrupted; the best so far is in .result"
