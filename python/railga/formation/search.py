"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

from railga.engine.first_plan import FirstPlan, rounded_up
from railga.engine.search import AnnealingSearch
from railga.errors import NoPlanError
from railga.formation.check import itinerary_breaches, judge, least_times
from railga.formation.evaluation import Evaluation
from railga.formation.instance import Instance
from railga.formation.network import Network, Rides
from railga.formation.plan import Plan
from railga.formation.reasons import require_itineraries
from railga.network.arrays import Numbers
from railga.railway.figures import dropped


class Search(AnnealingSearch[Instance, Plan, Numbers]):
    def load(self) -> None:
        # Before the network is made, so that it has every through train that the start names.
        self._kept, self.notes = _legal_part(self.instance, self.inputs.start)
        self.network = Network(self.instance, self.job, _legal_part(self.instance, self.inputs.lock)[0])
        self.core = self.network.core
        require_itineraries(self.network, self.job)

    def repair(self, start: Plan) -> Numbers:
        return self.network.arrays_of({**self._kept, **self.network.locked})

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[Plan, Numbers]:
        first, job = super().first_plan(held_back=held_back), self.job
        if (seconds := self.network.seconds_needed) is not None:
            needed = rounded_up(job.clock.lead + 4 * seconds + 2 * job.clock.reserve)
            job.warnings.append(
                "there was no time to make the through trains, so all cars ride local ones; "
                f"a plan with through trains needs a time limit of about {needed} s"
            )
            job.opening.share = 0.0
        return first

    def cost(self, solution: Numbers) -> float | None:
        return self.network.core.cost(solution)

    def plan(self, solution: Numbers) -> tuple[Plan, float]:
        plan = self.network.plan(solution)
        if (total := self.cost(solution)) is None:
            verdict = judge(Evaluation(self.instance, plan))
            breaches = [f"in the best attempt, {violation.message}" for violation in verdict.violations]
            raise NoPlanError(
                False, ["overload_cost and underload_cost allow a breach at a price", *breaches]
            )
        return plan, total


def _legal_part(instance: Instance, plan: Plan | None) -> tuple[Rides, list[str]]:
    """The itineraries of a plan that hold on this instance, and what had to go."""
    if plan is None:
        return {}, []
    loads, times, kept = Evaluation(instance, plan), least_times(instance), {}
    notes = dropped("shipment", loads.listed, loads.rides)
    for shipment in (shipment for shipment in instance.shipments if loads.listed.get(shipment.id)):
        if breach := next(itinerary_breaches(loads, shipment, times), None):
            notes.append(f"shipment {shipment.id} lost its trains: {breach.message}")
        else:
            kept[shipment.id] = loads.rides[shipment.id]
    return kept, notes
