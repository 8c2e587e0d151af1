"""`method="mip"`: the paper's path and node-arc models on HiGHS. Both are exact."""

from functools import partial

from railga.blocking.instance import Instance
from railga.blocking.mip.model import BlockingModel
from railga.blocking.mip.options import Lister
from railga.blocking.network import Network
from railga.blocking.plan import Plan
from railga.blocking.search import Search
from railga.blocking.settings import MipSettings
from railga.engine.found import Found
from railga.engine.highs.exact import solve_exactly
from railga.engine.highs.integer import refuse_if_large
from railga.engine.job import Job
from railga.engine.method import Inputs, Method


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: MipSettings) -> Found[Plan]:
    search = Search(inputs, job)
    refuse_if_large(len(inputs.instance.shipments), settings.max_variables)
    remedy = "set unserved_car_cost to see which shipments do not fit"
    return solve_exactly(search, partial(_model, search.network, settings), remedy)


MIP = Method(MipSettings, _run)


def _model(network: Network, settings: MipSettings) -> BlockingModel:
    """Paths make the tighter model, while there are few enough to list them all."""
    most, lister = settings.max_variables, Lister(network)
    options, size = lister.paths(most) if settings.formulation != "node-arc" else ([], most + 1)
    if size > most and settings.formulation != "path":
        options, size = lister.arcs(most)
    refuse_if_large(size, most)
    return BlockingModel(network, options)
