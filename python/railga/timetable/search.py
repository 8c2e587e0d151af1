"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

import math
from functools import cached_property

from railga.engine.first_plan import FirstPlan
from railga.engine.job import Found
from railga.engine.search import AnnealingSearch
from railga.errors import NoPlanError
from railga.network.arrays import numbers
from railga.settings import AutoSettings
from railga.timetable.check import Conflict, check, conflicts, timing_breaches
from railga.timetable.doubts import doubts
from railga.timetable.instance import Instance
from railga.timetable.network import Network, Solution
from railga.timetable.plan import Plan, Timing, Turn, timings_of, turns_of
from railga.timetable.reasons import REMEDY, require_room, require_way_back
from railga.timetable.times import Times


class Search(AnnealingSearch[Instance, Plan, Solution]):
    def load(self) -> None:
        self.network = Network(self.instance, self.inputs.lock)
        self.core = self.network.core
        #: The headways that the first plan breaks.
        self.conflicts: list[Conflict] = []
        require_way_back(self.network)
        self.job.warnings += doubts(self.instance)

    def repair(self, start: Plan) -> Solution:
        """Only its times: the turns follow from them."""
        known, kept, period = self.network.filled, {}, self.instance.parameters.period
        for name, timing in reversed(timings_of(start).items()):
            if name not in known.trains:
                self.notes.append(f"train {name} was dropped: it is no longer in the instance")
            elif breach := next(timing_breaches(known, known.trains[name], timing), None):
                self.notes.append(f"train {name} lost its times: {breach.message}")
            else:
                kept[name] = Timing(
                    name, timing.departure, tuple(hold % period for hold in timing.holds or ())
                )
        return self.network.times(kept | self.network.locked), numbers([], 3)

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[Plan, Solution]:
        first = super().first_plan(held_back=held_back)
        if self.cost(first.solution) is None:
            self.conflicts = self._conflicts(first.solution)
            require_room(self.network, (conflict.ends for conflict in self.conflicts))
            if not self.network.core.is_movable():
                raise NoPlanError(
                    True, [f"no time can change, and {conflict}" for conflict in self.conflicts]
                )
        return first

    def auto(self, settings: AutoSettings) -> Found[Plan]:
        return super().auto(settings) if self.network.core.is_movable() else self.fixed()

    def fixed(self) -> Found[Plan]:
        """Where no time can change, the first plan's turns are the best."""
        solution = self.first_plan().solution
        cost = self.cost(solution)
        bound = cost if self.inputs.lock is None else None
        found = self.found(solution, "optimal", bound)
        return found if math.isclose(found.total, cost or 0) else self.found(solution, "completed", bound)

    def anneal(
        self, first: FirstPlan[Plan, Solution], settings: AutoSettings, reserve: float = 0.0
    ) -> tuple[Solution, str]:
        # The best turns take about as long to find as the first plan did.
        solution, stop_reason = super().anneal(first, settings, reserve + first.seconds)
        solution = self.network.core.polished(solution, self.start)
        if not self.job.change_cost:
            self.job.reached(self.cost(solution))
        return solution, stop_reason

    def cost(self, solution: Solution) -> float | None:
        return self.network.core.cost(solution)

    def plan(self, solution: Solution) -> tuple[Plan, float]:
        if (total := self.cost(solution)) is None:
            raise NoPlanError(
                False, [*(f"in the best attempt, {c}" for c in self._conflicts(solution)), REMEDY]
            )
        plan = self.network.plan(solution)
        if self._old_turns is not None:
            # Many sets of turns cost the same, and the start's are the ones that the railway knows.
            old, new = self._old_turns, turns_of(plan)
            kept = Plan(plan.trains, tuple(Turn(*pair, count) for pair, count in old.items()))
            changes = sum(old.get(pair) != new.get(pair) for pair in old | new)
            verdict = check(self.instance, kept)
            if verdict.feasible and verdict.objective.total <= (total + self.job.change_cost * changes) * (
                1 + 1e-12
            ):
                return kept, verdict.objective.total
        return plan, total

    @cached_property
    def _old_turns(self) -> dict[tuple[str, str], int] | None:
        """The start's, if they hold the lock's."""
        turns = None if self.inputs.start is None else turns_of(self.inputs.start)
        is_kept = turns and all(
            turns.get(pair, 0) >= count for pair, count in self.network.locked_turns.items()
        )
        return turns if is_kept else None

    def _conflicts(self, solution: Solution) -> list[Conflict]:
        return list(conflicts(Times(self.instance, self.network.plan(solution))))
