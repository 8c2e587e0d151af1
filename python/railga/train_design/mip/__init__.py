"""`method="mip"`: an exact model on HiGHS, over a limited number of runs on each route.

The limit starts small. Each time the model is solved to the end, it grows on the routes where more runs might
still pay. Optimality, or a bound, is claimed only once there are none.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import pairwise

from railga.engine.found import Found
from railga.engine.highs.exact import FAILURES, News, failed, slack
from railga.engine.highs.integer import DEFAULT_SECONDS, State, refuse_if_large, solve_integer
from railga.engine.job import Job, Limits
from railga.engine.method import Inputs, Method
from railga.errors import SolverError
from railga.system.child_process import Send, messages
from railga.train_design.bound import bound_up_to
from railga.train_design.instance import Instance
from railga.train_design.mip.model import RunModel, count_variables
from railga.train_design.network import Network, PlanArrays
from railga.train_design.plan import Plan
from railga.train_design.search import Search
from railga.train_design.settings import MipSettings


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: MipSettings) -> Found[Plan]:
    search = Search(inputs, job)
    job.limit_by_default(DEFAULT_SECONDS)
    # HiGHS can search for minutes without finding a plan, so the first one stands by.
    first = search.first_plan()
    news = News(first.solution, search.network.core.cost(first.solution))
    copies = _first_copies(search.network, settings, news)
    refuse_if_large(count_variables(search.network, copies), settings.max_variables)
    return first.improved(partial(_search, search, settings, copies, news))


def _search(search: Search, settings: MipSettings, copies: list[int], news: News[PlanArrays]) -> Found[Plan]:
    job = search.job
    arguments = search.network, settings, copies, news, job.limits
    try:
        for news in messages(optimise, arguments, job.is_over):
            job.monitor.iterations = news.nodes
            job.monitor.offer(partial(search.found, news.plan, "checkpoint"))
            job.reached(news.cost)
            if news.stop_reason == "optimal":
                break
    except FAILURES as error:
        return search.found(news.plan, failed(job, error))
    cut_short = job.clock.left == 0 and news.stop_reason != "optimal"
    return search.found(news.plan, "time_limit" if cut_short else news.stop_reason, news.bound)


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


def _first_copies(network: Network, settings: MipSettings, first: News[PlanArrays]) -> list[int]:
    """One more run on each route than the first plan has, unless the settings say how many."""
    if settings.runs_per_route is not None:
        return [int(min(settings.runs_per_route, most)) for most in _most_runs(network, math.inf)]
    used = Counter(first.plan[0][:, 1].tolist())
    return [int(min(used[route] + 1, most)) for route, most in enumerate(_most_runs(network, first.cost))]


def optimise(
    send: Send,
    network: Network,
    settings: MipSettings,
    copies: list[int],
    news: News[PlanArrays],
    limits: Limits,
) -> None:
    """The child's work. `news` is the best so far."""
    floor = bound_up_to(network, news.cost)
    while True:
        news = _solve_once(send, network, copies, news, limits, floor)
        send(news)
        if news.stop_reason != "restricted_optimal" or network.core.unlisted_ties():
            return
        more = [
            n + (n < most and not _reaches(news.cost, bound_up_to(network, news.cost, (route, n + 1))))
            for route, (n, most) in enumerate(zip(copies, _most_runs(network, news.cost), strict=True))
        ]
        if more == copies:
            send(replace(news, bound=news.cost, stop_reason="optimal"))
        if (
            more == copies
            or settings.runs_per_route
            or count_variables(network, more) > settings.max_variables
        ):
            return
        copies = more


def _reaches(total: float, bound: float) -> bool:
    """Whether a bound proves that nothing costs less than `total`, as nearly as HiGHS can tell."""
    return total - bound <= 5e-7 * total


def _solve_once(
    send: Send, network: Network, copies: list[int], best: News[PlanArrays], limits: Limits, floor: float
) -> News[PlanArrays]:
    """No plan costs less than `floor`."""
    if _reaches(best.cost, floor):
        return replace(best, bound=best.cost, stop_reason="optimal")
    if not any(copies) and not len(network.locked[0]):
        return replace(best, bound=None, stop_reason="restricted_optimal")
    model, counted, harmless = RunModel(network, copies), best.nodes, False

    def tell(state: State) -> None:
        nonlocal best, harmless
        is_sound = state.values is not None and not model.breaches(state.values)
        if (
            state.values is not None
            and is_sound
            and (total := network.core.cost(plan := model.plan(state.values))) < best.cost
        ):
            best = News(plan, total)
        runs = zip(copies, _most_runs(network, best.cost), strict=True)
        harmless = not network.core.unlisted_ties() and all(n >= most for n, most in runs)
        bound = state.bound and min(state.bound, best.cost)
        best = News(best.plan, best.cost, counted + state.nodes, bound if harmless else None)
        send(replace(best, bound=best.cost, stop_reason="optimal") if _reaches(best.cost, floor) else best)

    while True:
        last = solve_integer(model.program, limits.after(counted), tell)
        counted = best.nodes
        if last.ending == "infeasible":
            raise SolverError("HiGHS called the model infeasible, though this plan keeps every rule")
        is_solved = last.bound is not None and best.cost - slack(model.program, best.cost) <= last.bound
        if _reaches(best.cost, floor) or (is_solved and harmless):
            return replace(best, bound=best.cost, stop_reason="optimal")
        if is_solved:
            return replace(best, stop_reason="restricted_optimal")
        if last.ending != "optimal" or last.values is None:
            return replace(best, stop_reason=last.ending or "")
        if not model.forbid_breaches(last.values):
            return replace(best, stop_reason="completed")
