"""Ctrl-C and SIGTERM, kept from landing where work would be lost. Only the main thread can get either."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

SIGNALS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def _handled(handle: Callable[[int], object], replaces: Callable[[int, Any], bool]) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    old = {number: signal.getsignal(number) for number in SIGNALS if is_main}
    old = {number: handler for number, handler in old.items() if replaces(number, handler)}
    try:
        for number in old:
            signal.signal(number, lambda number, _: handle(number))
        yield
    finally:
        for number, handler in old.items():
            signal.signal(number, handler)


@contextmanager
def on_interrupt(action: Callable[[], object]) -> Iterator[None]:
    """Either signal only calls `action`, unless the program has a handler of its own. A second Ctrl-C raises.

    SIGTERM never does: supervisors send it both to a process and to its group.
    """
    presses = 0

    def handle(number: int) -> None:
        nonlocal presses
        if (presses := presses + (number == signal.SIGINT)) > 1:
            raise KeyboardInterrupt
        action()

    def is_usual(number: int, handler: Any) -> bool:
        return handler is signal.default_int_handler or (number, handler) == (signal.SIGTERM, signal.SIG_DFL)

    with _handled(handle, is_usual):
        yield


@contextmanager
def uninterrupted() -> Iterator[None]:
    """For a short step that must not stop half way. The signals that come meanwhile take effect after it."""
    held: list[int] = []
    try:
        with _handled(held.append, lambda _, handler: handler not in (None, signal.SIG_IGN)):
            yield
    finally:
        for number in dict.fromkeys(held):
            signal.raise_signal(number)
