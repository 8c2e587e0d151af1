"""What a method or a bound hands back."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from railga.tables import BasePlan

PlanT_co = TypeVar("PlanT_co", bound=BasePlan, covariant=True)
#: A bound, and why the work on it ended.
Proof = tuple[float, str]


@dataclass(frozen=True)
class Found(Generic[PlanT_co]):
    """A method's answer. `total` is its own count, which the checker must confirm."""

    plan: PlanT_co
    total: float
    stop_reason: str
    bound: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


AnyFound = Found[BasePlan]


def proof(value: float, converged: bool) -> Proof:
    """A bound that had stopped improving, or else ran out of time."""
    return value, "converged" if converged else "time_limit"
