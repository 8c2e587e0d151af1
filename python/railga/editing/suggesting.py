"""The best small changes to a plan. Many are guessed at, and the likeliest are carried out and checked."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from railga import edits, service_plan, timetable
from railga.editing.applying import Outcome, applied, change, outcome_of
from railga.editing.context import Designed, context_of
from railga.editing.draft import Draft
from railga.editing.estimate import Estimate
from railga.editing.ideas import Edits, Ideas
from railga.editing.retiming import retimings
from railga.service_plan.evaluation import Evaluation
from railga.tables import BaseInstance, BasePlan
from railga.timetable.evaluation import Evaluation as Timed
from railga.verdict import TOLERANCE, Terms, Verdict, Violation

#: Less is no saving.
LEAST_SAVING = 0.005
#: So many guesses are checked at most, and so many more for each suggestion that is asked for.
CHECKS, CHECKS_EACH = 20, 3
#: In a service plan, a change may be off by a locomotive. So those are checked too that seem to lose this share of one.
DOUBT = 0.1
Judge = Callable[[Outcome], Verdict[Terms]]


class Guess(NamedTuple):
    saving: float
    edits: Edits
    trains: tuple[str, ...]


class Found(NamedTuple):
    guess: Guess
    outcome: Outcome
    verdict: Verdict[Terms]
    saving: float


def _excess(violation: Violation) -> float:
    return (
        0.0
        if violation.amount is None or violation.limit is None
        else abs(violation.amount - violation.limit)
    )


def _is_no_worse(before: Verdict[Terms], after: Verdict[Terms]) -> bool:
    """Whether each breach was there before, and as large."""
    worst: dict[object, float] = {}
    for violation in before.violations:
        which = violation.rule, violation.subjects[:1]
        worst[which] = max(worst.get(which, 0.0), _excess(violation))
    return len(after.violations) <= len(before.violations) and all(
        _excess(each) <= worst.get((each.rule, each.subjects[:1]), -1.0) + TOLERANCE
        for each in after.violations
    )


def _subject(edit: edits.Edit) -> tuple[object, ...]:
    """Of the changes to the same thing in the same way, only the best is suggested."""
    values = list(vars(edit).values())
    return type(edit), *values[: 3 if isinstance(edit, edits.OpenBlock | edits.CloseBlock) else 1]


class _Search:
    def __init__(self, instance: BaseInstance, plan: BasePlan, judge: Judge) -> None:
        self.instance, self.plan, self.judge = instance, plan, judge
        self.before = judge(Outcome(plan, None, ()))
        self.base = Draft(context_of(instance), plan) if isinstance(instance, Designed) else None
        self.ideas = Ideas(self.base) if self.base else None
        self.empty = self.ideas.empty_trains() if self.ideas else []

    def guesses(self) -> Iterator[Guess]:
        given: Any = self.instance.parameters
        if isinstance(self.instance, service_plan.Instance) and isinstance(self.plan, service_plan.Plan):
            times = Evaluation(self.instance, self.plan).times
        else:
            is_timetable = isinstance(self.instance, timetable.Instance)
            times = Timed(self.instance, self.plan) if is_timetable else None  # type: ignore[arg-type, assignment]
        for saving, edit in retimings(times) if times else ():
            yield Guess(saving, (edit,), (edit.train,))
        if self.base:
            estimate, least = Estimate(self.base), -DOUBT * given.locomotive_cost if times else LEAST_SAVING
            for idea, trial in self.ideas or ():
                saving = estimate.saving(trial, -math.inf if self.cancels_empty(idea) else least)
                if saving > least or (saving > -math.inf and self.cancels_empty(idea)):
                    yield Guess(saving, idea, tuple(sorted(trial.touched)))

    def cancels_empty(self, idea: Edits) -> set[str]:
        """The trains, if it does nothing else."""
        names = {edit.train if isinstance(edit, edits.CancelTrain) else "" for edit in idea}
        return names if names <= set(self.empty) else set()

    def checked(self, guess: Guess, least: float) -> Found | None:
        if self.base:
            outcome = outcome_of(change(self.base.copy(), guess.edits))
        else:
            outcome = applied(self.instance, self.plan, guess.edits)
        verdict = self.judge(outcome)
        saving = self.before.objective.total - verdict.objective.total
        is_good = saving >= least and _is_no_worse(self.before, verdict)
        return Found(guess, outcome._replace(evaluation=None), verdict, saving) if is_good else None


def suggestions(instance: BaseInstance, plan: BasePlan, count: int, judge: Judge) -> list[Found]:
    """The largest saving first. Each empty train that is worth cancelling is among them, as far as `count` allows."""
    search, is_timed = _Search(instance, plan, judge), hasattr(plan, "turns")
    # Every change renews the turns, and must save more than that alone does.
    turns = search.checked(Guess(0.0, (), ()), LEAST_SAVING) if is_timed else None
    least, found, done = (
        LEAST_SAVING + (turns.saving if turns else 0.0),
        [turns] if turns else [],
        dict[frozenset[object], float](),
    )
    guesses, checks = sorted(search.guesses(), key=lambda guess: -guess.saving), CHECKS + CHECKS_EACH * count
    cancelled, kept = set[str](), list[Found]()
    for guess in guesses:
        subjects, empty = frozenset(map(_subject, guess.edits)), search.cancels_empty(guess.edits) - cancelled
        savings = sorted((each.saving for each in (*found, *kept)), reverse=True)
        is_beaten = not is_timed and len(savings) >= count and guess.saving <= savings[count - 1]
        # A change that only adds to one of those found must add to its saving.
        part = max((saving for others, saving in done.items() if others < subjects), default=-math.inf)
        if subjects in done or guess.saving <= part or (not empty and (is_beaten or checks <= 0)):
            continue
        checks -= not empty
        if new := search.checked(guess, max(least, part + LEAST_SAVING)):
            done[subjects] = new.saving
            cancelled |= empty
            if all(
                other.outcome.plan != new.outcome.plan
                for other in (*found, *kept)
                if math.isclose(other.saving, new.saving)
            ):
                (kept if empty else found).append(new)
    best = [*kept, *sorted(found, key=lambda each: -each.saving)][:count]
    return sorted(best, key=lambda each: -each.saving)
