"""The operating plan's methods. Each begins with one pass: block the traffic, cut the blocks, design the trains."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated, NamedTuple

from pydantic import Field

from railga import settings
from railga.blocking import solve as blocking_solve
from railga.blocking.network import Solution as BlockingSolution
from railga.blocking.problem import PROBLEM as BLOCKING
from railga.blocking.search import Search as BlockingSearch
from railga.engine.first_plan import NOT_BEATEN, FirstPlan, seconds_missing
from railga.engine.found import Found
from railga.engine.job import Budget, Job
from railga.engine.method import Inputs, Method
from railga.engine.old_reasons import with_old_reasons
from railga.errors import NoPlanError
from railga.operating_plan import haulage
from railga.operating_plan.check import check, yard_costs
from railga.operating_plan.instance import Instance, blocking_of, train_design_of
from railga.operating_plan.locks import require_cuttable
from railga.operating_plan.pieces import Cutter
from railga.operating_plan.plan import Plan, blocking_part, train_part
from railga.operating_plan.reasons import explained, renewed
from railga.operating_plan.search import Search
from railga.operating_plan.sheets import changes
from railga.tables.base import PlanT
from railga.train_design.problem import PROBLEM as TRAIN_DESIGN
from railga.train_design.repair import LOST_TRIP, NO_LONGER
from railga.train_design.search import Search as TrainSearch

#: The share of a pass that goes to blocking.
BLOCKING_SHARE = 0.4
#: The share of the time, and of the steps, for blocking at guessed prices before both halves are searched at once.
GUESSING_SHARES = (0.15, 0.3)
#: The share of what is left that blocking gets if it has found no plan so far.
TIGHT_SHARE = 0.7
#: Without a limit, the steps for each shipment, and the fewest and most in all.
USUAL_STEPS = (1000, 60_000, 600_000)
#: Up to so many shipments, each half of the first plan also gets so many steps, for a fair plan at once.
FEW_SHIPMENTS, FIRST_STEPS = 200, 300


class AutoSettings(settings.AutoSettings):
    """The settings of `method="auto"`. One round is a single pass; with any more, both halves are searched at once."""

    rounds: Annotated[int, Field(ge=1, le=1000, strict=True)] = 4


class _Pass(NamedTuple):
    """How the halves are solved, and within which job."""

    job: Job
    method: str = "auto"
    chosen: settings.Settings | None = None


class Planner:
    """Runs the two halves for one job, and keeps the best plan."""

    def __init__(self, inputs: Inputs[Instance, Plan], job: Job) -> None:
        instance, self.start, self.lock = inputs.instance, inputs.start, inputs.lock
        self.instance, self.job = instance, job
        locked = self.lock or Plan()
        riding = {trip.id for trip in locked.blocks if trip.legs}
        self.cutter = Cutter(instance, (p for p in locked.pieces if p.id in riding), self.start or Plan())
        require_cuttable(instance, locked, self.cutter)
        #: What the search minimises, the plan, and its total.
        self.best: tuple[float, Plan, float] | None = None
        self.notes: list[str] = []
        #: Why each half last stopped; the share of its first plan that it had time for, and what that took.
        self.stop_reasons: dict[str, str] = {}
        self.shares: dict[str, float] = {}
        self.seconds: dict[str, float] = {}
        self.has_hauled, self.failure = False, NoPlanError(False, [])
        #: What a pass takes apart from its searches, in seconds.
        self.overhead = 0.0
        #: The start as it is handed back if nothing beats it, and there is no time to renew its reasons.
        self.unchanged = with_old_reasons(self.start or Plan())
        #: Whether the caller has a plan of its own, so that a search may be given up for lack of time.
        self.start_holds = self.is_dispensable = False
        if (
            self.start is not None
            and inputs.start_keeps_lock()
            and (verdict := check(instance, self.start)).feasible
        ):
            self.start_holds = True
            self.offer(self.unchanged, verdict.objective.total)

    def offer(self, plan: Plan, total: float) -> bool:
        """True if it is the best so far."""
        rank = total
        if self.start is not None and self.job.change_cost:
            rank += self.job.change_cost * self._count_changes(self.start, plan)
        better = self.best is None or rank < self.best[0]
        if better:
            self.best = rank, plan, total
            self.job.monitor.offer(self.found)
            self.job.reached(rank)
        return better

    def _count_changes(self, start: Plan, plan: Plan) -> int:
        """Shipments that have come or gone are no choice of the search's."""
        both = {routing.id for routing in start.shipments} & {routing.id for routing in plan.shipments}
        return sum(c.kind != "shipment" or c.id in both for c in changes(self.instance, start, plan))

    def first_plan(self) -> FirstPlan[Plan, Plan]:
        """Also keeps back the time for the search to hand in its plan."""
        first = FirstPlan(
            self.job, None, self._build_first, lambda _, reason: self.found(reason), missing=self._missing
        )
        self.overhead = first.seconds
        self.job.clock.reserve += first.finishing
        if self.best and self.best[1] is self.unchanged and self.has_time():
            self.best = (
                self.best[0],
                renewed(self.instance, self.unchanged, self.cutter, self.job),
                self.best[2],
            )
        return first

    def _build_first(self, budget: Budget, _: Plan | None) -> tuple[Plan, str, float]:
        """Each half by `auto`, with next to no steps. Where yards are tight, there may be no plan yet."""
        job = self.job
        limit = (
            FIRST_STEPS if len(self.instance.shipments) <= FEW_SHIPMENTS and job.limits.iterations != 0 else 0
        )
        self.shares = {}
        with job.part(1.0) as part:
            part.clock.limit = budget.seconds
            part.limit_iterations(None)
            try:
                # A start keeps its blocks here, so that the notes on its pieces tell only of the instance.
                blocked = self.block(_Pass(part), BLOCKING_SHARE, steps=limit if self.start is None else 0)
                hauled = self.haul(_Pass(part), blocked, steps=limit)
            except NoPlanError as error:
                if error.proved:
                    raise
                hauled, self.failure = None, error
        job.monitor.iterations = 0
        if hauled is not None:
            self.offer(*hauled)
        placed, carried = self.shares["blocking"], self.shares.get("train-design", 1.0)
        return (
            self.best[1] if self.best else Plan(),
            "completed",
            BLOCKING_SHARE * placed if placed < 1 else carried,
        )

    def _missing(self) -> float:
        """Only the halves' own placing grows with the share. Blocking gets a mere part of any further time."""
        blocked, carried = self.shares["blocking"], self.shares.get("train-design", 1.0)
        return max(
            seconds_missing(self.seconds["blocking"], blocked) / BLOCKING_SHARE,
            seconds_missing(self.seconds.get("train-design", 0.0), carried),
        )

    def has_time(self) -> bool:
        """For another pass."""
        return not self.job.is_over(1.5 * self.overhead)

    @contextmanager
    def _part(self, job: Job, problem: str, share: float, steps: int | None = None) -> Iterator[Job]:
        with job.part(share) as part:
            # A first plan that is cut short would waste the whole pass.
            part.clock.grace = max(part.clock.grace, part.clock.limit or 0)
            part.limit_iterations(part.limits.iterations if steps is None else steps)
            try:
                yield part
            finally:
                self.shares[problem], self.seconds[problem] = part.opening.share, part.opening.seconds
        job.warnings += [text for text in part.warnings if part.opening.share == 1 and text != NOT_BEATEN]

    def block(self, how: _Pass, share: float, steps: int | None = None) -> Plan:
        with self._part(how.job, "blocking", share, steps) as part:
            inputs = Inputs(blocking_of(self.instance), *_halves(blocking_part, self.start, self.lock))
            found = BLOCKING.method(how.method).run(inputs, part, how.chosen)
        self.notes += found.notes
        self.stop_reasons["blocking"] = found.stop_reason
        return Plan(found.plan.shipments, self.cutter.cut(found.plan))

    def haul(self, how: _Pass, plan: Plan, steps: int | None = None) -> tuple[Plan, float]:
        """The plan with trains for its pieces, and its total."""
        instance = train_design_of(self.instance, plan.pieces)
        with self._part(how.job, "train-design", 1.0, steps) as part:
            inputs = Inputs(instance, *_halves(train_part, self.start, self.lock))
            found = TRAIN_DESIGN.method(how.method).run(inputs, part, how.chosen)
        self.notes += _on_pieces(found.notes) if not self.has_hauled else ()
        self.stop_reasons["train-design"], self.has_hauled = found.stop_reason, True
        trains = found.plan
        whole = replace(plan, trains=trains.trains, blocks=trains.blocks, missed=trains.missed)
        return explained(self.instance, whole, self.cutter), found.total + yard_costs(self.instance, plan)

    def searched(self, chosen: settings.AutoSettings, times: object = None) -> Found[Plan] | None:
        """Both halves at once: from the start, if it makes a plan, or else from blocks made at guessed prices.

        With a service plan's `times`, steps are judged with those too. `None` if it has been given up.
        """
        may_give_up = self.is_dispensable or self.best is not None
        blocking, blocked = self._guessed_blocking(chosen)
        if may_give_up and self.job.is_over(self.overhead / 2):
            return None
        pieces = self.cutter.cut_blocks(blocking.network.choices(blocked))
        if may_give_up and self.job.is_over():
            return None
        with self._part(self.job, "train-design", 1.0) as part:
            inputs = Inputs(
                train_design_of(self.instance, pieces), *_halves(train_part, self.start, self.lock)
            )
            trains = TrainSearch(inputs, part)
            hauled = trains.first_plan().solution
        # Trains that were cut short are not worth the time that their plan takes to make and check.
        if may_give_up and self.job.monitor.halted:
            return None
        # With a price on changes, the search's totals only come near the job's.
        with self.job.part(1.0, is_whole=not self.job.change_cost) as part:
            try:
                return Search(self.instance, blocking, pieces, trains, self.cutter).run(
                    part, chosen, (blocked, hauled), times
                )
            except NoPlanError:
                # Where missed cars are dear enough, the search would sooner leave out a shipment that must be served.
                if self.best is None:
                    raise
                return None

    def _guessed_blocking(self, chosen: settings.AutoSettings) -> tuple[BlockingSearch, BlockingSolution]:
        with self._part(
            self.job, "blocking", GUESSING_SHARES[self.job.limits.iterations is not None]
        ) as part:
            search = BlockingSearch(
                Inputs(blocking_of(self.instance), *_halves(blocking_part, self.start, self.lock)), part
            )
            search.lists_blocks = False
            search.network.core.set_haulage(haulage.guess(self.instance))
            first = search.first_plan()
            solution = first.solution
            if self.start is None or search.cost(solution) is None:
                solution, _ = search.anneal(first, chosen)
        if search.cost(solution) is None:
            # Where yards are tight, any blocking plan matters more than a good one.
            plan = self.best[1] if self.best else self.block(_Pass(self.job, "auto", chosen), TIGHT_SHARE)
            solution = search.repair(blocking_part(plan))
        return search, solution

    def found(self, stop_reason: str = "checkpoint") -> Found[Plan]:
        if self.best is None:
            raise self.failure
        _, plan, total = self.best
        return Found(plan, total, stop_reason, notes=self._notes_on(plan))

    def _notes_on(self, plan: Plan) -> tuple[str, ...]:
        """The first pass adds the cars that the start left behind, which may push out pieces that the plan keeps."""
        if self.start is None or self.start_holds:
            return ()
        kept = {f"piece {trip.id}" for trip in set(self.start.blocks).intersection(plan.blocks)}
        return tuple(note for note in dict.fromkeys(self.notes) if note.partition(LOST_TRIP)[0] not in kept)


def _on_pieces(notes: Iterable[str]) -> Iterator[str]:
    """Train design's blocks are pieces here. One that is no longer cut is no loss, and its shipments have notes."""
    for note in (note for note in notes if not note.endswith(NO_LONGER)):
        yield note.replace("block", "piece", 1) if note.startswith("block ") else note


def _halves(half: Callable[[Plan], PlanT], *plans: Plan | None) -> list[PlanT | None]:
    return [None if plan is None else half(plan) for plan in plans]


def usual_steps(instance: Instance) -> int:
    each, fewest, most = USUAL_STEPS
    return min(max(each * len(instance.shipments), fewest), most)


def _run_auto(inputs: Inputs[Instance, Plan], job: Job, chosen: AutoSettings) -> Found[Plan]:
    unlimited = job.is_unlimited
    if unlimited:
        job.limit_iterations(usual_steps(inputs.instance))
    planner, how = Planner(inputs, job), _Pass(job, "auto", chosen)

    def search() -> Found[Plan]:
        if planner.best is None or planner.has_time():
            if chosen.rounds == 1:
                planner.offer(*planner.haul(how, planner.block(how, BLOCKING_SHARE)))
            elif found := planner.searched(chosen):
                planner.offer(found.plan, found.total)
        is_late = job.clock.limit is not None and (job.limits.iterations is None or not planner.has_time())
        return planner.found("completed" if unlimited else "time_limit" if is_late else "iterations")

    return planner.first_plan().improved(search)


def _one_pass(method: str) -> Method[Instance, Plan]:
    """Each half by the method of that name, with its default settings. The whole is not proved optimal."""

    def run(inputs: Inputs[Instance, Plan], job: Job, _: settings.Settings) -> Found[Plan]:
        if method == "ga":
            blocking_solve.refuse_for_ga(Inputs(blocking_of(inputs.instance), None, None))
        planner, how = Planner(inputs, job), _Pass(job, method)

        def search() -> Found[Plan]:
            if planner.best and not planner.has_time():
                return planner.found("time_limit")
            blocked = planner.block(how, BLOCKING_SHARE)
            if not (planner.best and job.monitor.halted):
                plan, total = planner.haul(how, blocked)
                if (
                    not planner.offer(plan, total)
                    and total > planner.found().total + 1e-6
                    and inputs.start is None
                ):
                    job.warnings.append(NOT_BEATEN)
            reasons = planner.stop_reasons.values()
            return planner.found(next((reason for reason in _UNFINISHED if reason in reasons), "completed"))

        return planner.first_plan().improved(search)

    return Method(settings.Settings, run)


#: If either half stopped for one of these reasons, so did the whole.
_UNFINISHED = ("solver_failed", "time_limit", "iterations", "converged")
AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA, MIP = _one_pass("ga"), _one_pass("mip")
