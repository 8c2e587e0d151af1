"""Carries out edits on a plan of any problem that has them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from railga import edits, timetable
from railga.editing import block_edits, train_edits
from railga.editing.context import Designed, context_of
from railga.editing.draft import Draft
from railga.editing.finishing import finished
from railga.editing.lookup import known
from railga.editing.turns import cheapest_turns
from railga.errors import Fault, InputError
from railga.tables import BaseInstance, BasePlan
from railga.tables.cells.clock import DAY, clock_text, time_text
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import filled
from railga.timetable.plan import timings_of

#: Each kind: how it is done, and whether it needs a plan with shipments, or else one with trains.
KINDS: Mapping[type, tuple[Callable[[Draft, Any], None], bool]] = {
    edits.RerouteShipment: (block_edits.reroute_shipment, True),
    edits.OpenBlock: (block_edits.open_block, True),
    edits.CloseBlock: (block_edits.close_block, True),
    edits.MoveBlock: (block_edits.move_block, False),
    edits.AddTrain: (train_edits.add_train, False),
    edits.CancelTrain: (train_edits.cancel_train, False),
    edits.ExtendTrain: (train_edits.extend_train, False),
    edits.RerouteTrain: (train_edits.reroute_train, False),
    edits.MergeTrains: (train_edits.merge_trains, False),
    edits.RetimeTrain: (train_edits.retime_train, False),
    edits.SetDays: (train_edits.set_days, False),
}
_last: list[Draft] = []
NEW_TURNS = "turn the locomotives the cheapest way"


class Outcome(NamedTuple):
    """`evaluation` is the plan's, if one had to be made."""

    plan: BasePlan
    evaluation: Any
    said: Sequence[str]

    @property
    def text(self) -> str:
        *others, last = self.said or ["change nothing"]
        mark = "; " if others[1:] and any("," in each for each in self.said) else ", "
        text = mark.join([*others, f"and {last}"]) if others else last
        return text[0].upper() + text[1:]


@contextmanager
def _located(number: int, edit: edits.Edit) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        source = f"edit {number}, {edit.as_dict()['edit']}"
        raise InputError(replace(fault, source=source) for fault in error.faults) from None


def _not_for(problem: str) -> InputError:
    return InputError(Fault(message=f"is not an edit for {problem}"))


def change(draft: Draft, listed: Iterable[edits.Edit]) -> Draft:
    """The draft itself."""
    for number, edit in enumerate(listed, 1):
        with _located(number, edit):
            carry_out, needs_shipments = KINDS[type(edit)]
            if not (draft.context.sorting if needs_shipments else draft.context.hauling):
                raise _not_for(draft.context.instance.problem)
            carry_out(draft, edit)
    return draft


def outcome_of(draft: Draft) -> Outcome:
    plan, evaluation = finished(draft)
    are_new = getattr(plan, "turns", ()) != getattr(draft.base, "turns", ())
    return Outcome(plan, evaluation, draft.said or [NEW_TURNS] * are_new)


def draft_of(instance: Designed, plan: BasePlan) -> Draft:
    """The last one is kept, since several edits are often tried on one plan."""
    if not (found := [draft for draft in _last if draft.base is plan and draft.context.instance is instance]):
        _last[:] = found = [Draft(context_of(instance), plan)]
    return found[0]


def applied(instance: BaseInstance, plan: BasePlan, listed: Sequence[edits.Edit]) -> Outcome:
    if isinstance(instance, timetable.Instance) and isinstance(plan, timetable.Plan):
        return _retimed(instance, plan, listed)
    assert isinstance(instance, Designed)
    return outcome_of(change(draft_of(instance, plan).copy(), listed))


def _retimed(instance: timetable.Instance, plan: timetable.Plan, listed: Sequence[edits.Edit]) -> Outcome:
    """A timetable's routes and days are in its instance."""
    trains, period, said = filled(instance).trains, instance.parameters.period, []
    timings = dict(reversed(timings_of(plan).items()))
    for number, edit in enumerate(listed, 1):
        with _located(number, edit):
            if not isinstance(edit, edits.RetimeTrain):
                raise _not_for("a timetable, whose trains and days are in its instance")
            old = timings.get(name := known("train", edit.train, trains, "a train of the instance"))
            holds = train_edits.checked_holds(edit, old.holds if old else None, len(trains[name].path))
            timings[name] = timetable.Timing(
                name, edit.departure % period, holds, meets=old.meets if old else None
            )
            clock = time_text if period <= DAY else clock_text
            said.append(train_edits.retiming_text(edit, old.departure if old else None, clock))
    new = timetable.Plan(tuple(timings.values()), plan.turns)
    turns = cheapest_turns(Evaluation(instance, new))
    return Outcome(replace(new, turns=turns), None, said or [NEW_TURNS] * (turns != plan.turns))
