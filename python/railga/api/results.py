"""From what a method has found to a `Result`: the final check, the bound and the warnings."""

from dataclasses import dataclass, field

from railga._core import VERSION
from railga.engine.found import AnyFound
from railga.engine.job import Job
from railga.engine.method import AnyInputs
from railga.engine.old_reasons import mark_current
from railga.engine.problem import AnyProblem
from railga.engine.progress import Progress
from railga.errors import NoPlanError
from railga.result import AnyResult, Result
from railga.tables import BasePlan
from railga.verdict import Terms, confirm

#: What a bound may take in a solve: of the time limit, and in seconds without one.
BOUND_SHARE, BOUND_SECONDS = 1 / 3, 10.0


@dataclass
class Results:
    problem: AnyProblem
    inputs: AnyInputs
    job: Job
    method: str
    #: What is to be said before the method's own notes.
    notes: tuple[str, ...] = ()
    bounds: list[float] = field(default_factory=list)
    #: The bound's proof that there is no plan. A plan that passes the checker overrules it.
    infeasibility: NoPlanError | None = None
    _last: tuple[BasePlan, Terms] | None = None

    def objective(self, found: AnyFound) -> Terms:
        if self._last is None or self._last[0] is not found.plan:
            confirm(verdict := self.problem.check(self.inputs.instance, found.plan), found.total)
            self._last = found.plan, verdict.objective
        return self._last[1]

    def prove_bound(self) -> None:
        """Spends a part of the job's time on the bound. Whatever goes wrong there, the search goes on."""
        job, from_callback = self.job, []
        if job.monitor.halted:
            return
        with job.part(BOUND_SHARE) as part:
            relay = part.monitor.callback

            def callback(now: Progress) -> object:
                try:
                    return relay and relay(now)
                except Exception as error:
                    from_callback.append(error)
                    raise

            part.monitor.callback = callback
            part.limit_iterations(None)
            part.limit_by_default(BOUND_SECONDS)
            try:
                self.bounds.append(self.problem.bound(self.inputs.instance, part)[0])
            except Exception as error:
                if from_callback:
                    raise
                if isinstance(error, NoPlanError) and error.proved:
                    self.infeasibility = error
                part.warnings.append(
                    f"no bound could be proved: {' '.join(str(error).split()) or type(error).__name__}"
                )
        job.warnings += part.warnings
        job.monitor.iterations = 0

    def of(self, found: AnyFound) -> AnyResult:
        job, objective = self.job, self.objective(found)
        total, said = objective.total, [*job.warnings, *found.warnings]
        if self.inputs.lock is not None:
            said += self.problem.idle_locks(self.inputs.instance, self.inputs.lock, found.plan)
        # Under a lock, a method proves only what holds for the plans that keep it.
        is_own_valid = self.inputs.lock is None or not self.bounds
        claimed = self.bounds + ([found.bound] if found.bound is not None and is_own_valid else [])
        proved = [value for value in claimed if job.monitor.sign * (value - total) <= 1e-6 * (1 + abs(total))]
        if len(proved) < len(claimed):
            said.append("a bound was dropped, because this plan beats it")
        mark_current(self.inputs.instance, found.plan)
        return Result(
            instance=self.inputs.instance,
            plan=found.plan,
            notes=(*self.notes, *found.notes),
            warnings=tuple(dict.fromkeys(said)),
            objective=objective,
            bound=max(proved, key=lambda value: job.monitor.sign * value, default=None),
            method=self.method,
            seed=job.limits.seed,
            iterations=job.monitor.iterations,
            seconds=job.clock.seconds,
            stop_reason=job.monitor.halted or found.stop_reason,
            version=VERSION,
            steps=dict(job.monitor.steps) or None,
            history=tuple(job.monitor.history)
            or (Progress(job.clock.seconds, job.monitor.iterations, total),),
        )
