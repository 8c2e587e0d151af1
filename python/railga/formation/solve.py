"""The search methods of train formation, and what every method does before and after its search."""

from railga.arrays import Numbers
from railga.distances import Distances
from railga.errors import NoPlanError
from railga.formation.check import check, itinerary_breaches
from railga.formation.instance import Instance
from railga.formation.network import Network, Rides
from railga.formation.plan import Loads, Plan
from railga.formation.reasons import require_itineraries
from railga.formation.settings import GaSettings
from railga.job import Budget, Found, Job, Method
from railga.settings import AutoSettings

#: Making and checking a plan takes about this long for each shipment, and for each train that it might use.
SECONDS_PER_SHIPMENT, SECONDS_PER_TRAIN = 6e-5, 4e-6
#: The paper's population, crossover rate and mutation rate: without congestion, with it, and with limits on loads.
CALIBRATIONS = ((10, 0.7, 0.01), (100, 0.7, 0.01), (70, 0.8, 0.02))
#: The paper's rates are for 30 shipments. On more, a mutation changes at most so many of them on average.
MOST_MUTATIONS = 2


class Outset:
    """`network` has the locks in force. `start` is what holds of the job's start, or `None` without one."""

    def __init__(self, instance: Instance, job: Job) -> None:
        self.job, self.instance = job, instance
        self.network = Network(instance, job.threads, _legal_part(instance, job.lock)[0])
        require_itineraries(self.network)
        kept, self.notes = _legal_part(instance, job.start)
        self.start = None if job.start is None else self.network.arrays_of({**kept, **self.network.locked})

    def budget(self) -> Budget:
        shipments, trains = len(self.instance.shipments), len(self.instance.all_trains)
        return self.job.budget(SECONDS_PER_SHIPMENT * shipments + SECONDS_PER_TRAIN * trains, self.found)

    def fallback(self) -> Numbers:
        """The start, with the quickest itinerary for each shipment that it lacks."""
        network = self.network
        given = {} if self.start is None else network.rides(self.start)
        usual = network.rides(network.core.usual())
        return network.arrays_of({name: given.get(name) or trains for name, trains in usual.items()})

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
    loads, times, kept = Loads(instance, plan), Distances.over(instance.links, "time"), {}
    notes = [
        f"shipment {s} was dropped: it is no longer in the traffic"
        for s in loads.listed
        if s not in loads.rides
    ]
    for shipment in (shipment for shipment in instance.shipments if loads.listed.get(shipment.id)):
        if breach := next(itinerary_breaches(instance, loads, shipment, times), None):
            notes.append(f"shipment {shipment.id} lost its trains: {breach.message}")
        else:
            kept[shipment.id] = [train.id for train in loads.rides[shipment.id]]
    return kept, notes


def _run_auto(instance: Instance, job: Job, settings: AutoSettings) -> Found:
    outset = Outset(instance, job)
    array, _, stop_reason = outset.network.core.search(
        outset.budget(), settings, outset.start, job.change_cost
    )
    return outset.found(array, stop_reason)


def _run_ga(instance: Instance, job: Job, settings: GaSettings) -> Found:
    outset = Outset(instance, job)
    limited = any(link.max_cars is not None for link in instance.links) or any(
        t.min_cars for t in instance.all_trains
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
    array, _, stop_reason = outset.network.core.evolve(outset.budget(), settings, outset.start)
    return outset.found(array, stop_reason)


AUTO = Method(AutoSettings, _run_auto, prices_changes=True)
GA = Method(GaSettings, _run_ga)
