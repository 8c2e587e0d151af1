"""`method="basic-ss"` and `method="dynamic-ss"`. The core runs in a child process, since it calls HiGHS."""

from functools import partial

from railga.engine.found import Found
from railga.engine.highs.exact import FAILURES, failed
from railga.engine.highs.matrix import best_within
from railga.engine.job import Budget, Job, Limits
from railga.engine.method import Inputs, Method
from railga.engine.monitor import Sample
from railga.scheduled.instance import Instance
from railga.scheduled.network import Lists, Network
from railga.scheduled.plan import Plan
from railga.scheduled.search import Search
from railga.scheduled.settings import ScalingSettings
from railga.system.child_process import Send, messages

#: What a sliding or an elite problem may take: of the time limit, and in seconds without one.
EXACT_SHARE, EXACT_SECONDS = 1 / 12, 5.0


def _run(
    inputs: Inputs[Instance, Plan], job: Job, settings: ScalingSettings, *, dynamic: bool
) -> Found[Plan]:
    search = Search(inputs, job)
    first = search.first_plan()
    return first.improved(partial(_scale, search, first.solution, settings, dynamic))


def _scale(search: Search, lists: Lists, settings: ScalingSettings, dynamic: bool) -> Found[Plan]:
    job = search.job
    if settings.exact_seconds is None:
        seconds = EXACT_SECONDS if job.clock.limit is None else EXACT_SHARE * job.clock.limit
        settings = settings.model_copy(update={"exact_seconds": seconds})
    arguments = search.network, lists, settings, dynamic, job.clock.left, job.limits
    stop_reason = "time_limit"
    try:
        for kind, news in messages(_search, arguments, job.is_over):
            if kind == "iterations":
                job.monitor.iterations = news
            elif kind == "stop_reason":
                stop_reason = news
            elif (cost := search.cost(news)) is not None:
                lists = news
                job.monitor.offer(partial(search.found, lists, "checkpoint"))
                job.reached(cost)
    except FAILURES as error:
        stop_reason = failed(job, error)
    return search.found(lists, stop_reason)


def _search(
    send: Send,
    network: Network,
    first: Lists,
    settings: ScalingSettings,
    dynamic: bool,
    seconds: float | None,
    limits: Limits,
) -> None:
    """The child's work."""

    def poll(done: int, _: list[Sample]) -> bool:
        send(("iterations", done))
        return False

    budget = Budget(seconds, limits.iterations, limits.seed, 1, poll, lambda lists: send(("plan", lists)))
    solver = partial(best_within, scale=network.core.cost_unit(), seed=limits.seed, threads=limits.threads)
    send(("stop_reason", network.core.scale(budget, settings, dynamic, first, solver)[2]))


BASIC: Method[Instance, Plan] = Method(ScalingSettings, partial(_run, dynamic=False))
DYNAMIC: Method[Instance, Plan] = Method(ScalingSettings, partial(_run, dynamic=True))
