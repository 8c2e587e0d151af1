"""The search methods of train formation."""

from railga.engine.found import Found
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.engine.search import auto_method
from railga.formation.instance import Instance
from railga.formation.plan import Plan
from railga.formation.search import Search
from railga.formation.settings import GaSettings
from railga.settings import with_defaults

#: The paper's population, crossover rate and mutation rate: without congestion, with it, and with limits on loads.
CALIBRATIONS = ((10, 0.7, 0.01), (100, 0.7, 0.01), (70, 0.8, 0.02))
#: The paper's rates are for 30 shipments. On more, a mutation changes at most so many of them on average.
MOST_MUTATIONS = 2
#: Members that get local steps take long, and few are enough.
IMPROVED_POPULATION = 16
MOST_LOCAL_STEPS = 1000


def _run_ga(inputs: Inputs[Instance, Plan], job: Job, settings: GaSettings) -> Found[Plan]:
    search, instance = Search(inputs, job), inputs.instance
    made_least = instance.trains is None and instance.parameters.through_train_min_cars
    limited = (
        made_least
        or any(t.min_cars for t in instance.trains or ())
        or any(k.max_cars is not None for k in instance.links)
    )
    congested = bool(instance.parameters.congestion_factor or instance.congestion_curve)
    population, crossover, mutation = CALIBRATIONS[2 if limited else congested]
    shipments = max(len(instance.shipments), 1)
    settings = with_defaults(settings, local_steps=min(shipments, MOST_LOCAL_STEPS))
    settings = with_defaults(
        settings,
        population=max(
            min(population, IMPROVED_POPULATION) if settings.local_steps else population, settings.elites + 2
        ),
        crossover_rate=crossover,
        gene_mutation_rate=min(mutation, MOST_MUTATIONS / shipments),
    )
    return search.evolve(lambda budget: search.network.core.evolve(budget, settings, search.start))


AUTO = auto_method(Search)
GA = Method(GaSettings, _run_ga)
