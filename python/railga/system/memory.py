"""Making many objects at once, and not making them twice."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar
from weakref import WeakKeyDictionary

KeyT = TypeVar("KeyT")
ValueT = TypeVar("ValueT")


@contextmanager
def without_collection() -> Iterator[None]:
    """Python looks for cycles among all objects again and again as their number grows, which can double the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def once_each(function: Callable[[KeyT], ValueT]) -> Callable[[KeyT], ValueT]:
    """An answer is kept for as long as its argument lives, and must not refer to that."""
    kept = WeakKeyDictionary[KeyT, ValueT]()

    def answer(key: KeyT) -> ValueT:
        if key not in kept:
            kept[key] = function(key)
        return kept[key]

    return answer
