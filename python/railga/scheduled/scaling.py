"""`method="basic-ss"` and `method="dynamic-ss"`. The core runs in a child process, since it calls HiGHS."""

from functools import partial

from railga.highs.exact import FAILURES, failed
from railga.highs.matrix import best_within
from railga.isolated import Send, messages
from railga.job import Budget, Found, Job, Method, Record
from railga.scheduled.instance import Instance
from railga.scheduled.network import Lists, Network
from railga.scheduled.outset import Outset
from railga.scheduled.settings import ScalingSettings

#: What a sliding or an elite problem may take: of the time limit, and in seconds without one.
EXACT_SHARE, EXACT_SECONDS = 1 / 12, 5.0


def _run(instance: Instance, job: Job, settings: ScalingSettings, *, dynamic: bool) -> Found:
    outset = Outset(instance, job)
    first = outset.first_plan()
    return first.improved(partial(_scale, outset, first.solution, settings, dynamic))


def _scale(outset: Outset, lists: Lists, settings: ScalingSettings, dynamic: bool) -> Found:
    job = outset.job
    if settings.exact_seconds is None:
        seconds = EXACT_SECONDS if job.time_limit is None else EXACT_SHARE * job.time_limit
        settings = settings.model_copy(update={"exact_seconds": seconds})
    limits, stop_reason = (job.seconds_left, job.iteration_limit, job.seed, job.threads), "time_limit"
    try:
        for kind, news in messages(_search, (outset.network, lists, settings, dynamic, *limits), job.is_over):
            if kind == "iterations":
                job.iterations = news
            elif kind == "stop_reason":
                stop_reason = news
            elif (cost := outset.cost(news)) is not None:
                lists = news
                job.hold(partial(outset.found, lists, "checkpoint"))
                job.reached(cost)
    except FAILURES as error:
        stop_reason = failed(job, error)
    return outset.found(lists, stop_reason)


def _search(
    send: Send,
    network: Network,
    first: Lists,
    settings: ScalingSettings,
    dynamic: bool,
    seconds: float | None,
    iterations: int | None,
    seed: int,
    threads: int,
) -> None:
    """The child's work."""

    def poll(done: int, _: list[Record]) -> bool:
        send(("iterations", done))
        return False

    budget = Budget(seconds, iterations, seed, 1, poll, lambda lists: send(("plan", lists)))
    solver = partial(best_within, scale=network.core.cost_unit(), seed=seed, threads=threads)
    send(("stop_reason", network.core.scale(budget, settings, dynamic, first, solver)[2]))


BASIC = Method(ScalingSettings, partial(_run, dynamic=False))
DYNAMIC = Method(ScalingSettings, partial(_run, dynamic=True))
