"""The last plan that was checked, kept so that its summary, sheets and report need not work it out again."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple


class Check(NamedTuple):
    instance: object
    plan: object
    evaluation: Any
    verdict: Any


#: Holds at most one.
_kept: ContextVar[list[Check] | None] = ContextVar("kept", default=None)


@contextmanager
def keeping_last_check() -> Iterator[None]:
    """An evaluation is larger than its plan, so it is kept only for a caller that will show the plan."""
    token = _kept.set([])
    try:
        yield
    finally:
        _kept.reset(token)


def keep(check: Check) -> None:
    if (kept := _kept.get()) is not None:
        kept[:] = [check]


def last_check(instance: object, plan: object) -> Check | None:
    """If it was of these very objects."""
    return next((each for each in _kept.get() or () if each.instance is instance and each.plan is plan), None)
