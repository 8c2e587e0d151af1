"""`solve` and `bound` for any problem: what every method promises is kept here."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import Any

from railga.api.arguments import check_replanning, new_job, with_current_ids
from railga.api.checkpoint import Checkpoint
from railga.api.results import Results
from railga.api.simulating import require_target
from railga.cluster.connection import Cluster, require_cluster
from railga.cluster.rounds import Rounds
from railga.engine.best_plans import keep_best
from railga.engine.found import AnyFound
from railga.engine.job import Job
from railga.engine.method import AnyInputs, GivenSettings, Inputs
from railga.errors import ClusterError, Fault, InputError, NoPlanError, SolveWarning
from railga.railway.figures import percent
from railga.registry import problem_of
from railga.result import AnyResult, Bound, Interrupted, Progress, Result
from railga.settings import AutoSettings, Settings
from railga.simulation.measuring import Meter
from railga.simulation.timed import evaluated, timed_plan
from railga.system.files import StrPath
from railga.tables import BaseInstance, BasePlan

#: What `bound` takes without a limit.
BOUND_SECONDS = 60.0
#: For the plan that stands in when a cluster gave none.
QUICK_SECONDS = 0.4


def solve(
    instance: BaseInstance,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    settings: Settings | Mapping[str, object] | None = None,
    progress: Callable[[Progress], object] | None = None,
    bound: bool = False,
    start: BasePlan | tuple[BasePlan, BasePlan] | None = None,
    lock: BasePlan | None = None,
    change_cost: float = 0.0,
    checkpoint: StrPath | None = None,
    client: Cluster | None = None,
    on_time: float | None = None,
) -> Result[Any, Any]:
    """Find a plan. With neither `time_limit` (seconds) nor `iterations`, the method stops by itself.

    The same `seed` and `iterations` give the same plan on any number of `threads` (default: every core).
    `progress` is called about 20 times a second, and stops the search by returning `True`. Ctrl-C raises
    `Interrupted`, which carries the best result so far. With `bound`, up to a third of the time goes
    to proving how far from optimal the plan can be.

    The search begins with what still holds of `start`, and ends no worse; it weighs each change to that plan
    at `change_cost`. All that `lock` holds is kept as it is. A service plan may also start from an operating plan,
    or from a pair of that and its timetable.

    With `on_time`, such as 0.95, it seeks the cheapest service plan or timetable that has this share of its cars on
    time in a simulation, and warns if it finds none. 0 only measures the share.

    The file `checkpoint` holds the best plan all along. With a `client` of Dask's, a scheduler's address or "local",
    the search runs on that cluster; if the cluster fails, `ClusterError` carries the best result so far.
    """
    job = new_job(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, progress=progress)
    inputs, job.change_cost = (
        Inputs(instance, None if start is None else problem_of(instance).own_plan(start), lock),
        change_cost,
    )
    result = carry_out(
        inputs,
        job,
        method,
        settings,
        bound=bound,
        checkpoint=checkpoint,
        client=client,
        threads=threads,
        on_time=on_time,
    )
    for text in result.warnings:
        warnings.warn(text, SolveWarning, stacklevel=2)
    return result


def carry_out(
    inputs: AnyInputs,
    job: Job,
    method: str,
    settings: GivenSettings = None,
    *,
    bound: bool = False,
    checkpoint: StrPath | None = None,
    client: Cluster | None = None,
    threads: int | None = None,
    on_time: float | None = None,
) -> AnyResult:
    """`solve`, for a caller that has made the job and shows the result's warnings itself."""
    problem = problem_of(inputs.instance)
    chosen = problem.method(method)
    checked = chosen.settings(settings)
    inputs, notes = with_current_ids(inputs)
    check_replanning(inputs, chosen, job.change_cost)
    job.monitor.sign, job.change_cost = problem.sign, float(job.change_cost)
    if on_time is not None:
        require_target(inputs.instance, on_time, method)
    if client is not None:
        if on_time:
            raise InputError(
                Fault(message="on_time is sought on one machine", remedy="leave the cluster out")
            )
        require_cluster(client)
    results = Results(problem, inputs, job, method, notes)
    job.opening.finish, job.opening.afterwards = results.objective, results.prove_bound if bound else None
    store = None if checkpoint is None else Checkpoint(inputs, Path(checkpoint), is_cheapest=not on_time)
    if store is not None:
        keep_best(
            job.monitor, lambda found: store.write(results.of(replace(found, stop_reason="checkpoint")))
        )
    with job.monitor.catching_ctrl_c():
        try:
            if on_time and isinstance(checked, AutoSettings):
                from railga.simulation.on_time import seek_on_time

                found, failure = seek_on_time(problem, inputs, job, checked, float(on_time)), None
            elif client is None:
                found, failure = chosen.run(inputs, job, checked), None
            else:
                if bound:
                    results.prove_bound()
                found, failure = _on_cluster(inputs, job, method, checked, threads, client)
        except NoPlanError as error:
            if job.monitor.halted == "interrupted":
                raise KeyboardInterrupt from None
            raise results.infeasibility or error from None
        result = results.of(found)
        if on_time is not None:
            result = _measured(result, job, float(on_time))
        if store is not None:
            store.write(result)
    if "interrupted" in (job.monitor.halted, result.stop_reason):
        raise Interrupted(replace(result, stop_reason="interrupted"))
    if failure is not None:
        raise ClusterError(failure, result)
    return result


def _measured(result: AnyResult, job: Job, target: float) -> AnyResult:
    """With the draws of `simulate` for the same seed."""
    meter = Meter(timed_plan(evaluated(result.instance, result.plan)), job.limits.seed, job.limits.threads)
    (shares, kept), said = meter.measured(), list(meter.plan.doubts())
    if (share := fmean(shares)) < target:
        why = f": {percent(1 - meter.served, 1)} of the cars are unserved, and count as late" * (
            meter.served < target
        )
        said.append(
            f"no plan was found with {100 * target:g}% of its cars on time{why}. This is the best found, with "
            f"{percent(share, 1 if round(share, 3) < target else 3)}; `railga simulate` says where its cars are lost"
        )
    if kept is not None and kept < min(share, target):
        said.append(
            f"in a simulation only {percent(kept, 1)} of the promised cars keep their promise: on time is measured "
            "against the plan, and a promise against max_minutes. To leave them slack, solve with a shorter one"
        )
    return replace(
        result, on_time=round(share, 9), seconds=job.clock.seconds, warnings=(*result.warnings, *said)
    )


def _on_cluster(
    inputs: AnyInputs, job: Job, method: str, settings: Settings, threads: int | None, client: Cluster
) -> tuple[AnyFound, str | None]:
    """The best plan, or else a quick one made here; and what went wrong with the cluster, if anything did."""
    rounds, failure = Rounds(inputs, job, method, settings, threads), None
    try:
        rounds.run(client)
    except ClusterError as error:
        failure = str(error)
    if (found := rounds.found()) is None:
        quick = replace(
            job,
            limits=replace(job.limits, iterations=None),
            clock=replace(job.clock, limit=job.clock.seconds + QUICK_SECONDS),
            monitor=replace(job.monitor, halted=None, callback=None, on_best=None),
            opening=replace(job.opening, afterwards=None),
        )
        try:
            found = problem_of(inputs.instance).method("auto").run(inputs, quick, None)
        except NoPlanError:
            if failure is not None:
                raise ClusterError(failure) from None
            raise
    return (found if failure is None else replace(found, stop_reason="cluster_lost")), failure


def bound(
    instance: BaseInstance,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Bound:
    """Prove a bound on the best plan. It ends when the bound stops improving, or after `time_limit` (default 60 s)."""
    job = new_job(
        time_limit=BOUND_SECONDS if time_limit is None else time_limit, threads=threads, progress=progress
    )
    job.monitor.sign = problem_of(instance).sign
    with job.monitor.catching_ctrl_c():
        value, stop_reason = problem_of(instance).bound(instance, job)
    for text in job.warnings:
        warnings.warn(text, SolveWarning, stacklevel=2)
    proved = Bound(value, job.clock.seconds, job.monitor.halted or stop_reason)
    if job.monitor.halted == "interrupted":
        raise Interrupted(proved)
    return proved
