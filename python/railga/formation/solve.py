"""The search methods of train formation, and what every method does before and after its search."""

from railga.arrays import Numbers
from railga.errors import NoPlanError
from railga.first_plan import FirstPlan, rounded_up
from railga.formation.check import check, itinerary_breaches, least_times
from railga.formation.instance import Instance
from railga.formation.network import Network, Rides
from railga.formation.plan import Loads, Plan
from railga.formation.reasons import require_itineraries
from railga.formation.settings import GaSettings
from railga.job import Found, Job, Method
from railga.settings import AutoSettings

#: The paper's population, crossover rate and mutation rate: without congestion, with it, and with limits on loads.
CALIBRATIONS = ((10, 0.7, 0.01), (100, 0.7, 0.01), (70, 0.8, 0.02))
#: The paper's rates are for 30 shipments. On more, a mutation changes at most so many of them on average.
MOST_MUTATIONS = 2


class Outset:
    """`network` has the locks in force. `start` is what holds of the job's start, or `None` without one."""

    def __init__(self, instance: Instance, job: Job) -> None:
        self.job, self.instance = job, instance
        kept, self.notes = _legal_part(instance, job.start)
        self.network = Network(instance, job, _legal_part(instance, job.lock)[0])
        require_itineraries(self.network, job)
        self.start = None if job.start is None else self.network.arrays_of({**kept, **self.network.locked})

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[Numbers]:
        core, job = self.network.core, self.job
        first = FirstPlan(
            job,
            self.start,
            lambda budget, start: core.first_plan(budget, start, job.change_cost),
            self.found,
            held_back=held_back,
        )
        if (seconds := self.network.seconds_needed) is not None:
            needed = rounded_up(job.lead_seconds + 4 * seconds + 2 * job.reserve)
            job.warnings.append(
                "there was no time to make the through trains, so all cars ride local ones; "
                f"a plan with through trains needs a time limit of about {needed} s"
            )
            job.first_share = 0.0
        return first

    def found(self, array: Numbers, stop_reason: str, bound: float | None = None) -> Found:
        """Raises `NoPlanError` unless `array` is a plan that keeps every rule."""
        plan = self.network.plan(array)
        if (total := self.network.core.cost(array)) is None:
            breaches = [f"in the best attempt, {v.message}" for v in check(self.instance, plan).violations]
            raise NoPlanError(
                False, ["overload_cost and underload_cost allow a breach at a price", *breaches]
            )
        return Found(plan, total, stop_reason, bound, tuple(self.notes))


def _legal_part(instance: Instance, plan: object) -> tuple[Rides, list[str]]:
    """The itineraries of a plan that hold on this instance, and what had to go."""
    if not isinstance(plan, Plan):
        return {}, []
    loads, times, kept = Loads(instance, plan), least_times(instance), {}
    notes = [
        f"shipment {s} was dropped: it is no longer in the traffic"
        for s in loads.listed
        if s not in loads.rides
    ]
    for shipment in (shipment for shipment in instance.shipments if loads.listed.get(shipment.id)):
        if breach := next(itinerary_breaches(instance, loads, shipment, times), None):
            notes.append(f"shipment {shipment.id} lost its trains: {breach.message}")
        else:
            kept[shipment.id] = loads.rides[shipment.id]
    return kept, notes


def _run_auto(instance: Instance, job: Job, settings: AutoSettings) -> Found:
    outset = Outset(instance, job)
    first = outset.first_plan()

    def search() -> Found:
        array, _, stop_reason = outset.network.core.search(
            job.budget(found=outset.found),
            settings,
            (first.solution, first.seconds),
            outset.start,
            job.change_cost,
        )
        return outset.found(array, stop_reason)

    return first.improved(search)


def _run_ga(instance: Instance, job: Job, settings: GaSettings) -> Found:
    outset = Outset(instance, job)
    made_least = instance.trains is None and instance.parameters.through_train_min_cars
    limited = (
        made_least
        or any(t.min_cars for t in instance.trains or ())
        or any(k.max_cars is not None for k in instance.links)
    )
    congested = bool(instance.parameters.congestion_factor or instance.congestion_curve)
    population, crossover, mutation = CALIBRATIONS[2 if limited else congested]
    usual = {
        "population": max(population, settings.elites + 2),
        "crossover_rate": crossover,
        "gene_mutation_rate": min(mutation, MOST_MUTATIONS / max(len(instance.shipments), 1)),
    }
    settings = settings.model_copy(
        update={name: usual[name] for name in usual if getattr(settings, name) is None}
    )
    core, first = outset.network.core, outset.first_plan(held_back=True)

    def evolve() -> Found:
        array, _, stop_reason = core.evolve(job.budget(found=outset.found), settings, outset.start)
        return first.unless_beaten(array, stop_reason, core.cost)

    return first.improved(evolve)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA = Method(GaSettings, _run_ga)
