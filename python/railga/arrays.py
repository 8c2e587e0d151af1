"""Tables of numbers as the Rust core takes them: ids are row numbers, and no limit is infinity."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Numbers = NDArray[np.uint32]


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
