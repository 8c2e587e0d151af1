"""Block the traffic, cut the blocks, design the trains; then price blocks by what they cost to haul, and go again."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import fsum
from typing import Annotated

from pydantic import Field

from railga import settings
from railga.blocking import solve as blocking_solve
from railga.blocking.network import Haulage, Network
from railga.blocking.problem import PROBLEM as BLOCKING
from railga.blocking.search import Search as BlockingSearch
from railga.engine.first_plan import NOT_BEATEN, FirstPlan, seconds_missing
from railga.engine.job import Budget, Found, Job, Proof
from railga.engine.method import Inputs, Method
from railga.errors import NoPlanError
from railga.operating_plan import haulage
from railga.operating_plan.check import check
from railga.operating_plan.instance import Instance, blocking_of, train_design_of
from railga.operating_plan.pieces import Cutter
from railga.operating_plan.plan import Plan, blocking_part, train_part
from railga.operating_plan.sheets import changes
from railga.train_design.problem import PROBLEM as TRAIN_DESIGN

#: The share of the budget for all rounds; the rest goes to the best round's trains.
ROUNDS_SHARE = 0.6
#: The share of a round that goes to blocking.
BLOCKING_SHARE = 0.4
#: The share of what is left that blocking gets if it found no plan in its round.
TIGHT_SHARE = 0.7
#: Without a limit, the steps for each shipment, and the fewest and most in all.
USUAL_STEPS = (3000, 60_000, 2_000_000)
#: Up to so many shipments, each half of the first plan also gets so many steps, for a fair plan at once.
FEW_SHIPMENTS, FIRST_STEPS = 200, 300
#: Average costs overstate what one more block adds, so they are first taken at this strength.
FIRST_STRENGTH = 0.7


class AutoSettings(settings.AutoSettings):
    """The settings of `method="auto"`. One round is a single pass, with no feedback."""

    rounds: Annotated[int, Field(ge=1, le=1000, strict=True)] = 4


class _Planner:
    """Runs the two halves for one job, and keeps the best plan."""

    def __init__(
        self, inputs: Inputs[Instance, Plan], job: Job, method: str, chosen: settings.Settings | None
    ) -> None:
        instance, self.start, self.lock = inputs.instance, inputs.start, inputs.lock
        self.instance, self.job, self.method, self.settings = instance, job, method, chosen
        locked = self.lock or Plan()
        riding = {trip.id for trip in locked.blocks if trip.legs}
        self.cutter = Cutter(
            instance, (p for p in locked.pieces if p.id in riding), (self.start or Plan()).pieces
        )
        #: What the search minimises, the plan, and its total.
        self.best: tuple[float, Plan, float] | None = None
        self.notes: list[str] = []
        #: Why each half last stopped; the share of its first plan that it had time for, and what that took.
        self.stop_reasons: dict[str, str] = {}
        self.shares: dict[str, float] = {}
        self.seconds: dict[str, float] = {}
        self.has_hauled, self.failure = False, NoPlanError(False, [])
        #: What a round takes apart from its searches, in seconds.
        self.overhead = 0.0
        if self.start is not None and self.lock is None and (verdict := check(instance, self.start)).feasible:
            self.offer(self.start, verdict.objective.total)

    def offer(self, plan: Plan, total: float) -> bool:
        """True if it is the best so far."""
        rank = total
        if self.start is not None and self.job.change_cost:
            rank += self.job.change_cost * len(list(changes(self.instance, self.start, plan)))
        better = self.best is None or rank < self.best[0]
        if better:
            self.best = rank, plan, total
            self.job.hold(self.found)
            self.job.reached(rank)
        return better

    def first_plan(self) -> FirstPlan[Plan, Plan]:
        """Also keeps back the time for the last round to hand in its plan."""
        first = FirstPlan(
            self.job, None, self._build_first, lambda _, reason: self.found(reason), missing=self._missing
        )
        self.overhead = first.seconds
        self.job.reserve += first.finishing
        return first

    def _build_first(self, budget: Budget, _: Plan | None) -> tuple[Plan, str, float]:
        """Each half by `auto`, with next to no steps. Where yards are tight, there may be no plan yet."""
        job, method, chosen = self.job, self.method, self.settings
        limit = (
            FIRST_STEPS if len(self.instance.shipments) <= FEW_SHIPMENTS and job.iteration_limit != 0 else 0
        )
        self.method, self.settings, self.shares = "auto", None, {}
        with job.part(1.0) as self.job:
            self.job.time_limit, self.job.iteration_limit = budget.seconds, None
            try:
                hauled = self.haul(self.block(BLOCKING_SHARE, steps=limit), 1.0, self.start, steps=limit)
            except NoPlanError as error:
                if error.proved:
                    raise
                hauled, self.failure = None, error
        self.job, self.method, self.settings, job.iterations = job, method, chosen, 0
        if hauled is not None:
            self.offer(*hauled)
        blocked, carried = self.shares["blocking"], self.shares.get("train-design", 1.0)
        return (
            self.best[1] if self.best else Plan(),
            "completed",
            BLOCKING_SHARE * blocked if blocked < 1 else carried,
        )

    def _missing(self) -> float:
        """Only the halves' own placing grows with the share. Blocking gets a mere part of any further time."""
        blocked, carried = self.shares["blocking"], self.shares.get("train-design", 1.0)
        return max(
            seconds_missing(self.seconds["blocking"], blocked) / BLOCKING_SHARE,
            seconds_missing(self.seconds.get("train-design", 0.0), carried),
        )

    def has_time(self) -> bool:
        """For another round."""
        return not self.job.is_over(1.5 * self.overhead)

    @contextmanager
    def _part(self, problem: str, share: float, steps: int | None) -> Iterator[Job]:
        with self.job.part(share) as part:
            # A first plan that is cut short would waste the whole round.
            part.grace = max(part.grace, part.time_limit or 0)
            part.iteration_limit = part.iteration_limit if steps is None else steps
            try:
                yield part
            finally:
                self.shares[problem], self.seconds[problem] = part.first_share, part.first_seconds
        self.job.warnings += [text for text in part.warnings if part.first_share == 1 and text != NOT_BEATEN]

    def block(self, share: float, strength: float | None = None, steps: int | None = None) -> Plan:
        """With a `strength`, at prices learnt from the best plan."""
        instance = blocking_of(self.instance)
        with self._part("blocking", share, steps) as part:
            start = self.start if strength is None or self.job.change_cost or not self.best else self.best[1]
            inputs = Inputs(instance, *(blocking_part(plan) if plan else None for plan in (start, self.lock)))
            if strength is None or self.best is None or not isinstance(self.settings, settings.AutoSettings):
                found = BLOCKING.method(self.method).run(inputs, part, self.settings)
                self.notes += found.notes
            else:
                search = BlockingSearch(inputs, part)
                search.network.core.set_haulage(
                    haulage.prices(self.instance, search.network, self.best[1], strength)
                )
                found = search.auto(self.settings)
        self.stop_reasons["blocking"] = found.stop_reason
        return Plan(found.plan.shipments, self.cutter.cut(found.plan))

    def haul(
        self, plan: Plan, share: float, start: Plan | None, steps: int | None = None
    ) -> tuple[Plan, float]:
        """The plan with trains for its pieces, and its total."""
        instance = train_design_of(self.instance, plan.pieces)
        with self._part("train-design", share, steps) as part:
            inputs = Inputs(instance, *(train_part(given) if given else None for given in (start, self.lock)))
            found = TRAIN_DESIGN.method(self.method).run(inputs, part, self.settings)
        self.notes += found.notes if start is self.start and not self.has_hauled else ()
        self.stop_reasons["train-design"], self.has_hauled = found.stop_reason, True
        trains = found.plan
        whole = replace(plan, trains=trains.trains, blocks=trains.blocks, missed=trains.missed)
        return whole, found.total + _yard_costs(self.instance, plan)

    def found(self, stop_reason: str = "checkpoint") -> Found[Plan]:
        if self.best is None:
            raise self.failure
        _, plan, total = self.best
        return Found(plan, total, stop_reason, notes=tuple(dict.fromkeys(self.notes)))


def _yard_costs(instance: Instance, plan: Plan) -> float:
    """What a plan costs apart from its trains: all of blocking's terms but car distance."""
    terms = BLOCKING.check(blocking_of(instance), blocking_part(plan)).objective.as_dict()
    return fsum(cost for term, cost in terms.items() if term not in ("total", "car_distance"))


def _run_auto(inputs: Inputs[Instance, Plan], job: Job, chosen: AutoSettings) -> Found[Plan]:
    unlimited = job.time_limit is None and job.iteration_limit is None
    if unlimited:
        each, fewest, most = USUAL_STEPS
        job.iteration_limit = min(max(each * len(inputs.instance.shipments), fewest), most)
    planner = _Planner(inputs, job, "auto", chosen)

    def search() -> Found[Plan]:
        _run_rounds(planner, chosen.rounds)
        is_late = job.time_limit is not None and (job.iteration_limit is None or not planner.has_time())
        return planner.found("completed" if unlimited else "time_limit" if is_late else "iterations")

    return planner.first_plan().improved(search)


def _run_rounds(planner: _Planner, rounds: int) -> None:
    job = planner.job
    if job.seconds_left is not None:
        # Where setting a round up takes much of the time, fewer and longer rounds gain more.
        rounds = min(rounds, max(int(ROUNDS_SHARE * job.seconds_left / max(3 * planner.overhead, 1e-9)), 1))
    left, each_round, strength = 1.0, ROUNDS_SHARE / rounds, FIRST_STRENGTH
    for number in range(rounds):
        if planner.best and not planner.has_time():
            break
        # Shares are of what is left, so that time lost in one step does not add up.
        try:
            blocked = planner.block(BLOCKING_SHARE * each_round / left, strength if number else None)
        except NoPlanError as error:
            if error.proved:
                raise
            # Where yards are tight, finding any blocking plan matters more than further rounds.
            blocked = planner.best[1] if planner.best else planner.block(TIGHT_SHARE)
        if planner.best and job.is_over():
            break
        left -= BLOCKING_SHARE * each_round
        improved = planner.offer(
            *planner.haul(blocked, (1 - BLOCKING_SHARE) * each_round / left, planner.start)
        )
        left -= (1 - BLOCKING_SHARE) * each_round
        strength *= 1 if not number else 1.4 if improved else 0.6
    if planner.best and not job.is_over(planner.overhead / 2):
        best = planner.best[1]
        planner.offer(*planner.haul(best, 1.0, planner.start if job.change_cost else best))


def _one_pass(method: str) -> Method[Instance, Plan]:
    """Each half by the method of that name, with its default settings. The whole is not proved optimal."""

    def run(inputs: Inputs[Instance, Plan], job: Job, _: settings.Settings) -> Found[Plan]:
        if method == "ga":
            blocking_solve.refuse_for_ga(Inputs(blocking_of(inputs.instance), None, None))
        planner = _Planner(inputs, job, method, None)

        def search() -> Found[Plan]:
            if planner.best and not planner.has_time():
                return planner.found("time_limit")
            blocked = planner.block(BLOCKING_SHARE)
            if not (planner.best and job.halted):
                plan, total = planner.haul(blocked, 1.0, planner.start)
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


def prove(instance: Instance, job: Job) -> Proof:
    """Blocking's bound, with each car charged its least share of a full train, or else for being missed."""
    given = instance.parameters
    network = Network(blocking_of(instance), job)
    shares = [0.0]
    for car, limit in (("car_length", "max_length"), ("car_weight", "max_weight")):
        limits = [getattr(link, limit) for link in instance.links]
        sizes = [
            getattr(given, car) if getattr(s, car) is None else getattr(s, car) for s in instance.shipments
        ]
        if limits and sizes and None not in limits:
            shares.append(min(sizes) / (max(limits) + 1e-6))
    starting = (
        given.train_start_cost / (given.max_train_distance + 1e-6)
        if given.max_train_distance is not None
        else 0
    )
    rate = given.car_distance_cost + (given.train_distance_cost + starting) * max(shares)
    network.core.set_haulage(Haulage(rate, given.missed_car_cost))
    return blocking_solve.bound_of(network, job)
