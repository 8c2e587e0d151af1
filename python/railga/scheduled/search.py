"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

from collections import defaultdict
from dataclasses import replace

from railga.engine.search import AnnealingSearch
from railga.errors import NoPlanError, warn
from railga.scheduled.evaluation import Evaluation, Trip
from railga.scheduled.instance import Instance
from railga.scheduled.locks import require_short_waits, waits_too_long
from railga.scheduled.network import Lists, Network
from railga.scheduled.plan import Plan
from railga.scheduled.reasons import require_possible, unserved
from railga.verdict import exceeds


class Search(AnnealingSearch[Instance, Plan, Lists]):
    def load(self) -> None:
        instance, given = self.instance, self.instance.parameters
        if instance.services is None and not (given.service_cost or given.service_distance_cost):
            message = "no services are listed, and those made cost nothing; set service_cost or service_distance_cost"
            warn(message)
        require_short_waits(self.inputs.lock or Plan())
        self.network = Network(instance, self.inputs.lock)
        self.core = self.network.core
        require_possible(self.network, self.job)

    def repair(self, start: Plan) -> Lists:
        schedule, most = Evaluation(self.instance, start), self.instance.parameters.max_transfers
        self.notes += [
            f"{breach.message}, so that was dropped" for breach in dict.fromkeys(schedule.breaches)
        ]
        hauls = {
            name: haul for name, haul in schedule.hauls.items() if not exceeds(len(haul.rides) - 1, most)
        }
        self.notes += [
            f"block {name} was dropped: it has too many transfers"
            for name in schedule.hauls
            if name not in hauls
        ]
        locked: dict[object, float] = defaultdict(float)
        for trip in Evaluation(self.instance, self.network.lock).trips:
            locked[_way(trip)] += trip.cars
        trips = []
        for trip in schedule.trips:
            is_late = trip.is_late or waits_too_long(trip.itinerary)
            if not is_late and all(stage.haul.block.id in hauls for stage in trip.stages):
                twice = min(locked[_way(trip)], trip.cars)
                locked[_way(trip)] -= twice
                trips.append(replace(trip.itinerary, cars=trip.cars - twice))
        lists = self.network.lists(
            Plan(tuple(schedule.runs), tuple(haul.block for haul in hauls.values()), tuple(trips))
        )
        kept = Evaluation(self.instance, self.network.plan(self.network.core.complete(lists, 0)[0])).delivered
        for name, shipment in schedule.shipments.items():
            if exceeds(lost := min(schedule.delivered[name], shipment.cars) - kept[name], 0):
                self.notes.append(
                    f"{lost:.6g} cars of shipment {name} lost their trip: it is too late, or has no room"
                )
        return lists

    def cost(self, solution: Lists) -> float | None:
        return self.network.core.complete(solution, 0)[1]

    def plan(self, solution: Lists) -> tuple[Plan, float]:
        lists, total = self.network.core.complete(solution, 0)
        plan = self.network.plan(lists, self.inputs.start)
        left = unserved(self.network, plan, lists)
        if total is None:
            reasons = (
                f"in the best attempt, {u.cars:g} cars of {u.shipment} are left: {u.reason}" for u in left
            )
            raise NoPlanError(False, ["unserved_car_cost allows leaving cars at a price", *reasons])
        return replace(plan, unserved=left), total


def _way(trip: Trip) -> object:
    return trip.shipment.id, tuple((stage.classified, stage.haul.block.legs) for stage in trip.stages)
