"""Block the traffic, cut the blocks, design the trains; then price blocks by what they cost to haul, and go again."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from railga import registry, settings
from railga.blocking import solve as blocking_solve
from railga.blocking.network import Network
from railga.errors import NoPlanError
from railga.job import Found, Job, Method
from railga.operating_plan import haulage
from railga.operating_plan.instance import Instance, blocking_of, train_design_of
from railga.operating_plan.pieces import Cutter
from railga.operating_plan.plan import Plan, blocking_part, train_part
from railga.solving import check, compare, find_method

#: The share of the budget for all rounds; the rest goes to the best round's trains.
ROUNDS_SHARE = 0.6
#: The share of a round that goes to blocking.
BLOCKING_SHARE = 0.4
#: The share of what is left that blocking gets if it found no plan in its round.
TIGHT_SHARE = 0.7
#: Without a limit, the steps for each shipment, and the fewest and most in all.
USUAL_STEPS = (3000, 60_000, 2_000_000)
#: Average costs overstate what one more block adds, so they are first taken at this strength.
FIRST_STRENGTH = 0.7


class AutoSettings(settings.AutoSettings):
    """The settings of `method="auto"`. One round is a single pass, with no feedback."""

    rounds: Annotated[int, Field(ge=1, le=1000, strict=True)] = 4


class _Planner:
    """Runs the two halves for one job, and keeps the best plan."""

    def __init__(self, instance: Instance, job: Job, method: str, chosen: settings.Settings | None) -> None:
        self.instance, self.job, self.method, self.settings = instance, job, method, chosen
        self.start, self.lock = (plan if isinstance(plan, Plan) else None for plan in (job.start, job.lock))
        locked = self.lock or Plan()
        riding = {trip.id for trip in locked.blocks if trip.legs}
        self.cutter = Cutter(
            instance, (p for p in locked.pieces if p.id in riding), (self.start or Plan()).pieces
        )
        self.best: tuple[float, Plan] | None = None
        self.notes: list[str] = []
        self.stop_reason = "completed"
        if self.start is not None and self.lock is None and check(instance, self.start).feasible:
            self.offer(self.start)

    def offer(self, plan: Plan) -> bool:
        """True if it is the best so far."""
        total = check(self.instance, plan).objective.total
        if self.start is not None and self.job.change_cost:
            total += self.job.change_cost * len(compare(self.instance, self.start, plan).changes)
        better = self.best is None or total < self.best[0]
        if better:
            self.best = total, plan
            self.job.hold(self.found)
            self.job.reached(total)
        return better

    def _run(self, problem: str, instance: Any, part: Job) -> Found:
        method = find_method(registry.find(problem), self.method)
        return method.run(instance, part, self.settings or method.settings())

    def block(self, share: float, strength: float | None = None) -> Plan:
        """With a `strength`, at prices learnt from the best plan."""
        instance = blocking_of(self.instance)
        with self.job.part(share) as part:
            start = self.start if strength is None or self.job.change_cost or not self.best else self.best[1]
            part.start, part.lock = (plan and blocking_part(plan) for plan in (start, self.lock))
            if strength is None or self.best is None or not isinstance(self.settings, settings.AutoSettings):
                found = self._run("blocking", instance, part)
                self.notes += found.notes
            else:
                outset = blocking_solve.Outset(instance, part)
                outset.network.core.set_haulage(
                    *haulage.prices(self.instance, outset.network, self.best[1], strength)
                )
                found = blocking_solve.search(outset, self.settings)
        blocked: Any = found.plan
        return Plan(blocked.shipments, self.cutter.cut(blocked))

    def haul(self, plan: Plan, share: float, start: Plan | None) -> Plan:
        with self.job.part(share) as part:
            part.start, part.lock = (given and train_part(given) for given in (start, self.lock))
            found = self._run("train-design", train_design_of(self.instance, plan.pieces), part)
        self.notes += found.notes if self.best is None else ()
        self.stop_reason = found.stop_reason
        trains: Any = found.plan
        return replace(plan, trains=trains.trains, blocks=trains.blocks, missed=trains.missed)

    def found(self) -> Found:
        assert self.best is not None
        plan = self.best[1]
        return Found(
            plan, check(self.instance, plan).objective.total, self.stop_reason, notes=tuple(self.notes)
        )


def _run_auto(instance: Instance, job: Job, chosen: AutoSettings) -> Found:
    unlimited = job.time_limit is None and job.iteration_limit is None
    if unlimited:
        each, fewest, most = USUAL_STEPS
        job.iteration_limit = min(max(each * len(instance.shipments), fewest), most)
    planner = _Planner(instance, job, "auto", chosen)
    left, each_round, strength = 1.0, ROUNDS_SHARE / chosen.rounds, FIRST_STRENGTH
    for number in range(chosen.rounds):
        if number and job.is_over():
            break
        # Shares are of what is left, so that time lost in one step does not add up.
        try:
            blocked = planner.block(BLOCKING_SHARE * each_round / left, strength if number else None)
        except NoPlanError as error:
            if error.proved:
                raise
            # Where yards are tight, finding any blocking plan matters more than further rounds.
            blocked = planner.best[1] if planner.best else planner.block(TIGHT_SHARE)
        left -= BLOCKING_SHARE * each_round
        improved = planner.offer(
            planner.haul(blocked, (1 - BLOCKING_SHARE) * each_round / left, planner.start)
        )
        left -= (1 - BLOCKING_SHARE) * each_round
        strength *= 1 if not number else 1.4 if improved else 0.6
    if planner.best and not job.is_over():
        best = planner.best[1]
        planner.offer(planner.haul(best, 1.0, planner.start if job.change_cost else best))
    planner.stop_reason = "completed" if unlimited else planner.stop_reason
    return planner.found()


def _one_pass(method: str) -> Method:
    """Each half by the method of that name, with its default settings. The whole is not proved optimal."""

    def run(instance: Instance, job: Job, _: settings.Settings) -> Found:
        planner = _Planner(instance, job, method, None)
        planner.offer(planner.haul(planner.block(BLOCKING_SHARE), 1.0, planner.start))
        planner.stop_reason = planner.stop_reason.replace("restricted_", "").replace("optimal", "completed")
        return planner.found()

    return Method(settings.Settings, run)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA, MIP = _one_pass("ga"), _one_pass("mip")


def prove(instance: Instance, job: Job) -> tuple[float, bool]:
    """Blocking's bound, with each car charged its least share of a full train, or else for being missed."""
    given = instance.parameters
    network = Network(blocking_of(instance), job.threads)
    shares = [0.0]
    for car, limit in (("car_length", "max_length"), ("car_weight", "max_weight")):
        limits = [getattr(link, limit) for link in instance.links]
        sizes = [
            getattr(given, car) if getattr(s, car) is None else getattr(s, car) for s in instance.shipments
        ]
        if limits and sizes and None not in limits:
            shares.append(min(sizes) / (max(limits) + 1e-6))
    rate = given.car_distance_cost + given.train_distance_cost * max(shares)
    per_car = np.minimum(rate * np.nan_to_num(network.distances, posinf=0), given.missed_car_cost)
    network.core.set_haulage(per_car, np.broadcast_to(network.arrays.yards[:, 3:], per_car.shape).copy())
    return blocking_solve.bound_of(network, job)
