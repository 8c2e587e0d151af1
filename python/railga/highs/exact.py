"""`method="mip"` for any problem that has one integer program: HiGHS in a child process, with news on the way."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from railga.arrays import Floats
from railga.errors import InputError, NoPlanError
from railga.highs.integer import DEFAULT_SECONDS, GAP, State, solve_integer
from railga.highs.program import Program
from railga.isolated import Send, messages
from railga.job import Found, Job

#: Covers the rounding in a bound's sums.
SAFETY = 1e-9


class ExactModel(Protocol):
    """Its program is a relaxation at worst: it charges no plan more than that plan costs."""

    program: Program

    def read(self, values: Floats) -> tuple[Any, float | None]:
        """A solution as a plan, with its true cost, or `None` if it breaks a rule."""

    def tighten(self, values: Floats) -> bool:
        """Cuts off a solution that was charged too little. False if that cannot be done."""


@dataclass(frozen=True)
class News:
    """What the child process has: its best plan, if any, and what it has proved."""

    plan: Any
    cost: float | None
    nodes: int = 0
    bound: float | None = None
    stop_reason: str = "time_limit"


def solve_exactly(
    job: Job,
    build: Callable[..., ExactModel],
    arguments: tuple[Any, ...],
    first: tuple[Any, float | None],
    found: Callable[[Any, str, float | None], Found],
    *,
    remedy: str,
) -> Found:
    """`first` is a plan and its cost, which stands unless HiGHS beats it. `remedy` is for a model with no solution."""
    job.limit_by_default(DEFAULT_SECONDS)
    news = News(*first)

    def note() -> None:
        job.iterations = news.nodes
        if news.cost is not None and (job.best is None or news.cost < job.sign * job.best):
            job.hold(partial(found, news.plan, "checkpoint", None))
            job.reached(job.sign * news.cost)

    note()
    for news in messages(_optimise, (build, arguments, news, job.seed, job.iteration_limit), job.is_over):  # noqa: B007, B020
        note()
    if news.stop_reason == "infeasible":
        raise NoPlanError(True, [f"the exact model has no solution; {remedy}"])
    return found(news.plan, news.stop_reason, None if news.bound is None else job.sign * news.bound)


def tightened_bound(
    job: Job, value: float, converged: bool, solve: Callable[[], Found]
) -> tuple[float, bool]:
    """A lower bound, raised by what `solve` proves with the exact model, unless it refuses that as too large."""
    try:
        if not job.is_over():
            exact = solve()
            value, converged = max(value, exact.bound or 0.0), exact.stop_reason == "optimal"
    except InputError:
        pass
    except NoPlanError as error:
        if error.proved:
            raise
        converged = False
    return value * (1 - SAFETY), converged


def _optimise(
    send: Send,
    build: Callable[..., ExactModel],
    arguments: tuple[Any, ...],
    news: News,
    seed: int,
    nodes: int | None,
) -> None:
    """The child's work."""
    model, counted = build(*arguments), 0

    def tell(state: State) -> None:
        nonlocal news
        if state.values is not None:
            plan, cost = model.read(state.values)
            if cost is not None and (news.cost is None or cost < news.cost):
                news = replace(news, plan=plan, cost=cost)
        bound = max((value for value in (news.bound, state.bound) if value is not None), default=None)
        # What has been cut off costs no less than the best.
        bound = bound if bound is None or news.cost is None else min(bound, news.cost)
        send(news := replace(news, nodes=counted + state.nodes, bound=bound))

    while True:
        if model.program.columns:
            last = solve_integer(
                model.program, seed, None if nodes is None else max(nodes - counted, 0), tell
            )
        else:
            tell(last := State(np.zeros(0), None, 0, "infeasible"))
        counted, slack = news.nodes, 1e-6 * model.program.scale + 4 * GAP * abs(news.cost or 0)
        proved = news.cost is not None and news.cost - slack <= (
            -math.inf if last.bound is None else last.bound
        )
        if news.cost is not None and (proved or last.ending == "infeasible"):
            return send(replace(news, bound=news.cost, stop_reason="optimal"))
        if last.ending != "optimal" or last.values is None or not model.tighten(last.values):
            return send(
                replace(news, stop_reason="completed" if last.ending == "optimal" else last.ending or "")
            )
