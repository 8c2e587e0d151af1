"""From a designed plan to a service plan: its cars' trips, and its trains' days, times and locomotives."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

from railga import operating_plan, timetable
from railga.engine.found import Found
from railga.engine.job import Job
from railga.engine.method import Inputs
from railga.errors import InputError, NoPlanError
from railga.network.arrays import floats, limits
from railga.operating_plan.check import judge as judge_operating_plan
from railga.service_plan.check import own_minutes_breaches
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.instance import Instance
from railga.service_plan.plan import Plan, Train, days_of, timetable_part, untimed, with_times
from railga.service_plan.pricing import longest_gap
from railga.service_plan.trips import allotted
from railga.settings import AutoSettings
from railga.tables.base import trusted
from railga.tables.cells.clock import DAY
from railga.tables.cells.weekdays import DAILY, days_later
from railga.timetable.check import timing_breaches
from railga.timetable.instance import filled
from railga.timetable.mip import MIP
from railga.timetable.network import Risk, Service
from railga.timetable.search import Search
from railga.train_design.stops import locomotives_for

#: So many days, spread over the week. The search may move them all by some days.
PATTERNS = {
    1: (1,),
    2: (1, 4),
    3: (1, 3, 5),
    4: (1, 3, 5, 7),
    5: (1, 2, 4, 5, 6),
    6: (1, 2, 3, 4, 5, 6),
    7: None,
}
#: The share of a week's time that is kept for timing it again, if trains are overloaded.
REPAIR_SHARE = 0.1
#: An overloaded train costs as much as so many of the plan's trains.
OVERLOAD_TRAINS = 1.0
#: In the timetable's remedies. A service plan has none.
_WINDOWS = re.compile(r"widen a window, |(,| or) a wider window")


class _WeekSearch(Search):
    """Its departures may lie on a later day, which moves all of a train's days. It hands back no plans of its own."""

    def times(self, settings: AutoSettings) -> timetable.Plan:
        job = self.job
        solution, *_ = self.construct(job.early_budget(), self.start)
        if self.network.core.is_movable() and not job.is_over():
            first = solution, job.clock.seconds
            solution, *_ = self.core.search(job.budget(), settings, first, self.start, job.change_cost)
        return self.network.plan(solution)


class Timer:
    """Trains that are the same in the lock keep their days and times, and those in the start begin with theirs.

    A train gets no fewer `locomotives` than it has there.
    """

    def __init__(
        self,
        inputs: Inputs[Instance, Plan],
        settings: AutoSettings,
        method: str = "auto",
        *,
        risk: Risk | None = None,
        locomotives: Mapping[str, int] | None = None,
    ) -> None:
        self.risk, self.locomotives = risk, locomotives or {}
        self.instance, self.settings, self.method = inputs.instance, settings, method
        self.start, self.lock = inputs.start or Plan(), inputs.lock or Plan()
        tied = {name for turn in self.lock.turns for name in (turn.origin, turn.destination)}
        self.frees_holds = False
        #: The trains whose days may not change.
        self.fixed = {t.id for t in self.lock.trains if t.days or t.departure is not None or t.id in tied}

    def timed(self, design: operating_plan.Plan, days: Mapping[str, int], job: Job) -> Found[Plan]:
        """`days` says on how many each train runs. Raises `NoPlanError`, which proves nothing of other designs."""
        plan = untimed(design)
        given = {train.id: train for train in (*self.start.trains, *self.lock.trains)}
        trains = tuple(self._begun(train, given.get(train.id), days[train.id], job) for train in plan.trains)
        kept = self.lock if self.lock.pieces else self.start
        plan = replace(
            plan, trains=trains, trips=allotted(self.instance, plan, kept if kept.pieces else None)
        )
        try:
            return self._timed(plan, job)
        except NoPlanError as error:
            reasons = error.reasons
        if any(train.departure is not None for train in self.lock.trains) and not self.lock.blocks:
            # Without its blocks, a locked train may have other dwells than those for which its holds were made.
            with suppress(NoPlanError):
                self.frees_holds = True
                return self._timed(plan, job)
        whys = (_WINDOWS.sub("", why) for why in reasons)
        raise NoPlanError(False, [f"the best trains found have no timetable: {why}" for why in whys])

    def _timed(self, plan: Plan, job: Job) -> Found[Plan]:
        if any(train.days for train in plan.trains):
            return self._turned(self._within_limits(plan, job), job)
        service = Evaluation(self.instance, plan)
        return self._solved(service, *self._locked(service.timetable_with(self._expected(service))), job)

    def _begun(self, train: Train, old: Train | None, days: int, job: Job) -> Train:
        if old is None or old.runs != train.runs:
            return replace(train, days=PATTERNS[days])
        count, least = len(days_of(old)), self.instance.parameters.min_days
        keeps = (
            old.id in self.fixed
            or count == days
            or (job.change_cost and old.departure is not None and count >= least)
        )
        minutes = None if any(own_minutes_breaches(self.instance, old)) else old.link_minutes
        return replace(
            old, days=(old.days if count < 7 else None) if keeps else PATTERNS[days], link_minutes=minutes
        )

    def _locked(self, trains: timetable.Instance) -> tuple[timetable.Instance, timetable.Plan | None]:
        """A locked train whose holds cannot stay has a window of one minute instead."""
        lock, known = timetable_part(self.lock), filled(trains)
        loose = {
            its.id: its.departure
            for its in lock.trains
            if its.id in known.trains
            and (self.frees_holds or any(timing_breaches(known, known.trains[its.id], its)))
        }
        if loose:
            rows = (replace(t, earliest=loose.get(t.id), latest=loose.get(t.id)) for t in trains.trains)
            trains = trusted(
                timetable.Instance, **trains.tables() | {"trains": tuple(rows)}, parameters=trains.parameters
            )
            lock = replace(lock, trains=tuple(its for its in lock.trains if its.id not in loose))
        return trains, lock if lock.trains or lock.turns else None

    def _expected(self, service: Evaluation) -> dict[str, int]:
        """Each train's locomotives, if each running takes the cars of the days since the last."""
        growth = {name: [0.0] * len(train.stops) for name, train in service.trains.items()}
        for name, trip in service.trips.items():
            weight = service.sizes[name][1]
            for leg in (leg for piece in trip.pieces for leg in service.operated.hauled.legs[piece]):
                growth[leg.train][leg.board] += weight
                growth[leg.train][leg.alight] -= weight
        each = self.instance.parameters.locomotive_weight
        gaps = {name: longest_gap(len(days_of(train))) for name, train in service.trains.items()}
        return self._with_spares(
            {name: locomotives_for(max(accumulate(its)) * gaps[name], each) for name, its in growth.items()}
        )

    def _with_spares(self, needed: Mapping[str, int]) -> dict[str, int]:
        return {name: max(count, self.locomotives.get(name, 0)) for name, count in needed.items()}

    def _start(self, plan: Plan, trains: timetable.Instance) -> timetable.Plan | None:
        """A train keeps its departure, and as much of its holds as its stops now allow."""
        known, times = filled(trains), []
        for timing in timetable_part(plan).trains:
            if (train := known.trains.get(timing.id)) and len(timing.holds or ()) == len(train.path) - 2 > 0:
                most = (
                    known.parameters.max_hold * known.can_be_held(train, n)
                    for n in range(1, len(train.path) - 1)
                )
                timing = replace(
                    timing,
                    holds=tuple(max(min(pair), 0) for pair in zip(timing.holds or (), most, strict=True)),
                )
            times.append(timing)
        return timetable.Plan(tuple(times), self.start.turns) if times else None

    def _solved(
        self, service: Evaluation, trains: timetable.Instance, lock: timetable.Plan | None, job: Job
    ) -> Found[Plan]:
        inputs = Inputs(trains, self._start(service.plan, trains), lock)
        found = None
        if self.method == "mip":
            try:
                found = MIP.run(inputs, job, None)
            except InputError:
                job.warnings.append("the timetable is too large for mip, so auto has timed the trains")
        found = found or Search(inputs, job, risk=self.risk).auto(self.settings)
        total = found.total + judge_operating_plan(service.operated).objective.total
        return Found(with_times(service.plan, found.plan), total, found.stop_reason)

    def _turned(self, service: Evaluation, job: Job) -> Found[Plan]:
        """With the best turns for the locomotives that the runnings really need."""
        lock = timetable.Plan(timetable_part(service.plan).trains, self.lock.turns)
        with job.part(1.0) as part:
            part.clock.grace = max(part.clock.grace, 0.5)
            return self._solved(
                service, service.timetable_with(self._with_spares(service.locomotives)), lock, part
            )

    def _within_limits(self, plan: Plan, job: Job) -> Evaluation:
        """Times a week. A train that is then overloaded runs daily, or else those that bring it its cars do."""
        while True:
            with job.part(1 - REPAIR_SHARE) as part:
                service = Evaluation(self.instance, plan := self._week(plan, part))
            if not (overloads := list(service.overloads())):
                return service
            if not (more := self._to_run_daily(service, {overload[0] for overload in overloads})):
                name, _, _, measure, *_ = overloads[0]
                raise NoPlanError(
                    False, [f"train {name} is over its {measure} on some days, and its days are locked"]
                )
            plan = replace(
                plan, trains=tuple(replace(t, days=None) if t.id in more else t for t in plan.trains)
            )

    def _to_run_daily(self, service: Evaluation, overloaded: Collection[str]) -> set[str]:
        free = {name for name, train in service.trains.items() if train.days and name not in self.fixed}
        feeders = set[str]()
        for legs in service.times.filled.legs.values():
            trains = [leg.train for leg in legs]
            feeders.update(*(trains[:place] for place, name in enumerate(trains) if name in overloaded))
        return free.intersection(overloaded) or free & feeders

    def _week(self, plan: Plan, job: Job) -> Plan:
        service = Evaluation(self.instance, plan)
        trains = service.timetable_with(self._expected(service))
        kept = {train.id for train in plan.trains if job.change_cost and train.departure is not None}
        costs = judge_operating_plan(service.operated).objective
        extras = Service(
            may_change_days=[train.id not in self.fixed and train.id not in kept for train in trains.trains],
            limits=floats(
                [limits(k.max_length, k.max_weight) for k in self.instance.links if k.max_trains != 0], 2
            ),
            sizes=floats([service.sizes[trip.id] for trip in trains.trips or ()], 2),
            locomotive_weight=self.instance.parameters.locomotive_weight,
            overload_price=OVERLOAD_TRAINS * (costs.total - costs.unserved + 1) / len(plan.trains),
        )
        is_weekly = any(train.days for train in plan.trains)
        trains, lock = self._locked(trains)
        inputs = Inputs(trains, self._start(plan, trains), lock)
        times = _WeekSearch(inputs, job, service=extras if is_weekly else None, risk=self.risk).times(
            self.settings
        )
        return replace(plan, trains=tuple(map(_on_its_days, with_times(plan, times).trains)))


def _on_its_days(train: Train) -> Train:
    later, departure = divmod(train.departure or 0, DAY)
    days = days_later(days_of(train), later)
    return replace(train, departure=departure, days=None if days == DAILY else days)
