"""Warnings, for the page. Python's own way to catch them is not safe with threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from railga.errors import InputWarning

_said: ContextVar[list[str] | None] = ContextVar("said", default=None)


def listen() -> None:
    """From now on, an input's warning goes to the thread that has caused it, or nowhere."""
    show = warnings.showwarning

    def route(message: Warning | str, category: type[Warning], *more: object, **named: object) -> None:
        if not issubclass(category, InputWarning):
            show(message, category, *more, **named)  # type: ignore[arg-type]
        elif (said := _said.get()) is not None and str(message) not in said:
            said.append(str(message))

    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = route


@contextmanager
def collected() -> Iterator[list[str]]:
    token = _said.set(said := list[str]())
    try:
        yield said
    finally:
        _said.reset(token)
