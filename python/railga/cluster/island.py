"""One island for one round: a whole solve on a worker, with news on the way."""

import pickle
import time
import zlib
from dataclasses import dataclass, replace
from typing import Any

from railga import registry
from railga.cluster.workers import is_cancelled
from railga.engine.best_plans import keep_best
from railga.engine.job import AnyFound, Job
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


def search(name: str, inputs: AnyInputs, method: str, settings: Settings, limits: dict[str, Any]) -> Outcome:
    """`limits` are the fields of its job. Its news are (`name`, iterations, a packed outcome or nothing)."""
    from distributed import get_worker

    worker, cancelled, job, due = get_worker(), is_cancelled(), Job(**limits), 0.0

    def outcome(found: AnyFound) -> Outcome:
        total = job.best if job.change_cost and job.best is not None else found.total
        return Outcome(replace(found, warnings=tuple(job.warnings)), job.sign * total, job.iterations)

    def poll(now: Progress) -> bool:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + NEWS_SECONDS
            worker.log_event(TOPIC, (name, now.iterations, b""))
        return cancelled()

    job.callback, job.finish = poll, pickle.dumps
    keep_best(
        job,
        lambda found: worker.log_event(
            TOPIC, (name, job.iterations, zlib.compress(pickle.dumps(outcome(found))))
        ),
    )
    return outcome(registry.problem_of(inputs.instance).method(method).run(inputs, job, settings))


def unpacked(news: bytes) -> Outcome:
    outcome: Outcome = pickle.loads(zlib.decompress(news))
    return outcome
