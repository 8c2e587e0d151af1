"""`method="auto"`: ruin and recreate over services and blocks, and then a linear program for the flows."""

from railga.engine.found import Found
from railga.engine.highs.matrix import optimum
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.errors import SolverError
from railga.scheduled.instance import Instance
from railga.scheduled.network import Lists
from railga.scheduled.plan import Plan
from railga.scheduled.search import Search
from railga.scheduled.settings import AutoSettings

#: The linear program's share of the time, and the most seconds that it gets.
FLOW_SHARE, FLOW_SECONDS = 0.03, 10.0
#: It has at most this many columns times the root of its seconds, which HiGHS can about manage.
COLUMNS = 25_000


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: AutoSettings) -> Found[Plan]:
    search = Search(inputs, job)
    first = search.first_plan()

    def improve() -> Found[Plan]:
        reserve = settings.optimal_flows * min(FLOW_SHARE * (job.clock.left or 0), FLOW_SECONDS)
        lists, stop_reason = search.anneal(first, settings, reserve)
        if settings.optimal_flows and job.limits.iterations != 0:
            try:
                lists = _with_optimal_flows(search, lists)
            except SolverError as error:
                job.warnings.append(f"the cars' flows could not be polished: {error}")
        return search.found(lists, stop_reason)

    return first.improved(improve)


def _with_optimal_flows(search: Search, lists: Lists) -> Lists:
    job, core = search.job, search.network.core
    seconds = 2.0 if job.clock.left is None else min(job.clock.left, FLOW_SECONDS)
    program = None if job.is_over() else core.program(lists, int(COLUMNS * max(seconds, 0) ** 0.5))
    if program is None or (values := optimum(program.matrix(), core.cost_unit(), job.is_over)) is None:
        return lists
    (better, cost), before = program.read(values), search.cost(lists)
    # A block that the flows leave empty is a change, which has its price.
    is_change = job.change_cost and (better[0], sorted(better[1])) != (lists[0], sorted(lists[1]))
    if cost is None or is_change or (before is not None and cost >= before * (1 - 1e-9)):
        return lists
    job.reached(None if job.change_cost else cost)
    return better


AUTO = Method(AutoSettings, _run, prices_changes=True)
