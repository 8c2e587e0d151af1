"""`method="mip"` for any problem that has one integer program: HiGHS in a child process, with news on the way."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from railga.engine.found import AnyFound, Found, Proof, proof
from railga.engine.highs.integer import DEFAULT_SECONDS, GAP, State, solve_integer
from railga.engine.highs.program import Program
from railga.engine.job import Job, Limits, SolutionT
from railga.engine.search import BaseSearch
from railga.errors import InputError, NoPlanError, SolverError
from railga.network.arrays import Floats
from railga.system.child_process import ChildDied, Send, messages
from railga.tables.base import InstanceT, PlanT

SolutionT_co = TypeVar("SolutionT_co", covariant=True)

#: Covers the rounding in a bound's sums.
SAFETY = 1e-9
#: The ways in which HiGHS, or its process, gives out.
FAILURES = (SolverError, ChildDied, MemoryError)


class ExactModel(Protocol[SolutionT_co]):
    """Its program is a relaxation at worst: it charges no plan more than that plan costs."""

    program: Program

    def read(self, values: Floats) -> tuple[SolutionT_co, float | None]:
        """A solution as a plan, with its true cost, or `None` if it breaks a rule."""

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        """Charges a solution the `shortfall` that it lacks, or cuts it off if it breaks a rule. False if it cannot."""


@dataclass(frozen=True)
class News(Generic[SolutionT]):
    """What the child process has: its best plan, and what it has proved. Without a plan, the cost is infinite."""

    plan: SolutionT
    cost: float
    nodes: int = 0
    bound: float | None = None
    stop_reason: str = "time_limit"


def solve_exactly(
    search: BaseSearch[InstanceT, PlanT, SolutionT], build: Callable[[], ExactModel[SolutionT]], remedy: str
) -> Found[PlanT]:
    """The first plan stands unless HiGHS beats it. `build` must pickle. `remedy` is for a model with no solution."""
    search.job.limit_by_default(DEFAULT_SECONDS)
    first = search.first_plan()
    news = News(first.solution, math.inf if (cost := search.cost(first.solution)) is None else cost)
    return first.improved(partial(_follow, search, build, news, remedy))


def _follow(
    search: BaseSearch[InstanceT, PlanT, SolutionT],
    build: Callable[[], ExactModel[SolutionT]],
    news: News[SolutionT],
    remedy: str,
) -> Found[PlanT]:
    job, found = search.job, search.found

    def note() -> None:
        job.monitor.iterations = news.nodes
        if news.cost < math.inf and (
            job.monitor.best is None or news.cost < job.monitor.sign * job.monitor.best
        ):
            job.monitor.offer(partial(found, news.plan, "checkpoint", None))
            job.reached(job.monitor.sign * news.cost)

    note()
    try:
        for news in messages(_optimise, (build, news, job.limits), job.is_over):  # noqa: B007, B020
            note()
    except FAILURES as error:
        if news.cost == math.inf:
            raise NoPlanError(False, [f"the exact model failed: {error}"]) from None
        return found(news.plan, failed(job, error), None)
    if news.stop_reason == "infeasible":
        raise NoPlanError(True, [f"the exact model has no solution; {remedy}"])
    return found(news.plan, news.stop_reason, None if news.bound is None else job.monitor.sign * news.bound)


def failed(job: Job, error: BaseException) -> str:
    """Says that HiGHS gave out, and returns the stop reason."""
    job.warnings.append(
        f"the solver gave out, and what was found before that stands: {error or 'out of memory'}"
    )
    return "solver_failed"


def slack(program: Program, cost: float) -> float:
    """By how much HiGHS's tolerances can leave a bound from the cost that it proves."""
    return 1e-6 * program.scale + 4 * GAP * abs(cost)


def tightened_bound(job: Job, value: float, converged: bool, solve: Callable[[], AnyFound]) -> Proof:
    """A lower bound, raised by what `solve` proves with the exact model, unless it refuses that as too large."""
    value, stop_reason = proof(value, converged)
    try:
        if not job.is_over():
            exact = solve()
            value, stop_reason = max(value, exact.bound or 0.0), exact.stop_reason
    except InputError:
        pass
    except NoPlanError as error:
        if error.proved:
            raise
        stop_reason = "time_limit" if job.is_over() else failed(job, SolverError(error.reasons[0]))
    return value * (1 - SAFETY), "converged" if stop_reason in ("optimal", "completed") else stop_reason


def _optimise(
    send: Send, build: Callable[[], ExactModel[SolutionT]], news: News[SolutionT], limits: Limits
) -> None:
    """The child's work."""
    model, counted = build(), 0

    def tell(state: State) -> None:
        nonlocal news
        if state.values is not None:
            plan, cost = model.read(state.values)
            if cost is not None and cost < news.cost:
                news = replace(news, plan=plan, cost=cost)
        bound = max((value for value in (news.bound, state.bound) if value is not None), default=None)
        # What has been cut off costs no less than the best.
        bound = bound if bound is None else min(bound, news.cost)
        send(news := replace(news, nodes=counted + state.nodes, bound=bound))

    if not model.program.columns:
        # With nothing to choose, the plan without any choices is the only one.
        tell(State(np.zeros(0), None, 0))
        return send(
            replace(news, bound=news.cost, stop_reason="optimal" if news.cost < math.inf else "infeasible")
        )
    while True:
        last = solve_integer(model.program, limits.after(counted), tell)
        counted = news.nodes
        if news.cost < math.inf and last.ending == "infeasible":
            raise SolverError("HiGHS called the model infeasible, though this plan keeps every rule")
        if (
            news.cost < math.inf
            and last.bound is not None
            and news.cost - slack(model.program, news.cost) <= last.bound
        ):
            return send(replace(news, bound=news.cost, stop_reason="optimal"))
        if last.ending != "optimal" or last.values is None or last.cost is None:
            return send(replace(news, stop_reason=last.ending or ""))
        cost = model.read(last.values)[1]
        if not model.tighten(
            last.values, None if cost is None else cost - last.cost + slack(model.program, cost)
        ):
            return send(replace(news, stop_reason="completed"))
