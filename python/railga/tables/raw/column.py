"""A column of cells, for millions of rows. Each distinct cell is held, checked and converted once."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice
from operator import itemgetter
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
#: Rows are taken in so many at a time.
CHUNK = 20_000


@dataclass(frozen=True)
class Cells:
    """Row `n` holds `values[codes[n]]`."""

    values: Sequence[Any]
    codes: Indices

    @classmethod
    def of(cls, cells: Sequence[object]) -> Self:
        """For cells of any type: `True` stays apart from 1, and text from a failed formula."""
        numbering: defaultdict[tuple[type, object], int] = defaultdict(count().__next__)
        try:
            codes = np.fromiter(
                map(numbering.__getitem__, zip(map(type, cells), cells, strict=True)), np.intp
            )
        except TypeError:  # Lists cannot be compared so.
            return cls(cells, np.arange(len(cells)))
        return cls([cell for _, cell in numbering], codes)

    @classmethod
    def repeated(cls, value: object, rows: int) -> Self:
        return cls([value], np.zeros(rows, np.intp))

    def converted(self, convert: Callable[[Any], object]) -> tuple[Self, dict[int, ValueError]]:
        """A value that cannot be converted becomes `None`, and has its error under its code."""
        values: list[object] = []
        errors = {}
        for value in self.values:
            try:
                values.append(convert(value))
            except ValueError as error:
                errors[len(values)] = error.with_traceback(None)
                values.append(None)
        return type(self)(values, self.codes), errors

    def take(self, rows: Mask | Indices) -> Self:
        """Those rows, and only the values that they hold."""
        codes = self.codes[rows]
        is_used = np.bincount(codes, minlength=len(self.values)) > 0
        values = self.values if is_used.all() else [self.values[n] for n in np.flatnonzero(is_used).tolist()]
        return type(self)(values, (np.cumsum(is_used) - 1)[codes])

    def map(self, function: Callable[[Any], object]) -> Self:
        return type(self)(list(map(function, self.values)), self.codes)

    def mask(self, test: Callable[[Any], object]) -> Mask:
        found: Mask = np.fromiter(map(test, self.values), np.bool_, len(self.values))[self.codes]
        return found

    def numbered(self, numbers: dict[Any, int]) -> Indices:
        """Each row's number, or -1."""
        found: Indices = np.array([numbers.get(value, -1) for value in self.values], np.intp)[self.codes]
        return found

    def ranks(self) -> Indices:
        """Equal for equal values, and in their order."""
        return self.numbered(numbered(self.values))

    def floats(self) -> NDArray[np.float64]:
        """NaN where there is no value."""
        found: NDArray[np.float64] = np.array(self.values, np.float64)[self.codes]
        return found

    def listed(self) -> list[Any]:
        return list(map(self.values.__getitem__, self.codes.tolist()))

    def first_rows(self) -> Indices:
        """For each value, the first row that holds it."""
        first = np.zeros(len(self.values), np.intp)
        first[self.codes[::-1]] = np.arange(len(self.codes))[::-1]
        return first


def natural(value: Any) -> tuple[object, ...]:
    """A key by which 9 comes before 10, and nothing before all."""
    if isinstance(value, str):
        return (1, len(value), value) if value.isdigit() else (2, 0, value)
    return (0, 0, 0) if value is None else (3, 0, value)


def numbered(values: Iterable[Any]) -> dict[Any, int]:
    return {value: number for number, value in enumerate(sorted(set(values), key=natural))}


def text_columns(
    rows: Iterable[tuple[int, Sequence[object]]], wanted: Mapping[int, str]
) -> tuple[Indices, dict[str, Cells]]:
    """The numbers of some rows of text, and the cells at the `wanted` places by their headers."""
    numberings: dict[int, defaultdict[object, int]] = {
        place: defaultdict(count().__next__) for place in wanted
    }
    codes = {place: [np.zeros(0, np.intp)] for place in wanted}
    numbers, rest, width = [np.zeros(0, np.intp)], iter(rows), max(wanted, default=0) + 1
    while chunk := list(islice(rest, CHUNK)):
        numbers.append(np.array([number for number, _ in chunk], np.intp))
        cells = [row if len(row) >= width else [*row, *[""] * width] for _, row in chunk]
        for place, numbering in numberings.items():
            codes[place].append(
                np.fromiter(map(numbering.__getitem__, map(itemgetter(place), cells)), np.intp)
            )
    return np.concatenate(numbers), {
        header: Cells(list(numberings.pop(place)), np.concatenate(codes.pop(place)))
        for place, header in wanted.items()
    }
