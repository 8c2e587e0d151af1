"""A corridor plan: each flow's arcs."""

from dataclasses import dataclass
from typing import ClassVar

from railga.tables import BasePlan, Id, IdList, Text
from railga.verdict import Costs


@dataclass(frozen=True)
class Routing:
    """`arcs` has "upper" or "lower" for each loop. Empty, the flow is unserved."""

    id: Id
    arcs: IdList = ()
    reason: Text | None = None


@dataclass(frozen=True)
class Plan(BasePlan):
    problem: ClassVar[str] = "corridor"

    flows: tuple[Routing, ...] = ()


@dataclass(frozen=True)
class Objective(Costs):
    """`total` is the profit."""

    income: float = 0.0
    cost: float = 0.0

    @property
    def total(self) -> float:
        return self.income - self.cost
