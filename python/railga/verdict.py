"""A checker's answer, in the same shape for every problem."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, astuple, dataclass
from typing import Generic, Protocol, TypeVar

TOLERANCE = 1e-6
#: What the Rust core allows: a little less, so that rounding never crosses the line.
CORE_TOLERANCE = 0.99e-6


def exceeds(value: float, limit: float | None) -> bool:
    # Above a billion, the rounding of a sum can by itself be larger than the tolerance.
    return limit is not None and value - limit > max(TOLERANCE, 1e-14 * limit)


class Terms(Protocol):
    """An objective, term by term."""

    @property
    def total(self) -> float: ...

    def as_dict(self) -> dict[str, float]: ...


class _NotCharged(float):
    """0, for a term whose rule the instance does not have."""


NOT_CHARGED: float = _NotCharged()


@dataclass(frozen=True)
class Costs:
    """An objective whose fields are terms that add up."""

    @property
    def total(self) -> float:
        return math.fsum(astuple(self))

    def as_dict(self) -> dict[str, float]:
        """`total`, then the terms that the instance has."""
        terms = asdict(self).items()
        return {
            "total": self.total,
            **{name: cost for name, cost in terms if not isinstance(cost, _NotCharged)},
        }


ObjectiveT = TypeVar("ObjectiveT", bound=Terms, covariant=True)


@dataclass(frozen=True)
class Violation:
    """One breach. `rule` is a stable name for programs; `message` says where and by how much."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Identified(Protocol):
    @property
    def id(self) -> str: ...


def listing(kind: str, known: Iterable[Identified], listed: Iterable[Identified]) -> Iterator[Violation]:
    """The rows of a plan whose `id` is not among the instance's, or is repeated."""
    ids = {row.id for row in known}
    for name, times in Counter(row.id for row in listed).items():
        if name not in ids:
            yield Violation(f"unknown_{kind}", f"{kind} {name} is not in the instance")
        if times > 1:
            yield Violation("repeated_id", f"{name} is in the plan's {kind}s more than once")


@dataclass(frozen=True)
class Verdict(Generic[ObjectiveT]):
    """What a plan costs, and every rule that it breaks."""

    objective: ObjectiveT
    violations: tuple[Violation, ...] = ()

    @property
    def feasible(self) -> bool:
        return not self.violations

    def as_dict(self) -> dict[str, object]:
        return {
            "feasible": self.feasible,
            "objective": self.objective.as_dict(),
            "violations": [asdict(violation) for violation in self.violations],
        }


def confirm(verdict: Verdict[Terms], total: float) -> None:
    """For a plan of our own, which must be feasible at the total that we claim."""
    wrong = [str(violation) for violation in verdict.violations]
    if not math.isclose(verdict.objective.total, total, rel_tol=1e-7, abs_tol=1e-6):
        wrong.append(f"it costs {verdict.objective.total}, not {total}")
    if wrong:
        raise RuntimeError(
            f"a fault in railga itself, please report it: its plan fails the checker: {wrong[:3]}"
        )
