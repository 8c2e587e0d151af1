"""The best plan of a running search, made now and then for a file or for another machine."""

import time
from collections.abc import Callable
from contextlib import suppress

from railga.engine.found import AnyFound
from railga.engine.monitor import Monitor
from railga.engine.progress import Progress
from railga.errors import NoPlanError

#: Plans are made at most this often, in seconds, and take at most this share of the time.
INTERVAL, TIME_SHARE = 1.0, 0.1


def keep_best(monitor: Monitor, take: Callable[[AnyFound], None]) -> None:
    """From now on, `take` gets the job's first plan at once, and each better one soon after it is found."""
    waiting: list[Callable[[], AnyFound]] = []
    due, callback = 0.0, monitor.callback

    def hand_over() -> None:
        nonlocal due
        if waiting and (began := time.monotonic()) >= due:
            with suppress(NoPlanError):
                take(waiting.pop()())
            due = time.monotonic() + max(INTERVAL, (time.monotonic() - began) / TIME_SHARE)

    def offer(make: Callable[[], AnyFound]) -> None:
        waiting[:] = [make]
        hand_over()

    def poll(now: Progress) -> object:
        hand_over()
        return None if callback is None else callback(now)

    monitor.on_best, monitor.callback = offer, poll
