"""The checks of a caller's limits, start and lock, before any work is done."""

from collections.abc import Callable
from dataclasses import replace
from numbers import Integral, Real

from railga.engine.clock import Clock
from railga.engine.job import Job, Limits
from railga.engine.method import AnyInputs, AnyMethod
from railga.engine.monitor import Monitor
from railga.engine.progress import Progress
from railga.errors import Fault, InputError, is_between, shown
from railga.railway.figures import IN_THE_LOCK
from railga.registry import problem_of
from railga.system.limits import cores

MOST_THREADS = 1024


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
        if (value is not None or name == "seed") and not is_between(value, kind, low, high)
    ]
    if faults:
        raise InputError(faults)
    limits = Limits(None if iterations is None else int(iterations), int(seed), int(threads or cores()))
    return Job(limits, Clock(None if time_limit is None else float(time_limit)), Monitor(callback=progress))


def with_current_ids(inputs: AnyInputs) -> tuple[AnyInputs, tuple[str, ...]]:
    """The start and the lock with their traffic under the instance's ids, and a note on each in which ids moved."""
    problem, plans, notes = problem_of(inputs.instance), {}, []
    for name, given, opening in (("start", inputs.start, ""), ("lock", inputs.lock, IN_THE_LOCK)):
        if given is not None:
            plans[name], moves = problem.follow(inputs.instance, problem.own_plan(given))
            notes += [f"{opening}{moves}"] * bool(moves.followed)
    return replace(inputs, **plans), tuple(notes)  # type: ignore[arg-type]


def check_replanning(inputs: AnyInputs, method: AnyMethod, change_cost: float) -> None:
    problem, faults = problem_of(inputs.instance), []
    if inputs.lock is not None:
        faults += [
            Fault(source="lock", message=violation.message, remedy="unlock it, or change the instance")
            for violation in problem.check(inputs.instance, inputs.lock).violations
            if violation.rule not in problem.rules_of_the_whole
        ]
    if not is_between(change_cost, Real, 0, 10**15):
        faults.append(Fault(message=f"change_cost = {shown(change_cost)} should be a number, 0 or more"))
    elif change_cost and (inputs.start is None or not method.prices_changes):
        faults.append(Fault(message="change_cost needs a plan to start from, and the method auto"))
    if faults:
        raise InputError(faults)
