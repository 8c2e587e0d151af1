"""The best plan of a running search, made now and then for a file or for another machine."""

import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from railga.errors import Fault, InputError, NoPlanError
from railga.job import Found, Job
from railga.result import Progress, Result

#: Plans are made at most this often, in seconds, and take at most this share of the time.
INTERVAL, TIME_SHARE = 1.0, 0.1


def keep_best(job: Job, take: Callable[[Found], None]) -> None:
    """From now on, `take` gets the job's first plan at once, and each better one soon after it is found."""
    waiting: list[Callable[[], Found]] = []
    due, callback = 0.0, job.callback

    def hand_over() -> None:
        nonlocal due
        if waiting and (began := time.monotonic()) >= due:
            with suppress(NoPlanError):
                take(waiting.pop()())
            due = time.monotonic() + max(INTERVAL, (time.monotonic() - began) / TIME_SHARE)

    def offer(make: Callable[[], Found]) -> None:
        waiting[:] = [make]
        hand_over()

    def poll(now: Progress) -> object:
        hand_over()
        return None if callback is None else callback(now)

    job.keeper, job.callback = offer, poll


class Checkpoint:
    """A file that is replaced whole. `bar` is a total that a plan must match to be written there."""

    def __init__(self, path: Path, sign: int, bar: float | None) -> None:
        from railga.writing import ensure_target

        if path.is_dir() or not path.suffix:
            message, remedy = (
                "is a folder, which cannot be replaced at a stroke",
                "end its name in .json or .xlsx",
            )
            raise InputError(Fault(source=str(path), message=message, remedy=remedy))
        ensure_target(path, [])
        self.path, self.sign, self.bar = path, sign, bar

    def write(self, result: Result[Any, Any]) -> None:
        from railga.writing import write

        if self.bar is None or self.sign * (result.objective.total - self.bar) <= 1e-9 * abs(self.bar):
            try:
                write(result, self.path)
            except InputError as error:
                warnings.warn(
                    f"the search goes on without its checkpoint: {error}", RuntimeWarning, stacklevel=1
                )
