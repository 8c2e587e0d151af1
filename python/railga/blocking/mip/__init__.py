"""`method="mip"`: the paper's path and node-arc models on HiGHS. Both are exact."""

from railga.blocking.instance import Instance
from railga.blocking.mip.model import BlockingModel, arc_options, path_options
from railga.blocking.network import Network
from railga.blocking.settings import MipSettings
from railga.blocking.solve import Outset
from railga.highs.exact import solve_exactly
from railga.highs.integer import DEFAULT_SECONDS, refuse_if_large
from railga.job import Found, Job, Method


def _run(instance: Instance, job: Job, settings: MipSettings) -> Found:
    outset = Outset(instance, job)
    refuse_if_large(len(instance.shipments), settings.max_variables)
    job.limit_by_default(DEFAULT_SECONDS)
    first, remedy = outset.first_plan(), "set unserved_car_cost to see which shipments do not fit"
    standing = first.solution, outset.network.core.cost(first.solution)
    return first.improved(
        lambda: solve_exactly(job, _model, (outset.network, settings), standing, outset.found, remedy=remedy)
    )


MIP = Method(MipSettings, _run)


def _model(network: Network, settings: MipSettings) -> BlockingModel:
    """Paths make the tighter model, while there are few enough to list them all."""
    most = settings.max_variables
    options, size = path_options(network, most) if settings.formulation != "node-arc" else ([], most + 1)
    if size > most and settings.formulation != "path":
        options, size = arc_options(network, most)
    refuse_if_large(size, most)
    return BlockingModel(network, options)
