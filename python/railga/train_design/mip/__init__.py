"""`method="mip"`: an exact model on HiGHS, over a limited number of runs on each route.

The limit starts small. Each time the model is solved to the end, it grows on the routes where more runs might
still pay. Optimality, or a bound, is claimed only once there are none.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import highspy
import numpy as np

from railga.errors import Fault, InputError
from railga.isolated import Send, messages
from railga.job import Found, Job, Method
from railga.train_design.bound import bound_with_runs
from railga.train_design.instance import Instance
from railga.train_design.mip.model import RunModel, count_variables
from railga.train_design.network import Network, PlanArrays
from railga.train_design.outset import Outset
from railga.train_design.settings import DecodeSettings, MipSettings

DEFAULT_SECONDS = 60.0
#: HiGHS stops when its bound is within this share of its plan.
GAP = 1e-7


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
    if (size := count_variables(network, copies)) > settings.max_variables:
        message = (
            f"this instance needs about {size:,} variables, and method mip takes {settings.max_variables:,}"
        )
        remedy = "use --method auto, with --bound to see how close it is, or raise max_variables in --config"
        raise InputError(Fault(message=message, remedy=remedy))
    if job.time_limit is None and job.iteration_limit is None:
        job.time_limit = job.seconds + DEFAULT_SECONDS
    # HiGHS can search for minutes without finding a plan, so a greedy one stands by.
    first = outset.completed()
    news = News(first, network.core.cost(first))
    job.report([(job.seconds, 0, news.total)])
    arguments = (network, settings, copies, news, job.seed, job.iteration_limit)
    for news in messages(optimise, arguments, lambda: job.report() or job.seconds_left == 0):
        job.iterations = news.nodes
        job.report([(job.seconds, news.nodes, news.total)])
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
    model = RunModel(network, copies)
    highs, scale, counted = model.program.highs, model.program.scale, best.nodes
    every_route = not network.core.unlisted_ties()
    harmless = False

    def take(values: Any) -> None:
        nonlocal best, harmless
        plan = model.plan(np.asarray(values))
        if (total := network.core.cost(plan)) < best.total:
            best = News(plan, total, best.nodes)
        harmless = every_route and all(
            n >= most for n, most in zip(copies, _most_runs(network, best.total), strict=True)
        )

    def news(lower: float, explored: int, stop_reason: str = "time_limit") -> News:
        bound = min(lower * scale * (1 - GAP), best.total) if harmless and math.isfinite(lower) else None
        return News(best.plan, best.total, counted + max(explored, 0), bound, stop_reason)

    def improved(event: Any) -> None:
        take(event.data_out.mip_solution)
        send(news(event.data_out.mip_dual_bound, event.data_out.mip_node_count))

    def logged(event: Any) -> None:
        send(news(event.data_out.mip_dual_bound, event.data_out.mip_node_count))

    if not any(copies) and not len(network.locked[0]):
        return News(best.plan, best.total, counted, None, "restricted_optimal")
    model.program.flush()
    options = {"mip_rel_gap": GAP, "mip_abs_gap": 0.0, "random_seed": seed % 2**31, "output_flag": True}
    if nodes is not None:
        options["mip_max_nodes"] = min(max(nodes - counted, 0), 2**31 - 1)
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipLogging.subscribe(logged)
    highs.run()
    info, status = highs.getInfo(), highs.getModelStatus()
    if highs.getSolution().value_valid:
        take(highs.getSolution().col_value)
    if status == highspy.HighsModelStatus.kSolutionLimit:
        return news(info.mip_dual_bound, info.mip_node_count, "iterations")
    if status != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}; use --method auto")
    if harmless:
        return News(best.plan, best.total, counted + max(info.mip_node_count, 0), best.total, "optimal")
    return news(info.mip_dual_bound, info.mip_node_count, "restricted_optimal")
