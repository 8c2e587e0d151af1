"""The service plan's methods. Each designs blocks and trains, times them, and keeps the least true total."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from railga import operating_plan
from railga.engine.first_plan import FirstPlan
from railga.engine.found import AnyFound, Found
from railga.engine.job import Budget, Job, Limits
from railga.engine.method import Inputs, Method
from railga.engine.old_reasons import with_old_reasons
from railga.errors import NoPlanError
from railga.operating_plan import solve as designing
from railga.operating_plan.check import RULES_OF_THE_WHOLE
from railga.operating_plan.check import check as check_operating_plan
from railga.operating_plan.instance import train_design_of
from railga.operating_plan.plan import train_part
from railga.service_plan.check import judge
from railga.service_plan.compare import changes
from railga.service_plan.crowding import Crowding
from railga.service_plan.doubts import doubts
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.instance import Instance, operating_of, track_of
from railga.service_plan.plan import Plan, days_of, operating_part
from railga.service_plan.pricing import Aim, Experience, Pricing
from railga.service_plan.timing import Timer
from railga.service_plan.unserved import without_missed
from railga.settings import AutoSettings, Settings
from railga.timetable.instance import filled
from railga.timetable.network import Risk
from railga.train_design.network import Network

#: The numbers of days for which all trains may be designed. With 5 or 6, a train needs the room that it does with 4.
FREQUENCIES = (7, 4, 3, 2, 1)
#: Where several are allowed, this share goes to trying each.
RACE_SHARE = 0.3
#: With no more shipments than this, a search ends early, and one locomotive is more than the estimate can tell. So each
#: design is also tried with these factors on their price, in this share.
FEW_SHIPMENTS, POWERS, SMALL_RACE_SHARE = 60, (1.0, 0.3, 2.0, 0.0), 0.8
#: How often a design that has no timetable is made again with fewer trains, and how often it is timed again in all.
NEW_DESIGNS, MOST_RETRIES = 12, 20
#: The share of what is left for each such timing.
RETRY_SHARE = 0.1
#: Time is short if so many more retries would pass the limit by so many seconds.
LAST_RETRIES, LEEWAY = 2, 0.5
#: The timetable's share of the time, and of the steps: on double track with daily trains, and else.
TIMING_SHARES = ((0.05, 0.5), (0.28, 0.15))
#: Its share where the stages are run in turn.
STAGE_SHARE = 0.25

Design = operating_plan.Plan


class Planner:
    """Runs the two halves for one job, and keeps the best plan."""

    def __init__(self, inputs: Inputs[Instance, Plan], job: Job, settings: AutoSettings) -> None:
        self.inputs, self.instance, self.job, self.settings = inputs, inputs.instance, job, settings
        self.start, self.lock = inputs.start, inputs.lock or Plan()
        #: What the search minimises, the plan, and its total.
        self.best: tuple[float, Plan, float] | None = None
        self.failure, self.notes, self.seen = NoPlanError(False, []), tuple[str, ...](), Experience()
        #: What a pass takes apart from its searches, in seconds.
        self.overhead = 0.0
        #: Where late cars have a price.
        self.risk: Risk | None = None
        self.is_dispensable = False
        self.given = [Evaluation(self.instance, plan) for plan in (inputs.start, inputs.lock) if plan]
        # A locked turn without days has no meaning in a week, unless the times are locked too.
        is_daily = any(t.to_day is None for t in self.lock.turns) and not any(
            t.days for t in self.lock.trains
        )
        self.min_days = 7 if is_daily else self.instance.parameters.min_days
        self.crowding = Crowding(self.instance, self.lock)
        job.warnings += doubts(self.instance)
        if (
            self.start is not None
            and inputs.start_keeps_lock()
            and (verdict := judge(self.given[0])).feasible
        ):
            self.seen = Experience.of(self.given[0])
            self.offer(Found(with_old_reasons(self.start), verdict.objective.total, ""))

    def offer(self, found: Found[Plan], *, tell: bool = True) -> float:
        """Gives what the search minimises."""
        rank = found.total
        if self.start is not None and self.job.change_cost:
            rank += self.job.change_cost * count_changes(self.instance, self.start, found.plan)
        if self.best is None or rank < self.best[0]:
            self.best = rank, found.plan, found.total
            if tell:
                self.job.monitor.offer(self.found)
            self.job.reached(rank)
        return rank

    def found(self, stop_reason: str = "checkpoint") -> Found[Plan]:
        if self.best is None:
            raise self.failure
        return Found(self.best[1], self.best[2], stop_reason, notes=self.notes)

    def frequencies(self) -> list[int]:
        """Those under which the lock holds. The first is the start's."""
        allowed = [days for days in FREQUENCIES if days >= self.min_days]
        most = max((len(days_of(train)) for train in (self.start or self.lock).trains), default=7)
        own = min(days for days in allowed if days >= most)
        ranked = [own, *(days for days in allowed if days != own and not self.job.change_cost)]
        return [days for days in ranked if days == 7 or self._holds_lock(days)] or [7]

    def _holds_lock(self, days: int) -> bool:
        verdict = self.lock.trains and check_operating_plan(
            self.priced(Aim(days, days)).instance, operating_part(self.lock)
        )
        return not verdict or all(violation.rule in RULES_OF_THE_WHOLE for violation in verdict.violations)

    def aims(self) -> list[Aim]:
        """The first is the start's."""
        aims = [Aim(days, min(self.min_days, days)) for days in self.frequencies()]
        if len(self.instance.shipments) > FEW_SHIPMENTS or self.job.change_cost:
            return aims
        return [aim._replace(power=power) for power in POWERS for aim in dict.fromkeys([*aims, Aim(7, 7)])]

    def priced(self, aim: Aim) -> Pricing:
        return Pricing(self.instance, aim, self.seen, self.lock, self.given, self.crowding.limits, self.risk)

    def design_inputs(
        self, instance: operating_plan.Instance, start: Design | None = None
    ) -> Inputs[operating_plan.Instance, Design]:
        given, lock = (operating_part(plan) if plan else None for plan in (self.start, self.inputs.lock))
        return Inputs(instance, start or given, lock)

    def time(
        self, design: Design, pricing: Pricing | None, job: Job, method: str = "auto"
    ) -> Found[Plan] | None:
        """`None` if it gives no plan. Without `pricing`, its trains run daily."""
        try:
            design = without_missed(operating_of(self.instance), design, operating_part(self.lock))
            days = dict.fromkeys((train.id for train in design.trains), 7)
            if pricing and (pricing.times.days[0] < 7 or any(train.days for train in self.lock.trains)):
                network = Network.for_plans(
                    train_design_of(pricing.instance, design.pieces), 1, train_part(design)
                )
                days = dict(
                    zip(
                        days,
                        network.core.days(pricing.times, network.arrays_of(train_part(design))),
                        strict=True,
                    )
                )
            return Timer(self.inputs, self.settings, method, risk=self.risk).timed(design, days, job)
        except NoPlanError as error:
            self.failure = error
            return None

    def timed_or_thinned(self, design: Design, aim: Aim, job: Job) -> tuple[Found[Plan], Design] | None:
        """A design that has no timetable is quickly made again, with fewer trains where they were too many.

        A new design may have new conflicts. So in the end, or when time is short, trains are only taken away.
        """
        clock, began = self.job.clock, None
        for retry in range(MOST_RETRIES + 1):
            with job.part(RETRY_SHARE if retry else 1.0) as part:
                if retry:
                    part.limits = replace(part.limits, iterations=0, seed=part.limits.seed ^ retry)
                if found := self.time(design, self.priced(aim), part):
                    return found, design
            if job.monitor.halted:
                break
            took, began = 0.0 if began is None else clock.seconds - began, clock.seconds
            with job.part(RETRY_SHARE) as part:
                conflicts = self.crowding.conflicts(design, part)
            if not conflicts and retry:
                continue
            if not self.crowding.learn(design, conflicts):
                break
            ends = began + clock.reserve + LAST_RETRIES * took
            if retry >= NEW_DESIGNS or (clock.limit is not None and ends > clock.limit + LEEWAY):
                design = self.crowding.without(design, conflicts)
                continue
            with job.part(1.0) as part, suppress(NoPlanError):
                part.limit_iterations(0)
                planner = designing.Planner(self.design_inputs(self.priced(aim).instance, design), part)
                planner.first_plan()
                design = planner.found().plan
        return None

    def first_plan(self) -> FirstPlan[Plan, Plan]:
        """Also keeps back the time for the search to hand in its plan."""
        first = FirstPlan(self.job, None, self._build_first, lambda _, reason: self.found(reason))
        self.overhead = first.seconds
        self.job.clock.reserve += first.finishing
        return first

    def improved(self, search: Callable[[], Found[Plan]]) -> Found[Plan]:
        """The first plan, or what `search` makes of it."""
        found = self.first_plan().improved(search)
        self.job.warnings += self.crowding.warnings(found.plan)
        return found

    def _build_first(self, budget: Budget, _: Plan | None) -> tuple[Plan, str, float]:
        """The operating plan's first plan, with its first timetable. A start that holds stands for it."""
        job, share = self.job, 1.0
        if self.best is not None:
            return self.best[1], "completed", share
        pricing = self.priced(aim := self.aims()[0])
        with job.part(1.0) as part:
            part.clock.limit = budget.seconds and budget.seconds * 1.6
            part.limit_iterations(0 if job.limits.iterations == 0 else None)
            planner = designing.Planner(self.design_inputs(pricing.instance), part)
            planner.first_plan()
            share = part.opening.share
        with job.part(1.0) as part, suppress(NoPlanError):
            part.limit_iterations(0)
            self.failure, designed = planner.failure, planner.found()
            self.notes = designed.notes
            if timed := self.timed_or_thinned(designed.plan, aim, part):
                self.offer(timed[0])
                self.seen = Experience.of(Evaluation(self.instance, timed[0].plan))
        job.monitor.iterations = 0
        return self.best[1] if self.best else Plan(), "completed", share

    def has_time(self) -> bool:
        return self.best is None or not self.job.is_over(1.5 * self.overhead)

    def search(self, aim: Aim, share: float, start: Design | None = None) -> tuple[float, Design] | None:
        """One design and its timetable, in a share of what is left. Gives their rank, and the design."""
        with self.job.part(share) as part:
            timed = self.designed(aim, part, start)
        return (self.offer(timed[0]), timed[1]) if timed else None

    def designed(self, aim: Aim, job: Job, start: Design | None) -> tuple[Found[Plan], Design] | None:
        pricing, is_dispensable = self.priced(aim), self.is_dispensable or self.best is not None
        is_slow = aim.min_days < 7 or bool(filled(track_of(self.instance)).single or self.instance.closures)
        timing = TIMING_SHARES[is_slow][job.limits.iterations is not None]

        def checkpoint(make: Callable[[], AnyFound]) -> AnyFound:
            design, quick = make().plan, Job(Limits(0, job.limits.seed), change_cost=job.change_cost)
            if isinstance(design, Design) and (found := self.time(design, pricing, quick)):
                self.offer(found, tell=False)
            return self.found()

        with job.part(1 - timing) as part:
            part.clock.reserve = self.overhead / 2
            if self.job.monitor.on_best:
                part.monitor.on_best = lambda make: self.job.monitor.offer(lambda: checkpoint(make))
            planner = designing.Planner(self.design_inputs(pricing.instance, start), part)
            planner.is_dispensable = is_dispensable
            try:
                designed = planner.searched(self.settings, pricing.times)
            except NoPlanError as error:
                if error.proved and not is_dispensable:
                    raise
                self.failure, designed = error, None
        with job.part(1.0) as part:
            return self.timed_or_thinned(designed.plan, aim, part) if designed else None


def count_changes(instance: Instance, start: Plan, plan: Plan) -> int:
    """Those that have a price. Turns follow from the rest, and shipments that have come or gone are no choice."""
    both = {routing.id for routing in start.shipments} & {routing.id for routing in plan.shipments}
    return sum(
        c.kind != "turn" and (c.kind != "shipment" or c.id in both) for c in changes(instance, start, plan)
    )


def usual_steps(instance: Instance) -> int:
    return 2 * designing.usual_steps(operating_of(instance))


def _run_auto(inputs: Inputs[Instance, Plan], job: Job, settings: AutoSettings) -> Found[Plan]:
    if unlimited := job.is_unlimited:
        job.limit_iterations(usual_steps(inputs.instance))
    planner = Planner(inputs, job, settings)

    def search() -> Found[Plan]:
        aims, tried = planner.aims(), {}
        each = (SMALL_RACE_SHARE if any(aim.power != 1 for aim in aims) else RACE_SHARE) / len(aims)
        for number, aim in enumerate(aims if aims[1:] else ()):
            if planner.has_time() and (outcome := planner.search(aim, each / (1 - number * each))):
                tried[aim] = outcome
        aim = min(tried, key=lambda aim: tried[aim][0], default=aims[0])
        if planner.has_time():
            planner.search(aim, 1.0, tried[aim][1] if tried else None)
        is_late = job.clock.limit is not None and (job.limits.iterations is None or not planner.has_time())
        return planner.found("completed" if unlimited else "time_limit" if is_late else "iterations")

    return planner.improved(search)


def _in_turn(method: str, stage: Method[operating_plan.Instance, Design]) -> Method[Instance, Plan]:
    """The operating plan by the method of that name, and then its timetable. The whole is not proved optimal."""

    def run(inputs: Inputs[Instance, Plan], job: Job, _: Settings) -> Found[Plan]:
        planner = Planner(inputs, job, AutoSettings())

        def search() -> Found[Plan]:
            if not planner.has_time():
                return planner.found("time_limit")
            with job.part(1 - STAGE_SHARE) as part:
                designed = stage.run(planner.design_inputs(planner.priced(Aim(7, 7)).instance), part, None)
            job.warnings += part.warnings
            with job.part(1.0) as part:
                if found := planner.time(designed.plan, None, part, method):
                    planner.offer(found)
                elif planner.best:
                    job.warnings.append(
                        f"the trains of {method} have no timetable, so the quick first plan stands"
                    )
            job.warnings += [text for text in part.warnings if "mip" in text]
            is_unfinished = found and found.stop_reason == "time_limit"
            return planner.found("time_limit" if is_unfinished else designed.stop_reason)

        return planner.improved(search)

    return Method(Settings, run)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA, MIP = _in_turn("ga", designing.GA), _in_turn("mip", designing.MIP)
