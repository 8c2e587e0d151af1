"""One solve as a method sees it: its limits, its clock, its progress, and Ctrl-C."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from railga.engine.progress import Progress
from railga.system.signals import on_interrupt
from railga.tables import BasePlan

SolutionT = TypeVar("SolutionT")
PlanT_co = TypeVar("PlanT_co", bound=BasePlan, covariant=True)
Record = tuple[float, int, float]
#: A bound, and why the work on it ended.
Proof = tuple[float, str]

#: Setting up, and the first plan, may each take this long even when the time is up or Ctrl-C has been pressed.
GRACE = 0.25


@dataclass(frozen=True)
class Budget:
    """What a search in Rust may spend, and whom it reports to."""

    seconds: float | None
    iterations: int | None
    seed: int
    threads: int
    poll: Callable[[int, list[Record]], bool]
    #: Takes each new best solution, if anyone wants them.
    on_solution: Callable[[Any], None] | None


@dataclass(frozen=True)
class Found(Generic[PlanT_co]):
    """A method's answer. `total` is its own count, which the checker must confirm."""

    plan: PlanT_co
    total: float
    stop_reason: str
    bound: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


AnyFound = Found[BasePlan]


@dataclass(kw_only=True)
class Job:
    time_limit: float | None
    iteration_limit: int | None
    seed: int
    threads: int
    callback: Callable[[Progress], object] | None = None
    change_cost: float = 0.0
    #: -1 where the total is a profit. The core and HiGHS always minimise: their cost is the total times this.
    sign: int = 1
    #: Takes a way to make each new best plan, and makes it only if it wants it.
    on_best: Callable[[Callable[[], AnyFound]], None] | None = None
    #: Does with a plan what must be done at the end, so that the time for it can be kept in `reserve`.
    finish: Callable[[AnyFound], object] | None = None
    #: What the caller does with the plan afterwards, as a multiple of that time, and what it spent before the job.
    delivery: float = 0.0
    lead_seconds: float = 0.0
    reserve: float = 0.0
    #: The least time for the first plan, the share of the traffic that it had time for, the seconds in which it
    #: placed that share, and what is done after it.
    grace: float = GRACE
    first_share: float = 1.0
    first_seconds: float = 0.0
    after_first_plan: Callable[[], None] | None = None
    warnings: list[str] = field(default_factory=list)
    started: float = field(default_factory=time.monotonic)
    iterations: int = 0
    history: list[Progress] = field(default_factory=list)
    #: "interrupted" after Ctrl-C, "stopped" once the callback has asked for it.
    halted: str | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float | None:
        """Without the reserve."""
        return None if self.time_limit is None else max(0.0, self.time_limit - self.seconds - self.reserve)

    @property
    def best(self) -> float | None:
        return self.history[-1].total if self.history else None

    def limit_by_default(self, seconds: float) -> None:
        if self.time_limit is None and self.iteration_limit is None:
            self.time_limit = self.seconds + seconds

    def reached(self, total: float | None) -> None:
        """Notes a plan's total, if there is a plan."""
        self.report([] if total is None else [(self.seconds, self.iterations, total)])

    def hold(self, make: Callable[[], AnyFound]) -> None:
        """Offers a new best plan to `on_best`."""
        if self.on_best is not None:
            self.on_best(make)

    def is_over(self, reserve: float = 0.0) -> bool:
        """Tells the callback, and whether to stop now to leave `reserve` seconds."""
        return self.report() or (self.seconds_left is not None and self.seconds_left <= reserve)

    @contextmanager
    def part(self, share: float, *, is_whole: bool = False) -> Iterator["Job"]:
        """A job with a share of what is left of this one. Its iterations count here.

        Its plans and totals are its own, unless it `is_whole`: then those that beat this job's are passed on.
        """
        done, left, record = self.iterations, self.seconds_left, self.best

        def is_record(total: float | None) -> bool:
            return (
                is_whole and total is not None and (record is None or self.sign * total < self.sign * record)
            )

        def hold(make: Callable[[], AnyFound]) -> None:
            if is_record(part.best):
                self.hold(make)

        def relay(now: Progress) -> bool:
            self.iterations = done + now.iterations
            self.reached(now.total if is_record(now.total) else None)
            return self.halted is not None

        part = Job(
            time_limit=0.0 if self.halted else None if left is None else share * left,
            iteration_limit=None
            if self.iteration_limit is None
            else max(round(share * (self.iteration_limit - done)), 0),
            seed=self.seed,
            threads=self.threads,
            callback=relay,
            on_best=hold if is_whole and self.on_best else None,
            change_cost=self.change_cost,
            sign=self.sign,
            halted=self.halted,
            grace=self.grace,
        )
        yield part
        self.iterations = done + part.iterations

    def budget(
        self, reserve: float = 0.0, found: Callable[[SolutionT, str], AnyFound] | None = None
    ) -> Budget:
        """All that is left, but for `reserve` seconds. `found` makes a plan of a solution and a stop reason."""
        offset, left = self.seconds, self.seconds_left

        def poll(iterations: int, records: list[Record]) -> bool:
            self.iterations = iterations
            return self.report(
                (offset + seconds, iteration, self.sign * cost) for seconds, iteration, cost in records
            )

        def draft(solution: SolutionT) -> None:
            if found is not None:
                self.hold(lambda: found(solution, "checkpoint"))

        seconds = None if left is None else max(left - reserve, 0.0)
        return Budget(
            seconds, self.iteration_limit, self.seed, self.threads, poll, draft if self.on_best else None
        )

    def early_budget(
        self, share: float = 0.5, found: Callable[[SolutionT, str], AnyFound] | None = None
    ) -> Budget:
        """For setting up and the first plan: a share of what is left, but no less than the grace."""
        whole, began = self.budget(found=found), time.monotonic()

        def poll(iterations: int, records: list[Record]) -> bool:
            return whole.poll(iterations, records) and time.monotonic() > began + GRACE

        seconds = None if whole.seconds is None else max(share * whole.seconds, self.grace)
        return replace(whole, seconds=seconds, iterations=0, poll=poll)

    def report(self, records: Iterable[Record] = ()) -> bool:
        """Notes new best totals and tells the callback. True if the search must stop."""
        for record in records:
            if self.best is None or self.sign * record[2] < self.sign * self.best:
                self.history.append(Progress(*record))
        now = Progress(self.seconds, self.iterations, self.best)
        if self.callback is not None and not self.halted and self.callback(now) is True:
            self.halted = self.halted or "stopped"
        return self.halted is not None

    def catching_ctrl_c(self) -> AbstractContextManager[None]:
        """Turns Ctrl-C and SIGTERM into a request to stop, so that they cannot land where the plan would be lost."""

        def halt() -> None:
            self.halted = "interrupted"

        return on_interrupt(halt)


def unlimited_job(threads: int = 1) -> Job:
    return Job(time_limit=None, iteration_limit=None, seed=0, threads=threads)


def proof(value: float, converged: bool) -> Proof:
    """A bound that had stopped improving, or else ran out of time."""
    return value, "converged" if converged else "time_limit"
