"""One solve as a method sees it: its limits, its clock and its monitor, and the shares of them that it hands out."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from railga.engine.clock import GRACE, Clock
from railga.engine.found import AnyFound
from railga.engine.monitor import Monitor, Sample
from railga.engine.progress import Progress

SolutionT = TypeVar("SolutionT")


@dataclass(frozen=True)
class Budget:
    """What a search in Rust may spend, and whom it reports to."""

    seconds: float | None
    iterations: int | None
    seed: int
    threads: int
    poll: Callable[[int, list[Sample]], bool]
    #: Takes each new best solution, if anyone wants them.
    on_solution: Callable[[Any], None] | None
    #: Takes the counts of each kind of step, if the settings ask for them.
    on_steps: Callable[[str, int, int, float, float], None] | None = None


@dataclass(frozen=True)
class Limits:
    iterations: int | None = None
    seed: int = 0
    threads: int = 1

    def after(self, done: int) -> "Limits":
        return self if self.iterations is None else replace(self, iterations=max(self.iterations - done, 0))


@dataclass
class Opening:
    """What the caller wants done with the first plan, and how that plan went."""

    #: Does with a plan what must be done at the end, so that the clock can keep the time for it.
    finish: Callable[[AnyFound], object] | None = None
    #: What the caller does with the plan afterwards, as a multiple of that time.
    delivery: float = 0.0
    afterwards: Callable[[], None] | None = None
    #: The share of the traffic that it had time for, and the seconds in which it placed that.
    share: float = 1.0
    seconds: float = 0.0


@dataclass
class Job:
    """By default it has no limit, and one thread."""

    limits: Limits = field(default_factory=Limits)
    clock: Clock = field(default_factory=Clock)
    monitor: Monitor = field(default_factory=Monitor)
    change_cost: float = 0.0
    opening: Opening = field(default_factory=Opening)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_unlimited(self) -> bool:
        return self.clock.limit is None and self.limits.iterations is None

    def limit_by_default(self, seconds: float) -> None:
        if self.is_unlimited:
            self.clock.limit = self.clock.seconds + seconds

    def limit_iterations(self, iterations: int | None) -> None:
        self.limits = replace(self.limits, iterations=iterations)

    def reached(self, total: float | None) -> None:
        """Notes a plan's total, if there is a plan."""
        seconds = self.clock.seconds
        self.monitor.report(seconds, [] if total is None else [(seconds, self.monitor.iterations, total)])

    def is_over(self, reserve: float = 0.0) -> bool:
        """Tells the callback, and whether to stop now to leave `reserve` seconds."""
        return self.monitor.report(self.clock.seconds) or (
            (left := self.clock.left) is not None and left <= reserve
        )

    @contextmanager
    def part(self, share: float, *, is_whole: bool = False) -> Iterator["Job"]:
        """A job with a share of what is left of this one. Its iterations count here.

        Its plans and totals are its own, unless it `is_whole`: then those that beat this job's are passed on.
        """
        outer, left, steps = self.monitor, self.clock.left, self.limits.iterations
        done, record = outer.iterations, outer.best

        def offer(make: Callable[[], AnyFound]) -> None:
            if outer.beats(inner.best, record):
                outer.offer(make)

        def relay(now: Progress) -> bool:
            outer.iterations = done + now.iterations
            self.reached(now.total if is_whole and outer.beats(now.total, record) else None)
            return outer.halted is not None

        on_best = offer if is_whole and outer.on_best else None
        inner = Monitor(
            callback=relay, on_best=on_best, sign=outer.sign, halted=outer.halted, steps=outer.steps
        )
        clock = Clock(0.0 if outer.halted else left and share * left, grace=self.clock.grace)
        limits = replace(
            self.limits, iterations=None if steps is None else max(round(share * (steps - done)), 0)
        )
        yield Job(limits, clock, inner, self.change_cost)
        outer.iterations = done + inner.iterations

    def budget(
        self, reserve: float = 0.0, found: Callable[[SolutionT, str], AnyFound] | None = None
    ) -> Budget:
        """All that is left, but for `reserve` seconds. `found` makes a plan of a solution and a stop reason."""
        monitor, limits, offset, left = self.monitor, self.limits, self.clock.seconds, self.clock.left

        def poll(iterations: int, records: list[Sample]) -> bool:
            monitor.iterations = iterations
            totals = (
                (offset + seconds, iteration, monitor.sign * cost) for seconds, iteration, cost in records
            )
            return monitor.report(self.clock.seconds, totals)

        def offer(solution: SolutionT) -> None:
            if found is not None:
                monitor.offer(lambda: found(solution, "checkpoint"))

        seconds = None if left is None else max(left - reserve, 0.0)
        return Budget(
            seconds,
            limits.iterations,
            limits.seed,
            limits.threads,
            poll,
            offer if monitor.on_best else None,
            monitor.count,
        )

    def early_budget(
        self, share: float = 0.5, found: Callable[[SolutionT, str], AnyFound] | None = None
    ) -> Budget:
        """For setting up and the first plan: a share of what is left, but no less than the grace."""
        whole, began = self.budget(found=found), time.monotonic()

        def poll(iterations: int, records: list[Sample]) -> bool:
            return whole.poll(iterations, records) and time.monotonic() > began + GRACE

        seconds = None if whole.seconds is None else max(share * whole.seconds, self.clock.grace)
        return replace(whole, seconds=seconds, iterations=0, poll=poll)
