"""The search for the cheapest plan that has a given share of its cars on time.

Each late car gets a price. The design search then leaves headroom, the timetable search buffers, and spare locomotives
are added, each where it saves more than it costs. A simulation of the result says whether to raise or lower the price.
"""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from statistics import fmean, stdev
from typing import Any

import numpy as np

from railga import service_plan, timetable
from railga.engine.first_plan import FirstPlan
from railga.engine.found import AnyFound
from railga.engine.job import Budget, Job
from railga.engine.method import AnyInputs, Inputs
from railga.engine.problem import AnyProblem
from railga.errors import NoPlanError
from railga.service_plan.plan import days_of, operating_part
from railga.service_plan.pricing import Aim, Experience
from railga.service_plan.solve import RACE_SHARE, Planner, count_changes, usual_steps
from railga.service_plan.timing import Timer
from railga.settings import AutoSettings
from railga.simulation.arrays import DAYS, RUNS
from railga.simulation.measuring import Meter
from railga.simulation.spares import Spares
from railga.simulation.sums import Sums
from railga.simulation.timed import evaluated, timed_plan
from railga.tables import BasePlan
from railga.tables.base import trusted
from railga.tables.cells.clock import DAY
from railga.timetable.network import Risk
from railga.timetable.search import Search

#: Turns the solve's seed into that of the draws which the search sees.
SEEN = 0x5EE2_5EE2_5EE2_5EE2
#: A plan is judged on about so many cars, and on a number of runs between these.
JUDGED_CARS, JUDGED_RUNS = 6_000_000, (8, 100)
#: Nor, if that can be helped, does it take more than this share of a time limit.
JUDGING_SHARE = 0.007
#: It must be above the target by so many standard errors, of that judgement and of the usual runs together.
SAFETY = 2.0
#: The first price of a late car is this share of a car's cost, over the share that may be late. The last is at most so
#: many times a car's cost.
FIRST_PRICE, HIGHEST_PRICE = 0.01, 300.0
#: The shares of what is left for a service plan's designs, the last of which is the real one.
DESIGN_SHARES = (0.07, 0.08, 0.72)
#: A long search leaves less slack than the short ones, and so gets a price that is higher by this factor.
LONG_SEARCH_FACTOR = 1.4
#: Those for its timetables afterwards, and for a timetable by itself.
RETIMING_SHARES, TIMETABLE_SHARES = (0.4, 0.25, 0.33, 0.5, 1.0), (0.06, 0.08, 0.65, 0.25, 0.33, 0.5, 1.0)
#: The last so many timetables only adjust the one before, and so begin at this temperature.
COOL_ROUNDS, COOL_TEMPERATURE = 4, 0.06
#: The price moves by the late cars over those allowed, to this power: between designs, and between timetables, which
#: have less hold on them. Between two timetables it moves by no less than one factor, and
#: never by more than another.
DESIGN_POWER, TIMING_POWER, LEAST_FACTOR, MOST_FACTOR = 1.1, 2.5, 1.4, 6.0
#: Without a limit, a timetable gets so many steps for each train, and at least and at most so many.
USUAL_STEPS = (60_000, 200_000, 12_000_000)


@dataclass(frozen=True)
class _Tried:
    """`share` is what can be relied on. `rank` is the total, with any price of changes."""

    found: AnyFound
    rank: float
    evaluation: Any
    meter: Meter
    sums: Sums
    share: float


class _Search:
    def __init__(
        self, problem: AnyProblem, inputs: AnyInputs, job: Job, settings: AutoSettings, target: float
    ) -> None:
        self.problem, self.inputs, self.job, self.settings, self.target = (
            problem,
            inputs,
            job,
            settings,
            target,
        )
        self.best: _Tried | None = None
        self.failure = NoPlanError(False, [])
        #: The seconds that judging a plan takes; the runs for that; and what a car costs.
        self.judging, self.runs, self.car_cost = 0.0, 0, 1.0

    def judge(self, found: AnyFound) -> _Tried:
        """Keeps it if it is the best: the cheapest that meets the target, or else the nearest to that."""
        job, began = self.job, time.monotonic()
        plan = timed_plan(evaluation := evaluated(self.inputs.instance, found.plan))
        meter, cars = Meter(plan, job.limits.seed ^ SEEN, job.limits.threads), plan.mean_cars()[0]
        if not self.runs:
            each_run = max(cars * DAYS * DAY / plan.times.period, 1)
            runs, tried_at = JUDGED_CARS / each_run, time.monotonic()
            if job.clock.limit is not None and job.limits.iterations is None:
                meter.sums(job.limits.threads)
                runs = min(
                    runs, JUDGING_SHARE * job.clock.limit * job.limits.threads / (time.monotonic() - tried_at)
                )
            self.runs = int(np.clip(runs, *JUDGED_RUNS))
            self.car_cost = found.total / cars if cars and found.total else 1.0
        rank = found.total + (job.change_cost and job.change_cost * self.changes(found.plan))
        sums = meter.sums(self.runs)
        tried = _Tried(found, rank, evaluation, meter, sums, self.reliable(meter, sums))
        if self.best is None or self.order(tried) < self.order(self.best):
            self.best = tried
            job.monitor.offer(self.found)
            job.reached(tried.rank if tried.share >= self.target else None)
        self.judging = time.monotonic() - began
        return tried

    def changes(self, plan: Any) -> int:
        """Those to the start that have a price."""
        inputs: Any = self.inputs
        if isinstance(plan, service_plan.Plan):
            return count_changes(inputs.instance, inputs.start, plan)
        return sum(
            change.kind != "turn" for change in self.problem.changes(inputs.instance, inputs.start, plan)
        )

    def reliable(self, meter: Meter, sums: Sums) -> float:
        shares = meter.shares(sums)
        return fmean(shares) - SAFETY * stdev(shares) * math.sqrt(1 / len(shares) + 1 / RUNS)

    def order(self, tried: _Tried) -> tuple[float, float]:
        return max(self.target - tried.share, 0), tried.rank

    def found(self, stop_reason: str = "checkpoint") -> AnyFound:
        if self.best is None:
            raise self.failure
        return replace(self.best.found, stop_reason=stop_reason, bound=None)

    @contextmanager
    def attempt(self, share: float) -> Iterator[Job]:
        """A part of the job that may find no plan. It leaves the time to judge one."""
        with self.job.part(share) as part:
            part.clock.reserve = self.judging if share == 1 else 0.0
            try:
                yield part
            except NoPlanError as error:
                if error.proved and self.best is None:
                    raise
                self.failure = error

    def has_time(self) -> bool:
        return not self.job.is_over(2 * self.judging)

    def first_plan(self, _: Budget, __: BasePlan | None) -> tuple[BasePlan, str, float]:
        """As without a target: with no steps, or with some if that gives none."""
        for share, steps in ((1.0, 0), (0.3, self.job.limits.iterations)):
            if self.best is None:
                with self.attempt(share) as part:
                    part.limit_iterations(steps and part.limits.iterations)
                    self.judge(self.problem.method("auto").run(self.inputs, part, self.settings))
                    self.job.warnings += part.warnings
        return self.found().plan, "completed", 1.0

    def price(self, price: float, share: float, power: float) -> float:
        """The next, after one that gave this share."""
        factor = (max(1 - share, 1e-6) / max(1 - self.target, 1e-4)) ** power
        return min(
            price * float(np.clip(factor, 1 / MOST_FACTOR, MOST_FACTOR)), HIGHEST_PRICE * self.car_cost
        )

    def risk(self, price: float, last: _Tried) -> Risk:
        """With the delays and the queues that the last plan had. The last of a train's cars queues twice the mean."""
        whole, yards, plan = last.sums.whole, last.sums.yards, last.meter.plan
        seen = whole["waited_minutes"][0] / (whole["runnings"][0] or 1)
        delay = max(seen if plan.parameters.wait_for_locomotives else 0, plan.delay_minutes, 1)
        queues = np.minimum(
            2 * yards["waited_minutes"] / np.maximum(yards["cars"], 1e-9), plan.times.period / 3
        )
        return Risk(price, float(delay), plan.late_tolerance, queues.astype(int).tolist())

    def retime(self, last: _Tried, price: float, shares: tuple[float, ...]) -> None:
        """The same trains, with new times and spare locomotives at one price after another."""
        if not self.has_time():
            return
        spares, missed, met = Spares(last.meter, max(self.runs // 4, 4)), None, None
        cool = self.settings.model_copy(update={"population": 1, "start_temperature": COOL_TEMPERATURE})
        for number, share in enumerate(shares):
            if not self.has_time():
                break
            is_cool = len(shares) - number <= COOL_ROUNDS
            if not is_cool:
                # A longer search finds less slack for the same price, so what the shorter ones gave is no guide.
                price, missed, met = price * (LONG_SEARCH_FACTOR if share > 0.5 else 1), None, None
            with self.attempt(share) as part:
                # With a price on changes, they are changes to the planner's own start.
                inputs = self.inputs if self.job.change_cost else replace(self.inputs, start=last.found.plan)
                risk, settings = self.risk(price, last), cool if is_cool else self.settings
                found = _retimed(inputs, last.found.plan, settings, risk, spares.locomotives(price), part)
                last = self.judge(replace(found, notes=last.found.notes))
                spares.note(last.meter.plan.hauling(), last.sums)
            if last.share >= self.target:
                met, factor = (price, last.share), 1 / LEAST_FACTOR
            else:
                missed, factor = (price, last.share), LEAST_FACTOR
            if missed and met and LEAST_FACTOR * missed[0] < met[0]:
                # A little beyond where a straight line meets the target.
                part_way = min((self.target - missed[1]) / (met[1] - missed[1]) + 0.1, 0.9)
                price = missed[0] * (met[0] / missed[0]) ** part_way
            else:
                price = self.price(
                    price * (factor if is_cool or share > 0.3 else 1), last.share, TIMING_POWER
                )

    def design(self, last: _Tried, price: float, overhead: float) -> tuple[_Tried, float]:
        """Short designs find the price, and the days for which to design. Gives the last design, and the next price."""
        inputs: Any = self.inputs
        # It has a job of its own, since its best plan is only the cheapest.
        planner = Planner(inputs, Job(change_cost=self.job.change_cost), self.settings)
        planner.is_dispensable, planner.overhead = True, overhead
        aims, design = [Aim(days, min(planner.min_days, days)) for days in planner.frequencies()], None
        for number, share in enumerate(DESIGN_SHARES):
            results, is_last = [], number + 1 == len(DESIGN_SHARES)
            price *= LONG_SEARCH_FACTOR if is_last else 1
            # Where there was no time to try several aims, the first stands.
            for place, aim in enumerate(aims[: 1 if number else None] if self.has_time() else ()):
                each = RACE_SHARE / len(aims)
                planner.seen, planner.risk = Experience.of(last.evaluation), self.risk(price, last)
                with self.attempt(each / (1 - place * each) if aims[1:] and not number else share) as part:
                    if timed := planner.designed(aim, part, design):
                        results.append((self.judge(replace(timed[0], notes=last.found.notes)), aim, timed[1]))
            if not results:
                continue
            last, aim, design = min(results, key=lambda each: each[0].rank + price * _late_cars(each[0]))
            aims = [aim]
            if self.has_time():
                sums = last.meter.sums(
                    self.runs,
                    _with_turns(last, Spares(last.meter, max(self.runs // 4, 4)).locomotives(price)),
                )
                price = self.price(
                    price, self.reliable(last.meter, sums), TIMING_POWER if is_last else DESIGN_POWER
                )
        self.job.warnings += planner.crowding.warnings(last.found.plan)  # type: ignore[arg-type]
        return last, price


def _retimed(
    inputs: Any, plan: Any, settings: AutoSettings, risk: Risk, locomotives: Mapping[str, int], job: Job
) -> AnyFound:
    """The plan's trains with new times, and with these locomotives."""
    instance = inputs.instance
    if isinstance(plan, service_plan.Plan):
        days = {train.id: len(days_of(train)) for train in plan.trains}
        return Timer(inputs, settings, risk=risk, locomotives=locomotives).timed(
            operating_part(plan), days, job
        )
    trains = tuple(replace(train, locomotives=locomotives[train.id]) for train in instance.trains)
    powered = trusted(
        timetable.Instance, **instance.tables() | {"trains": trains}, parameters=instance.parameters
    )
    return Search(Inputs(powered, inputs.start, inputs.lock), job, risk=risk).auto(settings)


def _late_cars(tried: _Tried) -> float:
    return (1 - tried.share) * tried.meter.plan.mean_cars()[0]


def _with_turns(tried: _Tried, locomotives: Mapping[str, int]) -> dict[str, int]:
    """No fewer than the plan's turns bring on every running."""
    return {name: max(locomotives[name], count) for name, count in tried.meter.plan.hauling().items()}


def seek_on_time(
    problem: AnyProblem, inputs: AnyInputs, job: Job, settings: AutoSettings, target: float
) -> AnyFound:
    instance: Any = inputs.instance
    is_service = isinstance(instance, service_plan.Instance)
    if unlimited := job.is_unlimited:
        each, fewest, most = USUAL_STEPS
        job.limit_iterations(
            2 * usual_steps(instance)
            if is_service
            else int(np.clip(each * len(instance.trains), fewest, most))
        )
    search = _Search(problem, inputs, job, settings, target)
    first = FirstPlan(job, None, search.first_plan, lambda _, reason: search.found(reason))
    # For the runs that the search never sees.
    job.clock.reserve += search.judging * max(RUNS / search.runs, 1)

    def improved() -> AnyFound:
        assert search.best
        last, price = search.best, min(FIRST_PRICE / max(1 - target, 1e-4), HIGHEST_PRICE) * search.car_cost
        if is_service:
            search.retime(
                *search.design(last, price, max(first.seconds - 2 * search.judging, 0)), RETIMING_SHARES
            )
        else:
            search.retime(last, price, TIMETABLE_SHARES)
        is_late = job.clock.limit is not None and (job.limits.iterations is None or not search.has_time())
        return search.found("completed" if unlimited else "time_limit" if is_late else "iterations")

    return first.improved(improved)
