"""The quick, complete plan with which every method begins.

It stands if there is no time for more. Finishing it once shows how much time to keep for finishing the best plan.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Generic

from railga.engine.found import Found
from railga.engine.job import Budget, Job, SolutionT
from railga.errors import NoPlanError
from railga.tables.base import PlanT

#: Allows for a slower moment, and for a best plan that is larger than the first.
MARGIN = 1.25
#: So much of the second by which a limit may be passed goes to finishing, which is all that most plans need.
FREE_SECONDS = 0.25
NOT_BEATEN = "the method did not beat the quick first plan, so that one stands"


class FirstPlan(Generic[PlanT, SolutionT]):
    """`build` adds to a start, or to nothing, and gives the solution, its stop reason and the share it had time for.

    `finish` makes a plan of a solution and a stop reason, or raises `NoPlanError`. A plan that is `held_back` is
    no part of the job's history, unless it has to stand in. `missing` gives the seconds that a plan which was cut
    short still lacks, where not all of the time of `build` grows with the share.
    """

    def __init__(
        self,
        job: Job,
        start: SolutionT | None,
        build: Callable[[Budget, SolutionT | None], tuple[SolutionT, str, float]],
        finish: Callable[[SolutionT, str], Found[PlanT]],
        *,
        held_back: bool = False,
        missing: Callable[[], float] | None = None,
    ) -> None:
        self.job, self._build, self._finish = job, build, finish
        self._missing = missing or (lambda: seconds_missing(self.seconds, job.opening.share))
        self._is_held_back = held_back
        #: What building it took, and the set-up before that.
        self.seconds, self._set_up = 0.0, job.clock.lead + job.clock.seconds
        #: What making and checking its plan took, under a time limit.
        self.finishing = 0.0
        self._add_to(start, job.early_budget(found=finish))
        if job.opening.share < 1 and not job.monitor.halted and not job.change_cost:
            # Now that finishing has been timed, the rest of the time can go to what is missing.
            finishing = job.clock.reserve
            budget = job.budget(finishing * min(1 / max(job.opening.share, 1e-9) - 1, 3), finish)
            if (budget.seconds or 0) > finishing:
                self._add_to(self.solution, budget)
        if job.opening.share < 1:
            job.warnings.append(self._why_cut_short())
        if job.opening.afterwards is not None:
            job.opening.afterwards()

    def _add_to(self, start: SolutionT | None, budget: Budget) -> None:
        job, began, poll = self.job, time.monotonic(), budget.poll
        if self._is_held_back:
            budget = replace(budget, on_solution=None, poll=lambda iterations, _: poll(iterations, []))
        self.solution, stop_reason, job.opening.share = self._build(budget, start)
        self.seconds += time.monotonic() - began
        job.opening.seconds = self.seconds
        self._found: Found[PlanT] | None = None
        if stop_reason == "interrupted":
            job.monitor.halted = job.monitor.halted or stop_reason
        if job.opening.finish is not None and job.clock.limit is not None:
            began = time.monotonic()
            with suppress(NoPlanError):
                job.opening.finish(self.found())
            self.finishing = time.monotonic() - began
            job.clock.reserve = max(MARGIN * (1 + job.opening.delivery) * self.finishing - FREE_SECONDS, 0.0)

    def _why_cut_short(self) -> str:
        share = self.job.opening.share
        needed = self._set_up + 2 * (self.seconds + self._missing() + self.job.clock.reserve)
        return (
            f"the first plan was cut short with {math.floor(100 * share)}% of the traffic tried; "
            f"a complete one needs a time limit of about {rounded_up(needed)} s"
        )

    def found(self, stop_reason: str = "time_limit") -> Found[PlanT]:
        if self._found is None:
            self._found = self._finish(self.solution, stop_reason)
        return replace(self._found, stop_reason=stop_reason)

    def _standing_in(self, stop_reason: str) -> Found[PlanT]:
        found = self.found(stop_reason)
        if self._is_held_back:
            self.job.reached(found.total)
        return found

    def improved(self, search: Callable[[], Found[PlanT]]) -> Found[PlanT]:
        """What `search` finds, if there is time for it."""
        if self.job.opening.share == 1 and not self.job.is_over():
            return search()
        try:
            return self._standing_in("time_limit")
        except NoPlanError as error:
            raise NoPlanError(error.proved, [*self.job.warnings, *error.reasons]) from None

    def unless_beaten(
        self, solution: SolutionT | None, stop_reason: str, cost: Callable[[SolutionT], float | None]
    ) -> Found[PlanT]:
        """For a genetic algorithm, which does not begin from this plan. `cost` is `None` where a rule is broken.

        Its own plan stands if it has run its course, however poor, so that it can be studied by itself.
        """
        own, other = cost(self.solution), None if solution is None else cost(solution)
        competes = not self._is_held_back or stop_reason in ("time_limit", "interrupted")
        is_better = own is not None and (other is None or (competes and own < other - 1e-9 * abs(own)))
        if solution is not None and not is_better:
            return self._finish(solution, stop_reason)
        if is_better and self._is_held_back:
            self.job.warnings.append(NOT_BEATEN)
        return self._standing_in(stop_reason)


def seconds_missing(seconds: float, share: float) -> float:
    """For the rest of the traffic, at the pace at which `share` of it was placed."""
    return seconds * (1 / max(share, 1e-3) - 1)


def rounded_up(seconds: float) -> str:
    """To whole seconds, and two digits."""
    step = 10 ** max(len(str(math.ceil(seconds))) - 2, 0)
    return f"{math.ceil(seconds / step) * step:,}"
