"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

import math
from dataclasses import replace
from functools import cached_property

from railga.engine.first_plan import FirstPlan
from railga.engine.found import Found
from railga.engine.job import Budget, Job
from railga.engine.method import Inputs
from railga.engine.search import AnnealingSearch
from railga.errors import NoPlanError
from railga.network.arrays import numbers
from railga.settings import AutoSettings
from railga.timetable.check import check, timing_breaches
from railga.timetable.conflicts import Conflict, conflicts
from railga.timetable.doubts import doubts
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Instance
from railga.timetable.network import Network, Risk, Service, Solution, further_budget
from railga.timetable.plan import Plan, Turn, TurnKey, timings_of, turns_of
from railga.timetable.reasons import crowded_links, remedies, require_room, require_way_back

#: With more, the remedies would be cut off the message.
MOST_CONFLICTS = 20


class Search(AnnealingSearch[Instance, Plan, Solution]):
    def __init__(
        self,
        inputs: Inputs[Instance, Plan],
        job: Job,
        *,
        service: Service | None = None,
        risk: Risk | None = None,
    ) -> None:
        self.service, self.risk = service, risk
        super().__init__(inputs, job)

    def load(self) -> None:
        self.network = Network(self.instance, self.inputs.lock, self.service, self.risk)
        self.core = self.network.core
        #: Those of the first plan.
        self.conflicts: list[Conflict] = []
        #: Whether the first plan had all the time that it wanted.
        self._is_complete = False
        require_way_back(self.network)
        require_room(self.network, crowded_links(self.network))
        self.job.warnings += doubts(self.instance)

    def repair(self, start: Plan) -> Solution:
        """Only its times: the turns follow from them."""
        known, kept = self.network.filled, {}
        for name, timing in reversed(timings_of(start).items()):
            if name not in known.trains:
                self.notes.append(f"train {name} was dropped: it is no longer in the instance")
            elif breach := next(timing_breaches(known, known.trains[name], timing), None):
                self.notes.append(f"train {name} lost its times: {breach.message}")
            else:
                kept[name] = timing
        return self.network.times(kept | self.network.locked), numbers([], 3)

    def construct(self, budget: Budget, start: Solution | None) -> tuple[Solution, str, float]:
        solution, stop_reason, share = super().construct(budget, start)
        self._is_complete = stop_reason == "completed"
        return solution, stop_reason, share

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[Plan, Solution]:
        first = super().first_plan(held_back=held_back)
        if self.cost(first.solution) is None:
            self.conflicts = self._conflicts(first.solution)
            require_room(self.network, [conflict.ends for conflict in self.conflicts])
            if not self.network.core.is_movable():
                raise NoPlanError(
                    True, [f"no time can change, and {conflict}" for conflict in self.conflicts]
                )
        return first

    def auto(self, settings: AutoSettings) -> Found[Plan]:
        return super().auto(settings) if self.network.core.is_movable() else self.fixed()

    def fixed(self) -> Found[Plan]:
        """Where no time can change, the best turns are the best plan. The first plan has them, if there was time."""
        first = self.first_plan()
        if self._is_complete:
            return self._proved(first.found(), first.solution)

        def go_on() -> Found[Plan]:
            solution, cost, stop_reason = self.network.core.polished(
                further_budget(self.job), first.solution, None
            )
            self.job.reached(cost)
            found = self.found(solution, stop_reason)
            return self._proved(found, solution) if stop_reason == "completed" else found

        return first.improved(go_on)

    def _proved(self, found: Found[Plan], best: Solution) -> Found[Plan]:
        """The plan may have kept the start's turns, and so cost more than the best."""
        cost = self.cost(best)
        stop_reason = "optimal" if math.isclose(found.total, cost or 0) else "completed"
        return replace(found, stop_reason=stop_reason, bound=cost if self.inputs.lock is None else None)

    def anneal(
        self, first: FirstPlan[Plan, Solution], settings: AutoSettings, reserve: float = 0.0
    ) -> tuple[Solution, str]:
        # The best turns take about as long to find as the first plan did.
        solution, stop_reason = super().anneal(first, settings, reserve + first.seconds)
        solution, *_ = self.network.core.polished(further_budget(self.job), solution, self.start)
        if not self.job.change_cost:
            self.job.reached(self.cost(solution))
        return solution, stop_reason

    def cost(self, solution: Solution) -> float | None:
        return self.network.core.cost(solution)

    def plan(self, solution: Solution) -> tuple[Plan, float]:
        if (total := self.cost(solution)) is None:
            found = self._conflicts(solution)
            raise NoPlanError(
                False,
                [
                    *(f"in the best attempt, {c}" for c in found[:MOST_CONFLICTS]),
                    *[f"and so on: {len(found):,} conflicts in all"] * (len(found) > MOST_CONFLICTS),
                    *remedies(self.network, found),
                ],
            )
        plan = self.network.plan(solution)
        if self._old_turns is not None:
            # Many sets of turns cost the same, and the start's are the ones that the railway knows.
            old, new = self._old_turns, turns_of(plan)
            kept = Plan(
                plan.trains,
                tuple(Turn(a, b, n, from_day=day, to_day=then) for (a, b, day, then), n in old.items()),
            )
            changes = len({turn[:2] for turn in old | new if old.get(turn) != new.get(turn)})
            verdict = check(self.instance, kept)
            if verdict.feasible and verdict.objective.total <= (total + self.job.change_cost * changes) * (
                1 + 1e-12
            ):
                return kept, verdict.objective.total
        return plan, total

    @cached_property
    def _old_turns(self) -> dict[TurnKey, int] | None:
        """The start's, if they hold the lock's."""
        turns = None if self.inputs.start is None else turns_of(self.inputs.start)
        is_kept = turns and all(
            turns.get(pair, 0) >= count for pair, count in turns_of(self.network.lock).items()
        )
        return turns if is_kept else None

    def _conflicts(self, solution: Solution) -> list[Conflict]:
        return list(conflicts(Evaluation(self.instance, self.network.plan(solution))))
