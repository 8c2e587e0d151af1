"""`method="mip"`: an exact model on HiGHS, over a limited number of runs on each route.

The limit starts small. Each time the model is solved to the end, it grows on the routes where more runs might
still pay. Optimality, or a bound, is claimed only once there are none.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from railga.highs.integer import DEFAULT_SECONDS, State, refuse_if_large, solve_integer
from railga.isolated import Send, messages
from railga.job import Found, Job, Method
from railga.train_design.bound import bound_with_runs
from railga.train_design.instance import Instance
from railga.train_design.mip.model import RunModel, count_variables
from railga.train_design.network import Network, PlanArrays
from railga.train_design.outset import Outset
from railga.train_design.settings import DecodeSettings, MipSettings


@dataclass(frozen=True)
class News:
    """What the child process has: its best plan, and what it has proved."""

    plan: PlanArrays
    total: float
    nodes: int = 0
    bound: float | None = None
    stop_reason: str = "time_limit"


def _run(instance: Instance, job: Job, settings: MipSettings) -> Found:
    outset = Outset(instance, job)
    network = outset.network
    copies = _first_copies(network, settings)
    refuse_if_large(count_variables(network, copies), settings.max_variables)
    job.limit_by_default(DEFAULT_SECONDS)
    # HiGHS can search for minutes without finding a plan, so a greedy one stands by.
    first = outset.completed()
    news = News(first, network.core.cost(first))
    job.reached(news.total)
    arguments = (network, settings, copies, news, job.seed, job.iteration_limit)
    for news in messages(optimise, arguments, job.is_over):
        job.iterations = news.nodes
        job.hold(partial(outset.found, news.plan, "checkpoint"))
        job.reached(news.total)
    cut_short = job.seconds_left == 0 and news.stop_reason != "optimal"
    return outset.found(news.plan, "time_limit" if cut_short else news.stop_reason, news.bound)


MIP = Method(MipSettings, _run)


def _most_runs(network: Network, total: float) -> list[float]:
    """For each route, how many runs a plan that costs less than `total` could have on it."""
    links, given = network.instance.track, network.instance.parameters
    spare = total - network.core.least_car_cost() - given.train_start_cost
    most = []
    for run in network.routes:
        passes = Counter(links[pair] for pair in pairwise(run.path))
        cost = given.train_distance_cost * sum(link.distance * times for link, times in passes.items())
        allowed = [link.max_trains // times for link, times in passes.items() if link.max_trains is not None]
        affordable = [max(0, math.floor(spare / cost + 1e-9))] if cost and spare < math.inf else []
        most.append(min([*allowed, *affordable, math.inf]))
    return most


def _first_copies(network: Network, settings: MipSettings) -> list[int]:
    """One more run on each route than a greedy plan has, unless the settings say how many."""
    if settings.runs_per_route is not None:
        return [int(min(settings.runs_per_route, most)) for most in _most_runs(network, math.inf)]
    (runs, _), total = network.core.decode(
        np.argsort(-network.arrays.blocks[:, 0]).tolist(), DecodeSettings()
    )
    used = Counter(runs[:, 1].tolist())
    return [int(min(used[route] + 1, most)) for route, most in enumerate(_most_runs(network, total))]


def optimise(
    send: Send,
    network: Network,
    settings: MipSettings,
    copies: list[int],
    news: News,
    seed: int,
    nodes: int | None,
) -> None:
    """The child's work. `news` is the best so far."""
    while True:
        news = _solve_once(send, network, copies, news, seed, nodes)
        send(news)
        if news.stop_reason != "restricted_optimal" or network.core.unlisted_ties():
            return
        more = [
            n + (n < most and bound_with_runs(network, route, n + 1) < news.total)
            for route, (n, most) in enumerate(zip(copies, _most_runs(network, news.total), strict=True))
        ]
        if more == copies:
            send(replace(news, bound=news.total, stop_reason="optimal"))
        if (
            more == copies
            or settings.runs_per_route
            or count_variables(network, more) > settings.max_variables
        ):
            return
        copies = more


def _solve_once(
    send: Send, network: Network, copies: list[int], best: News, seed: int, nodes: int | None
) -> News:
    if not any(copies) and not len(network.locked[0]):
        return replace(best, bound=None, stop_reason="restricted_optimal")
    model, counted = RunModel(network, copies), best.nodes

    def tell(state: State) -> None:
        nonlocal best
        if (
            state.values is not None
            and (total := network.core.cost(plan := model.plan(state.values))) < best.total
        ):
            best = News(plan, total)
        limits = zip(copies, _most_runs(network, best.total), strict=True)
        harmless = not network.core.unlisted_ties() and all(n >= most for n, most in limits)
        bound = best.total if state.ending == "optimal" else state.bound and min(state.bound, best.total)
        ending = "restricted_optimal" if state.ending == "optimal" and not harmless else state.ending
        best = News(
            best.plan, best.total, counted + state.nodes, bound if harmless else None, ending or "time_limit"
        )
        send(best)

    solve_integer(model.program, seed, None if nodes is None else max(nodes - counted, 0), tell)
    if best.stop_reason == "infeasible":
        raise RuntimeError("HiGHS cannot model these locks; use --method auto")
    return best
