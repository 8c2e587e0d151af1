"""`method="mip"` and the bound. The core lists every useful block and builds the paper's model on them."""

import math
from functools import partial

from railga.engine.found import Found, Proof
from railga.engine.highs.exact import solve_exactly, tightened_bound
from railga.engine.highs.integer import too_large
from railga.engine.highs.matrix import program_of
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.errors import NoPlanError
from railga.network.arrays import Floats
from railga.scheduled.instance import Instance
from railga.scheduled.network import Lists, Network
from railga.scheduled.plan import Plan
from railga.scheduled.reasons import require_possible
from railga.scheduled.search import Search
from railga.scheduled.settings import MipSettings

#: The bound goes on with the exact model if that has at most this many columns.
MOST_FOR_BOUND = 200_000
REMEDY = "set unserved_car_cost to see which shipments do not fit"


class ScheduledModel:
    def __init__(self, network: Network, most: int) -> None:
        whole = network.core.program(None, most)
        if whole is None:
            raise too_large(most + 1, most)
        self.whole, self.program = whole, program_of(whole.matrix(), network.core.cost_unit())

    def read(self, values: Floats) -> tuple[Lists, float | None]:
        return self.whole.read(values)

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        return False


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: MipSettings) -> Found[Plan]:
    search, most = Search(inputs, job), settings.max_variables
    return solve_exactly(search, partial(ScheduledModel, search.network, most), REMEDY)


MIP = Method(MipSettings, _run)


def prove(instance: Instance, job: Job) -> Proof:
    network = Network(instance)
    require_possible(network, job)
    value, converged = network.core.bound(job.budget())
    if math.isinf(value):
        raise NoPlanError(
            True, [f"a shipment has no trip in time through yards that can classify it; {REMEDY}"]
        )
    return tightened_bound(
        job, value, converged, lambda: _run(Inputs(instance), job, MipSettings(max_variables=MOST_FOR_BOUND))
    )
