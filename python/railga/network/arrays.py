"""Tables of numbers as the Rust core takes them: ids are row numbers, and no limit is infinity."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Numbers = NDArray[np.uint32]
ItemT = TypeVar("ItemT")


class Directed(Protocol):
    @property
    def origin(self) -> str: ...

    @property
    def destination(self) -> str: ...


def limits(*values: float | None) -> list[float]:
    return [math.inf if value is None else value for value in values]


def floats(rows: Sequence[Sequence[float]], columns: int) -> Floats:
    return np.array(rows, dtype=np.float64).reshape(-1, columns)


def numbers(rows: Sequence[Sequence[int]], columns: int) -> Numbers:
    return np.array(rows, dtype=np.uint32).reshape(-1, columns)


def ends(rows: Iterable[Directed], yards: Mapping[str, int]) -> Numbers:
    return numbers([[yards[row.origin], yards[row.destination]] for row in rows], 2)


def by_first_column(array: Numbers, items: Sequence[ItemT]) -> Iterator[tuple[int, tuple[ItemT, ...]]]:
    """Each run of rows that agree in their first column, with the `items` that their second column numbers."""
    named = tuple(map(items.__getitem__, array[:, 1].tolist()))
    starts = np.flatnonzero(np.diff(array[:, 0].astype(np.int64), prepend=-1))
    for number, (start, end) in zip(
        array[starts, 0].tolist(), pairwise([*starts.tolist(), len(array)]), strict=True
    ):
        yield number, named[start:end]
