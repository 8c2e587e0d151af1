"""What every method does before and after its search."""

import warnings
from collections import defaultdict
from dataclasses import replace

from railga.errors import InputWarning, NoPlanError
from railga.first_plan import FirstPlan
from railga.job import Found, Job
from railga.scheduled.instance import Instance
from railga.scheduled.network import Lists, Network
from railga.scheduled.plan import Plan
from railga.scheduled.reasons import require_possible, unserved
from railga.scheduled.timetable import Timetable, Trip
from railga.verdict import exceeds


class Outset:
    """`network` has the locks in force. `start` is what holds of the job's start, or `None` without one."""

    def __init__(self, instance: Instance, job: Job) -> None:
        self.job, self.instance, given = job, instance, instance.parameters
        if instance.services is None and not (given.service_cost or given.service_distance_cost):
            message = "no services are listed, and those made cost nothing; set service_cost or service_distance_cost"
            warnings.warn(message, InputWarning, stacklevel=4)
        self.network = Network(instance, job.lock if isinstance(job.lock, Plan) else None)
        require_possible(self.network, job)
        self.notes: list[str] = []
        self.given = job.start if isinstance(job.start, Plan) else None
        self.start = None if self.given is None else self._legal_part(self.given)

    def _legal_part(self, plan: Plan) -> Lists:
        table, most = Timetable(self.instance, plan), self.instance.parameters.max_transfers
        self.notes += [f"{breach.message}, so that was dropped" for breach in table.breaches]
        hauls = {name: haul for name, haul in table.hauls.items() if not exceeds(len(haul.rides) - 1, most)}
        self.notes += [
            f"block {name} was dropped: it has too many transfers"
            for name in table.hauls
            if name not in hauls
        ]
        locked: dict[object, float] = defaultdict(float)
        for trip in Timetable(self.instance, self.network.lock).trips:
            locked[_way(trip)] += trip.cars
        trips = []
        for trip in table.trips:
            if not trip.is_late and all(stage.haul.block.id in hauls for stage in trip.stages):
                twice = min(locked[_way(trip)], trip.cars)
                locked[_way(trip)] -= twice
                trips.append(replace(trip.itinerary, cars=trip.cars - twice))
        lists = self.network.lists(
            Plan(tuple(table.runs), tuple(haul.block for haul in hauls.values()), tuple(trips))
        )
        kept = Timetable(self.instance, self.network.plan(self.network.core.complete(lists, 0)[0])).delivered
        for name, shipment in table.shipments.items():
            if exceeds(lost := min(table.delivered[name], shipment.cars) - kept[name], 0):
                self.notes.append(
                    f"{lost:.6g} cars of shipment {name} lost their trip: it is too late, or has no room"
                )
        return lists

    def first_plan(self) -> FirstPlan[Lists]:
        core, job = self.network.core, self.job
        return FirstPlan(
            job, self.start, lambda budget, start: core.first_plan(budget, start, job.change_cost), self.found
        )

    def cost(self, lists: Lists) -> float | None:
        """`None` unless they keep every rule."""
        return self.network.core.complete(lists, 0)[1]

    def found(self, lists: Lists, stop_reason: str, bound: float | None = None) -> Found:
        """Raises `NoPlanError` unless `lists` are a plan that keeps every rule."""
        lists, total = self.network.core.complete(lists, 0)
        plan = self.network.plan(lists, self.given)
        left = unserved(self.network, plan, lists)
        if total is None:
            reasons = (
                f"in the best attempt, {u.cars:g} cars of {u.shipment} are left: {u.reason}" for u in left
            )
            raise NoPlanError(False, ["unserved_car_cost allows leaving cars at a price", *reasons])
        return Found(replace(plan, unserved=left), total, stop_reason, bound, tuple(self.notes))


def _way(trip: Trip) -> object:
    return trip.shipment.id, tuple((stage.classified, stage.haul.block.legs) for stage in trip.stages)
