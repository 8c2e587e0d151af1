"""`method="mip"`: the paper's path and node-arc models on HiGHS. Both are exact."""

from dataclasses import dataclass, replace

from railga.arrays import Numbers
from railga.blocking.instance import Instance
from railga.blocking.mip.model import BlockingModel, Options, arc_options, path_options
from railga.blocking.network import Network
from railga.blocking.settings import MipSettings
from railga.blocking.solve import Outset
from railga.errors import NoPlanError
from railga.highs.integer import DEFAULT_SECONDS, State, refuse_if_large, solve_integer
from railga.isolated import Send, messages
from railga.job import Found, Job, Method


@dataclass(frozen=True)
class News:
    """What the child process has: its best plan, if any, and what it has proved."""

    plan: Numbers | None
    total: float | None
    nodes: int = 0
    bound: float | None = None
    stop_reason: str = "time_limit"


def _run(instance: Instance, job: Job, settings: MipSettings) -> Found:
    outset = Outset(instance, job)
    refuse_if_large(len(instance.shipments), settings.max_variables)
    job.limit_by_default(DEFAULT_SECONDS)
    first = outset.fallback()
    news = News(first, None if first is None else outset.network.core.cost(first))
    arguments = (outset.network, settings, news, job.seed, job.iteration_limit)
    job.reached(news.total)
    for news in messages(optimise, arguments, job.is_over):
        job.iterations = news.nodes
        job.reached(news.total)
    if news.stop_reason == "infeasible":
        raise NoPlanError(
            True, ["the exact model has no solution; set unserved_car_cost to see which shipments do not fit"]
        )
    return outset.found(news.plan, news.stop_reason, news.bound)


MIP = Method(MipSettings, _run)


def _options(network: Network, settings: MipSettings) -> list[Options]:
    """Paths make the tighter model, while there are few enough to list them all."""
    most = settings.max_variables
    options, size = path_options(network, most) if settings.formulation != "node-arc" else ([], most + 1)
    if size > most and settings.formulation != "path":
        options, size = arc_options(network, most)
    refuse_if_large(size, most)
    return options


def optimise(
    send: Send, network: Network, settings: MipSettings, news: News, seed: int, nodes: int | None
) -> None:
    """The child's work. `news` is the best so far."""
    if not network.instance.shipments:
        return send(replace(news, bound=0.0, stop_reason="optimal"))
    model = BlockingModel(network, _options(network, settings))

    def tell(state: State) -> None:
        nonlocal news
        if state.values is not None:
            total = network.core.cost(plan := model.plan(state.values))
            if total is not None and (news.total is None or total < news.total):
                news = News(plan, total)
        bound = news.total if state.ending == "optimal" else state.bound
        send(replace(news, nodes=state.nodes, bound=bound, stop_reason=state.ending or "time_limit"))

    return solve_integer(model.program, seed, nodes, tell)
