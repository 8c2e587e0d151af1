"""What a solve gives back, while it runs and when it ends."""

from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from railga.tables import BasePlan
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
    """A checked plan, its cost and how it was found. `history` has an entry for each new best."""

    plan: PlanT = field(repr=False)
    objective: ObjectiveT
    method: str
    seed: int
    iterations: int
    seconds: float
    stop_reason: str
    version: str
    history: tuple[Progress, ...] = field(default=(), repr=False)

    def run(self) -> dict[str, Any]:
        """The `run` entry of a plan file."""
        return {
            "method": self.method,
            "seed": self.seed,
            "iterations": self.iterations,
            "seconds": round(self.seconds, 3),
            "stop_reason": self.stop_reason,
            "version": self.version,
            "history": [[round(at.seconds, 3), at.iterations, at.total] for at in self.history],
        }


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` holds the best plan so far."""

    def __init__(self, result: Result[Any, Any]) -> None:
        super().__init__(result)
        self.result = result

    @property
    def plan(self) -> Any:
        return self.result.plan

    def __str__(self) -> str:
        return "interrupted; the best plan so far is in .result"
