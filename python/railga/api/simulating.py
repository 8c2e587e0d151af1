"""`simulate`, and the checks of what asks for a share on time."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real

from railga.api.arguments import new_job
from railga.api.plans import moved_ids_advice
from railga.errors import Fault, InputError, is_between, shown, warn
from railga.registry import problem_of
from railga.result import Interrupted
from railga.simulation.arrays import (
    DAYS,
    FIRST_DAYS,
    LAST_DAYS,
    MOST_DAYS,
    MOST_RUNS,
    RUNS,
    arrays_of,
    require_size,
)
from railga.simulation.history import read_history
from railga.simulation.outcome import Outcome
from railga.simulation.result import Simulation, simulation_of
from railga.simulation.sums import Sums
from railga.simulation.timed import require_timed, timed_plan
from railga.system.memory import without_collection
from railga.tables import BaseInstance, BasePlan
from railga.tables.forms.text import ReadOptions
from railga.verdict import REFITTED


@without_collection()
def simulate(
    instance: BaseInstance,
    plan: BasePlan,
    *,
    days: int = DAYS,
    runs: int = RUNS,
    seed: int = 0,
    releases: object = None,
    delays: object = None,
    threads: int | None = None,
    progress: Callable[[int, int], object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Simulation:
    """Run a timetable or a service plan for `days`, `runs` times, with whole cars and late trains.

    `releases` (`trip` or `shipment`, `day`, `cars`) and `delays` (`train`, `day`, `minutes`) stand in for the draws.
    Each is a file, a data frame or rows as dicts; with both, one run is made. The same `seed` gives the same result on
    any number of `threads`. `progress` takes how many runs are done and how many there are, and stops the rest by
    returning `True`. Ctrl-C raises `Interrupted`, which carries the runs so far.
    """
    problem, job = problem_of(instance), new_job(time_limit=None, seed=seed, threads=threads)
    require_timed(instance, "simulate")
    _require_counts(days, runs)
    evaluation = problem.evaluate(instance, plan := problem.own_plan(plan))
    timed, days = timed_plan(evaluation), int(days)
    require_size(timed, days, None if releases is None else 0)
    history = read_history(timed, days, releases, delays, ReadOptions(decimal, encoding))
    if history.releases is not None:
        require_size(timed, days, float(history.releases[:, 2].sum()))
    said = [*filter(None, [moved_ids_advice(instance, plan)]), *timed.doubts(), *history.warnings]
    if breaches := problem.judge(evaluation).violations:
        text = f"the plan breaks rules, which `railga check` lists: {len(breaches):,}; it is run as it stands"
        is_stale = any(each.rule in REFITTED for each in breaches)
        said.insert(0, text + ". If only the traffic has changed, --refit lets its volumes follow" * is_stale)
    runs = 1 if releases is not None and delays is not None else int(runs)
    arrays = replace(arrays_of(timed, days), releases=history.releases, delays=history.delays)
    if progress:
        job.monitor.callback = lambda now: progress(now.iterations, runs) is True and now.iterations > 0
    with job.monitor.catching_ctrl_c():
        sums = Sums(arrays, runs, job)
    if sums.runs < runs:
        said.append(f"only {sums.runs:,} of the {runs:,} runs were finished")
    if not sums.whole["cars"][0]:
        said.append(
            f"no car is released from day {FIRST_DAYS + 1} to day {days - LAST_DAYS:,}, and only those count"
        )
    result = simulation_of(Outcome(timed, sums, days, history), job.limits.seed, tuple(said))
    if job.monitor.halted == "interrupted":
        raise Interrupted(result)
    for text in said:
        warn(text)
    return result


def _require_counts(days: int, runs: int) -> None:
    why = f"the cars of the first {FIRST_DAYS} days and the last {LAST_DAYS} do not count"
    if faults := [
        Fault(
            message=f"{name} = {shown(value)} should be a whole number from {low} to {high:,}", remedy=remedy
        )
        for name, value, low, high, remedy in (
            ("days", days, FIRST_DAYS + LAST_DAYS + 1, MOST_DAYS, why),
            ("runs", runs, 1, MOST_RUNS, ""),
        )
        if not is_between(value, Integral, low, high)
    ]:
        raise InputError(faults)


def require_target(instance: BaseInstance, on_time: object, method: str) -> None:
    require_timed(instance, "a share on time")
    if not is_between(on_time, Real, 0, 1):
        remedy = "write 95% as 0.95"
        raise InputError(
            Fault(message=f"on_time = {shown(on_time)} should be a share from 0 to 1", remedy=remedy)
        )
    if method != "auto" and on_time:
        raise InputError(Fault(message="on_time needs the method auto", remedy="leave the method out"))
