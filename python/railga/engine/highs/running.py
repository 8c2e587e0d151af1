"""One run of HiGHS, on so many threads, and what to try when it fails."""

import threading
from collections.abc import Callable

import highspy

from railga.errors import SolverError

Status = highspy.HighsModelStatus
#: How often a linear program asks whether to stop, in seconds.
POLL = 0.05
#: The ways to solve a linear program, in turn. Presolve cannot be interrupted, and nothing of it is kept if it is cut
#: short. Each later way begins without a basis, which may be what went wrong.
_LINEAR_ATTEMPTS: tuple[dict[str, int], ...] = (
    {"simplex_strategy": 1, "simplex_scale_strategy": 2},
    {},
    {"simplex_strategy": 4},
    {"simplex_strategy": 1, "simplex_scale_strategy": 0},
)


def set_options(highs: highspy.Highs, **options: str | float) -> None:
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise SolverError(f"HiGHS refused {name} = {value}")


def run(highs: highspy.Highs, threads: int, poll: Callable[[], None] = lambda: None) -> Status:
    """Returns the model's status, and calls `poll` while it waits.

    HiGHS fixes its number of threads for each thread that calls it, and refuses any other later. A new thread
    keeps ours apart from that of other solves, and of the caller's own use of HiGHS.
    """
    set_options(highs, threads=threads)
    done, errors = threading.Event(), []

    def work() -> None:
        try:
            highs.run()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        while not done.wait(POLL):
            poll()
    finally:
        worker.join()
    if errors:
        raise errors[0]
    return highs.getModelStatus()


def solve_linear(highs: highspy.Highs, stop: Callable[[], bool]) -> bool:
    """Goes on from the last basis. False if `stop` says so first; raises `SolverError` if there is no optimum."""
    halt = threading.Event()

    def poll() -> None:
        # Set in advance, so that HiGHS stops if `stop` raises.
        is_over = True
        try:
            is_over = stop()
        finally:
            if is_over:
                halt.set()

    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(halt.is_set()))
    try:
        for options in _LINEAR_ATTEMPTS:
            if stop():
                return False
            set_options(highs, presolve="off", **options)
            # The simplex method uses one thread.
            if (status := run(highs, 1, poll)) == Status.kOptimal or halt.is_set():
                return bool(status == Status.kOptimal)
            highs.clearSolver()
    finally:
        highs.cbSimplexInterrupt.clear()  # type: ignore[no-untyped-call]
    raise failure(highs, status)


def failure(highs: highspy.Highs, status: Status) -> SolverError:
    return SolverError(
        f"HiGHS ended with '{highs.modelStatusToString(status).lower()}'; "
        "costs or limits that differ by many orders of magnitude can cause that"
    )
