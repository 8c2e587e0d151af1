"""One island for one round: a whole solve on a worker, with news on the way."""

import pickle
import time
import zlib
from dataclasses import dataclass, replace

from railga import registry
from railga.cluster.workers import is_cancelled
from railga.engine.best_plans import keep_best
from railga.engine.clock import Clock
from railga.engine.found import AnyFound
from railga.engine.job import Job
from railga.engine.method import AnyInputs
from railga.engine.progress import Progress
from railga.settings import Settings

#: All solves share one topic, because the scheduler keeps each topic's last events for ever.
TOPIC = "railga"
NEWS_SECONDS = 0.5


@dataclass(frozen=True)
class Outcome:
    """`rank` is what the search minimises, the price of changes included."""

    found: AnyFound
    rank: float
    iterations: int


def search(name: str, inputs: AnyInputs, method: str, settings: Settings, job: Job) -> Outcome:
    """Its news are (`name`, iterations, a packed outcome or nothing)."""
    from distributed import get_worker

    worker, cancelled, due = get_worker(), is_cancelled(), 0.0
    # Each machine has its own clock.
    job = replace(job, clock=Clock(job.clock.limit))

    def outcome(found: AnyFound) -> Outcome:
        total = job.monitor.best if job.change_cost and job.monitor.best is not None else found.total
        return Outcome(
            replace(found, warnings=tuple(job.warnings)), job.monitor.sign * total, job.monitor.iterations
        )

    def poll(now: Progress) -> bool:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + NEWS_SECONDS
            worker.log_event(TOPIC, (name, now.iterations, b""))
        return cancelled()

    job.monitor.callback, job.opening.finish = poll, pickle.dumps
    keep_best(
        job.monitor,
        lambda found: worker.log_event(
            TOPIC, (name, job.monitor.iterations, zlib.compress(pickle.dumps(outcome(found))))
        ),
    )
    return outcome(registry.problem_of(inputs.instance).method(method).run(inputs, job, settings))


def unpacked(news: bytes) -> Outcome:
    outcome: Outcome = pickle.loads(zlib.decompress(news))
    return outcome
