"""A solve on a cluster. Each worker is an island; after each round, the worse islands take over the best plan."""

import math
import secrets
import time
import warnings
from collections import deque
from dataclasses import replace

from railga.cluster import island
from railga.cluster.connection import POLL, Cluster, connected
from railga.cluster.island import Outcome
from railga.cluster.workers import Task, WorkerPool
from railga.engine.clock import Clock
from railga.engine.found import AnyFound
from railga.engine.job import Job, Limits
from railga.engine.method import AnyInputs
from railga.engine.monitor import Monitor
from railga.errors import ClusterError, NoPlanError
from railga.settings import AutoSettings, Settings
from railga.tables import BasePlan

#: Each round's share of what is left. Annealing gains most from a long first round.
SHARES = (0.45, 0.4, 0.5, 1.0)
#: A round is at least this long, or it takes all that is left.
SHORTEST_ROUND = 1.5
#: Seconds for which a round waits for a late island, and the first round for the workers to tell their versions.
GRACE = 2.0
#: Seconds that the last plans need to arrive, and that a local cluster needs to close.
RETURN_SECONDS, CLOSE_SECONDS = 0.3, 0.5
#: After so many rounds in a row in which every island was lost, the islands are taken to be what kills the workers.
MOST_LOSSES = 3

#: The news of each island that is running.
_INBOXES: dict[str, deque[tuple[int, bytes]]] = {}


def _deliver(event: tuple[float, tuple[str, int, bytes]]) -> None:
    name, iterations, news = event[1]
    if (inbox := _INBOXES.get(name)) is not None:
        inbox.append((iterations, news))


class Rounds:
    """`threads` limits each island's, and is how many workers a local cluster has."""

    def __init__(
        self, inputs: AnyInputs, job: Job, method: str, settings: Settings, threads: int | None
    ) -> None:
        self.inputs, self.job = inputs, job
        self.method, self.settings, self.threads = method, settings, threads
        self.best: Outcome | None = None
        self.bounds: list[float] = []
        self.notes: tuple[str, ...] | None = None
        self.failure: NoPlanError | None = None
        self.stop_reason = "time_limit"
        #: Each worker's latest plan, and how many islands there have been.
        self.own: dict[str, Outcome] = {}
        self.islands = 0
        self.reserve = 0.0

    def run(self, target: Cluster) -> None:
        """Raises `ClusterError`, or what an island raises, but `found` still gives the best plan."""
        self.reserve = CLOSE_SECONDS if target == "local" else 0.0
        with connected(target, self.job.limits.threads, self.job.is_over) as client:
            if client is not None:
                with WorkerPool(client) as pool:
                    pool.workers()
                    client.subscribe_topic(island.TOPIC, _deliver)  # type: ignore[no-untyped-call]
                    self._run_rounds(pool)
        if self.best is None and self.failure is not None:
            raise self.failure
        if self.best is None and not self.job.monitor.halted:
            warnings.warn(
                "no worker gave a plan in time, so this is a quick one", RuntimeWarning, stacklevel=1
            )

    def found(self) -> AnyFound | None:
        bound = max(self.bounds, key=lambda value: self.job.monitor.sign * value, default=None)
        if self.best is None:
            return None
        return replace(self.best.found, stop_reason=self.stop_reason, bound=bound, notes=self.notes or ())

    def _is_over(self, reserve: float = 0.0) -> bool:
        return self.job.is_over(self.reserve + reserve)

    def _shares(self) -> list[float]:
        # An exact model cannot resume, and changes are priced against the user's start, not against an island's.
        if self.method == "mip" or self.job.change_cost:
            return [1.0]
        return list(SHARES[-2:] if self.job.is_unlimited else SHARES)

    def _run_rounds(self, pool: WorkerPool) -> None:
        shares, losses = self._shares(), 0
        while shares and self.stop_reason != "optimal" and (workers := self._wait_for_workers(pool)):
            left = self.job.clock.left
            shares = shares if left is None or shares[0] * left >= SHORTEST_ROUND else [1.0]
            if self._round(pool, workers, shares[0]):
                shares, losses = shares[1:], 0
            elif not self._is_over() and (losses := losses + 1) >= MOST_LOSSES:
                raise ClusterError(
                    "the workers keep dying; see their logs, and check that they have memory enough"
                )

    def _wait_for_workers(self, pool: WorkerPool) -> dict[str, int]:
        """The workers for the next round; none if the time is up."""
        patience = time.monotonic() + GRACE
        while not self._is_over(RETURN_SECONDS):
            if (workers := pool.workers()) and (pool.is_settled() or time.monotonic() > patience):
                return pool.workers() or workers
            time.sleep(POLL)
        return {}

    def _start_for(self, worker: str, is_last: bool) -> BasePlan | None:
        if self.best is None or self.job.change_cost:
            return self.inputs.start
        better = sorted(self.own, key=lambda other: self.own[other].rank)[: (len(self.own) + 1) // 2]
        return (self.own[worker] if worker in better and not is_last else self.best).found.plan

    def _launch(
        self, pool: WorkerPool, workers: dict[str, int], share: float, seconds: float | None
    ) -> dict[str, Task]:
        job, settings, tasks = self.job, self.settings, {}
        if self.best is not None and isinstance(settings, AutoSettings) and not job.change_cost:
            # At the full heat, the search would lose a good plan.
            settings = settings.model_copy(update={"start_temperature": settings.graft_temperature})
        steps = (
            None
            if job.limits.iterations is None
            else share * max(job.limits.iterations - job.monitor.iterations, 0)
        )
        for worker, threads in workers.items():
            limits = Limits(
                iterations=None if steps is None else math.ceil(steps / len(workers)),
                seed=(job.limits.seed + self.islands * 0x9E3779B97F4A7C15) % 2**64,
                threads=min(threads, self.threads or threads),
            )
            own = Job(limits, Clock(seconds), Monitor(sign=job.monitor.sign), job.change_cost)
            inputs = replace(self.inputs, start=self._start_for(worker, share == 1))
            self.islands += 1
            _INBOXES[name := secrets.token_hex(8)] = deque()
            tasks[name] = pool.start(worker, island.search, name, inputs, self.method, settings, own)
        return tasks

    def _round(self, pool: WorkerPool, workers: dict[str, int], share: float) -> bool:
        """False if no island came to its end."""
        job, left, before = self.job, self.job.clock.left, self.job.monitor.iterations
        seconds = (
            None if left is None else share * max(left - self.reserve - RETURN_SECONDS - 0.005 * left, 0)
        )
        deadline = math.inf if seconds is None else time.monotonic() + 1.05 * seconds + GRACE
        tasks = self._launch(pool, workers, share, seconds)
        steps, ended = dict.fromkeys(tasks, 0), False
        try:
            while (
                tasks
                and self.stop_reason != "optimal"
                and not self._is_over()
                and time.monotonic() < deadline
            ):
                time.sleep(POLL)
                for name, task in list(tasks.items()):
                    while _INBOXES[name]:
                        steps[name], news = _INBOXES[name].popleft()
                        if news:
                            self._consider(task.worker, island.unpacked(news))
                    if pool.has_ended(task):
                        ended |= self._finish(pool, tasks.pop(name), name, steps)
                job.monitor.iterations = before + sum(steps.values())
                pool.workers()
            for name in list(tasks):
                self._finish(pool, tasks.pop(name), name, steps)
        finally:
            for name in steps:
                del _INBOXES[name]
        return ended or time.monotonic() >= deadline

    def _finish(self, pool: WorkerPool, task: Task, name: str, steps: dict[str, int]) -> bool:
        try:
            outcome: Outcome | None = pool.collect(task)
        except NoPlanError as error:
            if error.proved:
                raise
            self.failure = error
            return True
        if outcome is not None:
            steps[name] = outcome.iterations
            self._consider(task.worker, outcome)
            self.bounds += [] if outcome.found.bound is None else [outcome.found.bound]
            self.stop_reason = "optimal" if self.stop_reason == "optimal" else outcome.found.stop_reason
        return outcome is not None

    def _consider(self, worker: str, outcome: Outcome) -> None:
        # Only the first islands start from the user's plan, and can say what was dropped from it.
        self.notes = outcome.found.notes if self.notes is None else self.notes
        if worker not in self.own or outcome.rank <= self.own[worker].rank:
            self.own[worker] = outcome
        if self.best is None or outcome.rank < self.best.rank:
            self.best = outcome
            self.job.monitor.offer(lambda: replace(outcome.found, stop_reason="checkpoint"))
            self.job.reached(self.job.monitor.sign * outcome.rank)
