"""The contract of a problem: all that the layers above need of it, typed by its instance and plan."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from railga.comparison import Change
from railga.engine.entries import Entries
from railga.engine.found import Proof
from railga.engine.job import Job
from railga.engine.last_check import Check, keep, last_check
from railga.engine.layout import Layout
from railga.engine.method import Method
from railga.engine.moved_ids import Moves, find_moves
from railga.engine.old_reasons import found_for, with_old_reasons
from railga.engine.picture import Picture
from railga.errors import Fault, InputError, shown
from railga.names import suggestion
from railga.review.cautions import cautions
from railga.review.figures import figure_column, figures
from railga.review.operation import Operation
from railga.review.yard_sheets import yard_sheets
from railga.system.memory import without_collection
from railga.tables import BaseInstance, BasePlan, Row
from railga.tables.base import InstanceT, PlanT
from railga.tables.forms.json_form import FORMAT
from railga.tables.forms.plan_sheets import PlanSheets
from railga.tables.forms.sections import SectionedForm
from railga.tables.forms.sheets import Sheet, with_yard_names
from railga.verdict import Terms, Verdict

EvaluationT = TypeVar("EvaluationT")


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[InstanceT, PlanT, EvaluationT]):
    """Each problem's module `problem` holds one, named `PROBLEM`."""

    instance_type: type[InstanceT]
    plan_type: type[PlanT]
    #: All that follows from a plan. The verdict, the summary, the sheets and the picture only read this.
    evaluate: Callable[[InstanceT, PlanT], EvaluationT]
    judge: Callable[[EvaluationT], Verdict[Terms]]
    methods: Mapping[str, Method[InstanceT, PlanT]]
    bound: Callable[[InstanceT, Job], Proof]
    generate: Callable[..., InstanceT]
    summarise: Callable[[EvaluationT], list[str]]
    changes: Callable[[InstanceT, PlanT, PlanT], Iterable[Change]]
    tabulate: Callable[[EvaluationT], Mapping[str, Sheet]]
    plan_sheets: PlanSheets[InstanceT, PlanT]
    depict: Callable[[EvaluationT], Picture]
    #: Takes the instance, a lock and the plan found, and names each part of the lock that had no effect.
    idle_locks: Callable[[InstanceT, PlanT, PlanT], Iterable[str]]
    #: For its figures, cautions and yard sheets, if it has trains or blocks.
    operation: Callable[[EvaluationT], Operation] | None = None
    #: Where plans name the traffic, if it is theirs to serve or leave.
    entries: Entries[InstanceT, PlanT] | None = None
    #: A foreign file that the problem reads as it is.
    importer: SectionedForm | None = None
    layouts: Sequence[Layout[InstanceT, PlanT]] = ()
    #: The rules that a part of a plan, such as a lock, need not keep by itself.
    rules_of_the_whole: frozenset[str] = frozenset()
    #: -1 if the total is to be as high as can be.
    sign: int = 1
    #: About what `tabulate` takes on a large plan, as a multiple of making and checking that plan.
    table_work: float = 4.0
    #: The table of traffic, and its columns that grow with demand.
    traffic: tuple[str, ...] = ("shipments", "cars")
    #: Where there is no table of links: the tables that change when a sweep closes something.
    close: Callable[[InstanceT, tuple[str, ...]], Mapping[str, Sequence[Row]]] | None = None
    #: A problem whose plans stand for this one's, and how to make one of such a plan and those of later stages.
    earlier: tuple[str, Callable[[Sequence[object]], PlanT | None]] | None = None

    @property
    def name(self) -> str:
        return self.instance_type.problem

    def check(self, instance: InstanceT, plan: PlanT) -> Verdict[Terms]:
        return self._checked(instance, plan)[1]

    def _checked(self, instance: InstanceT, plan: PlanT) -> tuple[EvaluationT, Verdict[Terms]]:
        if (check := last_check(instance, plan)) is None:
            with without_collection():
                evaluation = self.evaluate(instance, plan)
                keep(check := Check(instance, plan, evaluation, self.judge(evaluation)))
        return check.evaluation, check.verdict

    def operation_of(self, evaluation: EvaluationT) -> Operation | None:
        """It is kept with the evaluation."""
        if self.operation is not None and "_operation" not in vars(evaluation):
            with without_collection():
                vars(evaluation)["_operation"] = self.operation(evaluation)
        return vars(evaluation)["_operation"] if self.operation else None

    @without_collection()
    def reviewed(self, evaluation: EvaluationT, verdict: Verdict[Terms]) -> Verdict[Terms]:
        """With its figures and cautions."""
        if (found := self.operation_of(evaluation)) is None:
            return verdict
        if "_review" not in vars(evaluation):
            vars(evaluation)["_review"] = {"figures": figures(found), "cautions": cautions(found)}
        return replace(verdict, **vars(evaluation)["_review"])

    def review(self, instance: InstanceT, plan: PlanT) -> Verdict[Terms]:
        """`check`, with the figures and cautions."""
        return self.reviewed(*self._checked(instance, plan))

    @without_collection()
    def tables(self, evaluation: EvaluationT, verdict: Verdict[Terms]) -> dict[str, Sheet]:
        """The problem's own, and then the yards' and the cautions."""
        own, found = dict(self.tabulate(evaluation)), self.operation_of(evaluation)
        if found is None:
            return own
        rows = [
            (c.kind, c.subject_kind, c.subject, str(c)) for c in self.reviewed(evaluation, verdict).cautions
        ]
        return (
            own
            | yard_sheets(found)
            | {"cautions": Sheet(("kind", "subject_kind", "subject", "message"), rows)}
        )

    def to_show(self, instance: InstanceT, plan: PlanT) -> EvaluationT:
        """The evaluation, in which reasons that may no longer hold say so."""
        check = last_check(instance, plan := _as_shown(instance, plan))
        return self.evaluate(instance, plan) if check is None else check.evaluation

    def method(self, name: str) -> Method[InstanceT, PlanT]:
        if name not in self.methods:
            message, remedy = f"is not a method for {self.name}", suggestion(str(name), self.methods)
            raise InputError(Fault(value=shown(name), message=message, remedy=remedy))
        return self.methods[name]

    def layout(self, name: str, others: Sequence[str] = ()) -> Layout[InstanceT, PlanT]:
        """`others` are also offered, if the name is unknown."""
        known = {layout.name: layout for layout in self.layouts}
        if name not in known:
            remedy = suggestion(str(name), [*known, *others]) if known or others else "leave the layout out"
            raise InputError(
                Fault(value=shown(name), message=f"is not a layout for {self.name}", remedy=remedy)
            )
        return known[name]

    def own_plan(self, plan: object) -> PlanT:
        """Raises `InputError` unless what a caller gave is a plan of this problem."""
        if self.earlier:
            plan = self.earlier[1](plan if isinstance(plan, tuple) else [plan]) or plan
        if not isinstance(plan, self.plan_type):
            remedy = "pass result.plan, or what railga.read_plan returns"
            raise InputError(Fault(value=shown(plan), message=f"is not a {self.name} plan", remedy=remedy))
        return plan

    def follow(self, instance: InstanceT, plan: PlanT, *, allow_slips: bool = True) -> tuple[PlanT, Moves]:
        """The plan with its traffic under the ids that the instance now has for it, and what moved."""
        if self.entries is None:
            return plan, Moves()
        rows = getattr(instance, self.traffic[0])
        moves = find_moves(self.entries, instance, rows, plan, allow_slips=allow_slips)
        return moves.applied(self.entries, plan), moves

    @without_collection()
    def sheets(self, instance: InstanceT, plan: PlanT, run: Mapping[str, object]) -> dict[str, Sheet]:
        """The summary, with how the plan was found; then the problem's own tables."""
        evaluation, verdict = self._checked(instance, _as_shown(instance, plan))
        lists = {"notes": "note", "warnings": "warning"}
        summary: list[tuple[str, object]] = [
            ("format", FORMAT),
            ("problem", self.name),
            *((term, round(value, 6)) for term, value in verdict.objective.as_dict().items()),
            *(
                (figure_column(name), value)
                for name, value in self.reviewed(evaluation, verdict).figures.items()
            ),
            *((name, value) for name, value in run.items() if not isinstance(value, list)),
        ]
        for name, label in lists.items():
            if isinstance(texts := run.get(name), list):
                summary += ((label, text) for text in texts)
        summary += (("violation", str(violation)) for violation in verdict.violations)
        tables = with_yard_names(self.tables(evaluation, verdict), instance)
        return {"summary": Sheet(("name", "value"), summary), **tables}


def _as_shown(instance: BaseInstance, plan: PlanT) -> PlanT:
    return plan if found_for(plan) is instance else with_old_reasons(plan)


AnyProblem = Problem[BaseInstance, BasePlan, Any]
