"""`edit`, `refit` and `suggest`: work on a plan that is there."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Any

from railga.editing.applying import Outcome, applied
from railga.editing.context import require_editable
from railga.editing.refitting import refitted
from railga.editing.suggesting import suggestions
from railga.edits import Edit
from railga.errors import Fault, InputError, is_between, shown
from railga.registry import problem_of
from railga.simulation.measuring import change_on_time, measured
from railga.simulation.timed import require_timed
from railga.system.memory import without_collection
from railga.tables import BaseInstance, BasePlan
from railga.verdict import Terms, Verdict

MOST_SUGGESTIONS = 1000


@dataclass(frozen=True)
class Edited:
    """The new plan, with its cost and breaches in `verdict`. `text` says what was done, and what followed from that."""

    plan: Any = field(repr=False)
    verdict: Verdict[Any]
    text: str


@dataclass(frozen=True)
class Suggestion:
    """One small change. `savings` has the `total` and each term, `trains` are those that it touches, and `edits` make
    `plan` of the plan that it was found for. `on_time` is as in a `Comparison`.
    """

    text: str
    savings: Mapping[str, float]
    trains: tuple[str, ...]
    edits: tuple[Edit, ...]
    plan: Any = field(repr=False)
    on_time: Mapping[str, float] | None = field(default=None, kw_only=True)

    @property
    def saving(self) -> float:
        return self.savings["total"]

    def as_dict(self) -> dict[str, object]:
        edits = [each.as_dict() for each in self.edits]
        return {
            "text": self.text,
            "saving": self.saving,
            "savings": dict(self.savings),
            "trains": list(self.trains),
            "edits": edits,
            **({} if self.on_time is None else {"on_time": dict(self.on_time)}),
        }


def _judged(instance: BaseInstance, outcome: Outcome) -> Verdict[Terms]:
    problem = problem_of(instance)
    return problem.judge(outcome.evaluation or problem.evaluate(instance, outcome.plan))


def _own(instance: BaseInstance, plan: BasePlan, what: str) -> BasePlan:
    problem = problem_of(instance)
    require_editable(instance, what)
    return problem.own_plan(plan)


@without_collection()
def edit(
    instance: BaseInstance,
    plan: BasePlan,
    edits: Edit | Mapping[str, object] | Iterable[Edit | Mapping[str, object]],
) -> Edited:
    """Change a plan by one or more of `railga.edits`, or their dicts, in turn. The plan may break rules.

    Pieces are recut, stops renumbered and turns renewed. Raises `InputError` for an edit that cannot be done.
    """
    plan, listed = (
        _own(instance, plan, "edit"),
        edits if isinstance(edits, Iterable) and not isinstance(edits, Mapping | str) else [edits],
    )
    read = [Edit.from_dict(each.as_dict() if isinstance(each, Edit) else each) for each in listed]
    outcome = applied(instance, plan, read)
    return Edited(outcome.plan, _judged(instance, outcome), outcome.text)


@without_collection()
def refit(instance: BaseInstance, plan: BasePlan) -> Any:
    """The plan for changed traffic: with the same blocks and trains, and volumes that follow the traffic."""
    return refitted(instance, problem_of(instance).follow(instance, _own(instance, plan, "refit"))[0])


@without_collection()
def suggest(
    instance: BaseInstance, plan: BasePlan, *, count: int = 10, simulate: bool = False
) -> tuple[Suggestion, ...]:
    """The best small changes, largest saving first. Each stands alone, and keeps every rule that the plan kept.

    With `simulate`, each also has the change in the share on time.
    """
    if not is_between(count, Integral, 1, MOST_SUGGESTIONS):
        raise InputError(
            Fault(message=f"count = {shown(count)} should be a whole number from 1 to {MOST_SUGGESTIONS:,}")
        )
    plan = _own(instance, plan, "suggest")
    if simulate:
        require_timed(instance, "simulate")
    shares = measured(instance, plan) if simulate else None
    before = problem_of(instance).check(instance, plan).objective.as_dict()
    period = getattr(instance.parameters, "period", 1440)
    found = []
    for each in suggestions(instance, plan, int(count), partial(_judged, instance)):
        savings = {
            term: round(before[term] - cost, 6) + 0.0
            for term, cost in each.verdict.objective.as_dict().items()
        }
        amount = f"{each.saving:,.{0 if each.saving >= 100 else 2}f}"
        text = f"{each.outcome.text}: saves {amount} {'a day' if period == 1440 else 'in each period'}"
        on_time = change_on_time(shares, measured(instance, each.outcome.plan)) if shares else None
        found.append(
            Suggestion(text, savings, each.guess.trains, each.guess.edits, each.outcome.plan, on_time=on_time)
        )
    return tuple(found)
