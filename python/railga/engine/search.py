"""What the methods of all problems share: taking in a start and a lock, the first plan, and handing back a plan.

A *solution* is a plan as the Rust core holds it, in numbers.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, Protocol

from railga.engine.first_plan import FirstPlan
from railga.engine.found import Found
from railga.engine.job import Budget, Job, SolutionT
from railga.engine.method import Inputs, Method
from railga.settings import AutoSettings
from railga.system.memory import without_collection
from railga.tables.base import InstanceT, PlanT


class BaseSearch(ABC, Generic[InstanceT, PlanT, SolutionT]):
    """One solve. `start` is what holds of the start that was given, and `notes` say what was lost of it."""

    def __init__(self, inputs: Inputs[InstanceT, PlanT], job: Job) -> None:
        self.inputs, self.instance, self.job = inputs, inputs.instance, job
        self.notes: list[str] = []
        self.load()
        self.start = None if inputs.start is None else self.repair(inputs.start)

    @abstractmethod
    def load(self) -> None:
        """Gives the instance and the lock to the core. Raises `NoPlanError` if there plainly is no plan."""

    @abstractmethod
    def repair(self, start: PlanT) -> SolutionT:
        """The lock, and all of `start` that still keeps the rules. What had to go is added to `notes`."""

    @abstractmethod
    def construct(self, budget: Budget, start: SolutionT | None) -> tuple[SolutionT, str, float]:
        """Quickly adds the traffic that `start` lacks. Also gives the stop reason, and the share it had time for."""

    @abstractmethod
    def cost(self, solution: SolutionT) -> float | None:
        """What the core minimises; `None` if a rule is broken."""

    @abstractmethod
    def plan(self, solution: SolutionT) -> tuple[PlanT, float]:
        """The plan in the instance's own ids, and its total. Raises `NoPlanError` if a rule is broken."""

    @without_collection()
    def found(self, solution: SolutionT, stop_reason: str, bound: float | None = None) -> Found[PlanT]:
        return Found(*self.plan(solution), stop_reason, bound, tuple(self.notes))

    def budget(self, reserve: float = 0.0) -> Budget:
        """All that is left of the job but `reserve` seconds. Each new best solution is offered for a checkpoint."""
        return self.job.budget(reserve, self.found)

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[PlanT, SolutionT]:
        """The caller's own start is never held back."""
        held_back = held_back and self.start is None
        return FirstPlan(self.job, self.start, self.construct, self.found, held_back=held_back)

    def evolve(self, run: Callable[[Budget], tuple[SolutionT, float, str]]) -> Found[PlanT]:
        """A genetic algorithm. `run` gives its best solution, the cost of that if it is one, and its stop reason."""
        first = self.first_plan(held_back=True)

        def search() -> Found[PlanT]:
            solution, cost, stop_reason = run(self.budget())
            return first.unless_beaten(solution if cost < math.inf else None, stop_reason, self.cost)

        return first.improved(search)


class AnnealingCore(Protocol[SolutionT]):
    """A class of `railga._core` whose problem implements `Anneal` in Rust."""

    def first_plan(
        self, budget: Budget, start: SolutionT | None, change_cost: float
    ) -> tuple[SolutionT, str, float]: ...

    def search(
        self,
        budget: Budget,
        settings: AutoSettings,
        first: tuple[SolutionT, float],
        start: SolutionT | None,
        change_cost: float,
    ) -> tuple[SolutionT, float, str]: ...


class AnnealingSearch(BaseSearch[InstanceT, PlanT, SolutionT]):
    """For a problem whose first plan and method `auto` are those of the core's hybrid search. `load` sets `core`."""

    core: AnnealingCore[SolutionT]

    def construct(self, budget: Budget, start: SolutionT | None) -> tuple[SolutionT, str, float]:
        return self.core.first_plan(budget, start, self.job.change_cost)

    def anneal(
        self, first: FirstPlan[PlanT, SolutionT], settings: AutoSettings, reserve: float = 0.0
    ) -> tuple[SolutionT, str]:
        solution, _, stop_reason = self.core.search(
            self.budget(reserve), settings, (first.solution, first.seconds), self.start, self.job.change_cost
        )
        return solution, stop_reason

    def auto(self, settings: AutoSettings) -> Found[PlanT]:
        first = self.first_plan()
        return first.improved(lambda: self.found(*self.anneal(first, settings)))


def auto_method(search: type[AnnealingSearch[InstanceT, PlanT, SolutionT]]) -> Method[InstanceT, PlanT]:
    return Method(
        AutoSettings, lambda inputs, job, settings: search(inputs, job).auto(settings), prices_changes=True
    )
