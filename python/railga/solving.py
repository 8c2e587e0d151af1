"""`solve`, `bound`, `check`, `compare` and `generate` for any problem: what every method promises is kept here."""

import inspect
import math
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from railga import registry
from railga._core import VERSION
from railga.checkpoint import Checkpoint, keep_best
from railga.comparison import Comparison
from railga.errors import ClusterError, Fault, InputError, NoPlanError, SolveWarning, shown
from railga.files import StrPath
from railga.job import Found, Job, Method, Proof
from railga.result import Bound, Interrupted, Progress, Result
from railga.settings import Settings, suggest
from railga.tables import BaseInstance, BasePlan
from railga.verdict import Verdict

MOST_THREADS = 1024
#: What a bound may take: of a solve's time limit, and in seconds without a limit, in a solve and alone.
BOUND_SHARE, BOUND_SECONDS_IN_SOLVE, BOUND_SECONDS = 1 / 3, 10.0, 60.0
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
    start: BasePlan | None = None,
    lock: BasePlan | None = None,
    change_cost: float = 0.0,
    checkpoint: StrPath | None = None,
    client: Any = None,
) -> Result[Any, Any]:
    """Find a plan. With neither `time_limit` (seconds) nor `iterations`, the method stops by itself.

    The same `seed` and `iterations` give the same plan on any number of `threads` (default: every core).
    `progress` is called about 20 times a second, and stops the search by returning `True`. Ctrl-C raises
    `Interrupted`, which carries the best result so far. With `bound`, up to a third of the time goes
    to proving how far from optimal the plan can be.

    The search begins with what still holds of `start`, and ends no worse; it weighs each change to that plan
    at `change_cost`. All that `lock` holds is kept as it is.

    The file `checkpoint` holds the best plan all along. With a `client` of Dask's, a scheduler's address or "local",
    the search runs on that cluster; if the cluster fails, `ClusterError` carries the best result so far.
    """
    job = new_job(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, progress=progress)
    job.start, job.lock, job.change_cost = start, lock, change_cost
    result = carry_out(
        instance, job, method, settings, bound=bound, checkpoint=checkpoint, client=client, threads=threads
    )
    for text in result.warnings:
        warnings.warn(text, SolveWarning, stacklevel=2)
    return result


def carry_out(
    instance: BaseInstance,
    job: Job,
    method: str,
    settings: Settings | Mapping[str, object] | None,
    *,
    bound: bool,
    checkpoint: StrPath | None,
    client: Any,
    threads: int | None,
) -> Result[Any, Any]:
    """`solve`, for a caller that has made the job and shows the result's warnings itself."""
    chosen = find_method(problem_of(instance), method)
    checked = settings_for(chosen, settings)
    _check_replanning(instance, chosen, job.start, job.lock, job.change_cost)
    job.sign, job.change_cost = problem_of(instance).sign, float(job.change_cost)
    if client is not None:
        from railga.cluster.connection import require_cluster

        require_cluster(client)
    results = _Results(instance, job, method)
    job.rehearse, job.after_first_plan = results.objective, results.prove_bound if bound else None
    store = None if checkpoint is None else _checkpoint(instance, job, Path(checkpoint))
    if store is not None:
        keep_best(job, lambda found: store.write(results.of(replace(found, stop_reason="checkpoint"))))
    with job.catching_ctrl_c():
        try:
            if client is None:
                found, failure = chosen.run(instance, job, checked), None
            else:
                if bound:
                    results.prove_bound()
                found, failure = _on_cluster(instance, job, method, checked, threads, client)
        except NoPlanError as error:
            if job.halted == "interrupted":
                raise KeyboardInterrupt from None
            raise results.infeasibility or error from None
        result = results.of(found)
        if store is not None:
            store.write(result)
    if "interrupted" in (job.halted, result.stop_reason):
        raise Interrupted(replace(result, stop_reason="interrupted"))
    if failure is not None:
        raise ClusterError(failure, result)
    return result


@dataclass
class _Results:
    """Makes a job's results from what its method finds, and from the bound."""

    instance: BaseInstance
    job: Job
    method: str
    bounds: list[float] = field(default_factory=list)
    #: The bound's proof that there is no plan. A plan that passes the checker overrules it.
    infeasibility: NoPlanError | None = None
    _last: tuple[BasePlan, Any] | None = None

    def objective(self, found: Found) -> Any:
        if self._last is None or self._last[0] is not found.plan:
            self._last = found.plan, confirm(self.instance, found.plan, found.total).objective
        return self._last[1]

    def prove_bound(self) -> None:
        """Spends a part of the job's time on the bound. Whatever goes wrong there, the search goes on."""
        job, from_callback = self.job, []
        if job.halted:
            return
        with job.part(BOUND_SHARE) as part:
            relay = part.callback

            def callback(now: Progress) -> object:
                try:
                    return relay and relay(now)
                except Exception as error:
                    from_callback.append(error)
                    raise

            part.iteration_limit, part.callback = None, callback
            part.limit_by_default(BOUND_SECONDS_IN_SOLVE)
            try:
                self.bounds.append(_prove(self.instance, part)[0])
            except Exception as error:
                if from_callback:
                    raise
                if isinstance(error, NoPlanError) and error.proved:
                    self.infeasibility = error
                part.warnings.append(
                    f"no bound could be proved: {' '.join(str(error).split()) or type(error).__name__}"
                )
        job.warnings += part.warnings
        job.iterations = 0

    def of(self, found: Found) -> Result[Any, Any]:
        job, objective = self.job, self.objective(found)
        total, said = objective.total, [*job.warnings, *found.warnings]
        if job.lock is not None:
            said += problem_of(self.instance).idle_locks(self.instance, job.lock, found.plan)
        claimed = self.bounds + ([] if found.bound is None else [found.bound])
        proved = [value for value in claimed if job.sign * (value - total) <= 1e-6 * (1 + abs(total))]
        if len(proved) < len(claimed):
            said.append("a bound was dropped, because this plan beats it")
        return Result(
            instance=self.instance,
            plan=found.plan,
            notes=found.notes,
            warnings=tuple(dict.fromkeys(said)),
            objective=objective,
            bound=max(proved, key=lambda value: job.sign * value, default=None),
            method=self.method,
            seed=job.seed,
            iterations=job.iterations,
            seconds=job.seconds,
            stop_reason=job.halted or found.stop_reason,
            version=VERSION,
            history=tuple(job.history) or (Progress(job.seconds, job.iterations, total),),
        )


def _checkpoint(instance: BaseInstance, job: Job, path: Path) -> Checkpoint:
    """The file may be the start itself, which a worse plan must not replace. A lock can force a worse one."""
    verdict = None if job.start is None or job.lock is not None else check(instance, job.start)
    return Checkpoint(path, job.sign, verdict.objective.total if verdict and verdict.feasible else None)


def _on_cluster(
    instance: BaseInstance, job: Job, method: str, settings: Settings, threads: int | None, client: Any
) -> tuple[Found, str | None]:
    """The best plan, or else a quick one made here; and what went wrong with the cluster, if anything did."""
    from railga.cluster.rounds import Rounds

    rounds, failure = Rounds(instance, job, method, settings, threads), None
    try:
        rounds.run(client)
    except ClusterError as error:
        failure = str(error)
    if (found := rounds.found()) is None:
        auto = find_method(problem_of(instance), "auto")
        quick = replace(
            job,
            time_limit=job.seconds + QUICK_SECONDS,
            iteration_limit=None,
            halted=None,
            callback=None,
            keeper=None,
            after_first_plan=None,
        )
        try:
            found = auto.run(instance, quick, auto.settings())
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
    job.sign = problem_of(instance).sign
    with job.catching_ctrl_c():
        value, stop_reason = _prove(instance, job)
    for text in job.warnings:
        warnings.warn(text, SolveWarning, stacklevel=2)
    proved = Bound(value, job.seconds, job.halted or stop_reason)
    if job.halted == "interrupted":
        raise Interrupted(proved)
    return proved


def _check_replanning(
    instance: BaseInstance, method: Method, start: BasePlan | None, lock: BasePlan | None, change_cost: float
) -> None:
    if start is not None:
        _check_plan_type(problem_of(instance), start)
    faults = [
        Fault(source="lock", message=violation.message, remedy="unlock it, or change the instance")
        for violation in (() if lock is None else check(instance, lock).violations)
        if violation.rule not in problem_of(instance).rules_of_the_whole
    ]
    if not _is_between(change_cost, Real, 0, 10**15):
        faults.append(Fault(message=f"change_cost = {shown(change_cost)} should be a number, 0 or more"))
    elif change_cost and (start is None or not method.prices_changes):
        faults.append(Fault(message="change_cost needs a plan to start from, and the method auto"))
    if faults:
        raise InputError(faults)


def _prove(instance: BaseInstance, job: Job) -> Proof:
    prove: Callable[[BaseInstance, Job], Proof] = registry.load(problem_of(instance).bound)
    return prove(instance, job)


def check(instance: BaseInstance, plan: BasePlan) -> Verdict[Any]:
    """Score any plan, term by term, and list every rule that it breaks."""
    problem = problem_of(instance)
    _check_plan_type(problem, plan)
    return problem.check(instance, plan)


def compare(instance: BaseInstance, before: BasePlan, after: BasePlan) -> Comparison:
    """What changed from one plan to the other, and what each costs on `instance`."""
    verdicts = check(instance, before), check(instance, after)
    return Comparison(*verdicts, tuple(problem_of(instance).changes(instance, before, after)))


def _check_plan_type(problem: registry.Problem, plan: object) -> None:
    if not isinstance(plan, problem.plan_type):
        remedy = "pass result.plan, or what railga.read_plan returns"
        raise InputError(Fault(value=shown(plan), message=f"is not a {problem.name} plan", remedy=remedy))


def generate(problem: str, *, seed: int = 0, **sizes: float) -> BaseInstance:
    """A seeded, realistic instance. Each problem's page lists its `sizes`."""
    found = registry.find(problem)
    known = [name for name in inspect.signature(found.generate).parameters if name != "seed"]
    if unknown := [name for name in sizes if name not in known]:
        message = f"is not a size of {found.name}"
        raise InputError(
            Fault(value=shown(name), message=message, remedy=suggest(name, known)) for name in unknown
        )
    return found.generate(seed=seed, **sizes)


def confirm(instance: BaseInstance, plan: BasePlan, total: float) -> Verdict[Any]:
    """The checker's verdict on a plan of our own, which must be feasible at the total that we claim."""
    verdict = check(instance, plan)
    wrong = [str(violation) for violation in verdict.violations]
    if not math.isclose(verdict.objective.total, total, rel_tol=1e-7, abs_tol=1e-6):
        wrong.append(f"it costs {verdict.objective.total}, not {total}")
    if wrong:
        raise RuntimeError(
            f"a fault in railga itself, please report it: its plan fails the checker: {wrong[:3]}"
        )
    return verdict


def problem_of(instance: BaseInstance) -> registry.Problem:
    if not isinstance(instance, BaseInstance):
        raise InputError(Fault(value=shown(instance), message="is not an instance", remedy="use railga.read"))
    return registry.find(instance.problem)


def find_method(problem: registry.Problem, name: str) -> Method:
    if name not in problem.methods:
        message = f"is not a method for {problem.name}"
        raise InputError(
            Fault(value=shown(name), message=message, remedy=suggest(str(name), problem.methods))
        )
    method: Method = registry.load(problem.methods[name])
    return method


def settings_for(method: Method, given: Settings | Mapping[str, object] | None) -> Settings:
    if isinstance(given, method.settings):
        return given
    if given is None or isinstance(given, Mapping):
        return method.settings(**(given or {}))
    remedy = f"pass a dict or {method.settings.__name__}, or choose the method that they belong to"
    raise InputError(
        Fault(value=type(given).__name__, message="are not this method's settings", remedy=remedy)
    )


def new_job(
    *,
    time_limit: float | None,
    threads: int | None,
    iterations: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], object] | None = None,
) -> Job:
    """Starts the clock. Raises `InputError` for limits that make no sense."""
    faults = [
        Fault(message=f"{name} = {shown(value)} should be {what} from {low} to {high:,}")
        for name, value, kind, what, low, high in (
            ("time_limit", time_limit, Real, "a number of seconds", 0, 10**9),
            ("iterations", iterations, Integral, "a whole number", 0, 2**63 - 1),
            ("seed", seed, Integral, "a whole number", 0, 2**64 - 1),
            ("threads", threads, Integral, "a whole number", 1, MOST_THREADS),
        )
        if (value is not None or name == "seed") and not _is_between(value, kind, low, high)
    ]
    if faults:
        raise InputError(faults)
    return Job(
        time_limit=None if time_limit is None else float(time_limit),
        iteration_limit=None if iterations is None else int(iterations),
        seed=int(seed),
        threads=_cores() if threads is None else int(threads),
        callback=progress,
    )


def _is_between(value: Any, kind: Any, low: int, high: int) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool) and bool(low <= value <= high)


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1
