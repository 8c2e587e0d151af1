"""A table by columns, for millions of rows. Each distinct cell is held, checked and converted once."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from railga.network.arrays import Floats
from railga.network.shapes import Point, Shape
from railga.railway.totals import labelled_rows
from railga.tables.raw.table import RawTable, Source

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Cells:
    """Row `n` holds `values[codes[n]]`."""

    values: Sequence[Any]
    codes: Indices

    @classmethod
    def of(cls, cells: Sequence[object]) -> Self:
        """For cells of any type: `True` stays apart from 1, and text from a failed formula."""
        numbering: defaultdict[Hashable, int] = defaultdict(count().__next__)
        keys = ((type(cell), cell) if isinstance(cell, Hashable) else (str, str(cell)) for cell in cells)
        codes = np.fromiter(map(numbering.__getitem__, keys), np.intp, len(cells))
        return cls([entry[1] for entry in numbering], codes)  # type: ignore[index]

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

    def floats(self) -> Floats:
        """NaN where there is no value."""
        found: Floats = np.array(self.values, np.float64)[self.codes]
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


@dataclass(frozen=True)
class Frame:
    """`headers` are all that the file has, and `columns` those that were read. `numbers` are the rows' own.

    A map has `shapes`, whose coordinates are in `crs`, or else in degrees.
    """

    source: Source
    headers: Sequence[str]
    numbers: Indices
    columns: dict[str, Cells]
    shapes: Cells | None = None
    crs: str | None = None
    #: For messages, the header of the file's column that each of `columns` came from.
    labels: dict[str, str] = field(default_factory=dict)
    #: The numbers of the rows whose `lon` and `lat` are the middle of an area, or of several points.
    spread_rows: Sequence[int] = ()
    #: What a GMNS folder says of its links: where their nodes are, and the unit of their lengths.
    node_places: Mapping[str, Point] = field(default_factory=dict)
    unit: str = ""
    #: The numbers of the rows that a sheet hides; and by label, those of the rows that are called totals.
    hidden: Collection[int] = ()
    totals: Mapping[str, Sequence[int]] = field(default_factory=dict)
    #: Each row with a cell that seems to have swallowed others, and how many.
    swallowed: Sequence[tuple[int, int]] = ()

    @classmethod
    def of_table(cls, table: RawTable, wanted: Callable[[str], bool]) -> Self:
        rows = table.rows or ()
        headers = table.all_headers()
        columns = {name: Cells.of([row.cells.get(name) for row in rows]) for name in filter(wanted, headers)}
        totals = labelled_rows([(row.number, row.cells.values()) for row in rows])
        return cls(
            table.source, headers, np.array([row.number for row in rows], np.intp), columns, totals=totals
        )

    def with_shapes(self, shapes: Sequence[Shape | None], crs: str | None = None) -> Self:
        return replace(self, shapes=Cells(shapes, np.arange(len(shapes))), crs=crs)

    def __len__(self) -> int:
        return len(self.numbers)

    def take(self, rows: Mask | Indices) -> Self:
        if rows.dtype == np.bool_ and rows.all():
            return self
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(
            self, numbers=self.numbers[rows], columns=columns, shapes=self.shapes and self.shapes.take(rows)
        )

    def column(self, name: str) -> Cells:
        """An absent one is empty."""
        return self.columns.get(name) or Cells([None], np.zeros(len(self), np.intp))

    def records(self) -> list[tuple[int, dict[str, Any]]]:
        """Each row's number and cells."""
        cells = zip(
            self.numbers.tolist(), *(column.listed() for column in self.columns.values()), strict=True
        )
        return [(number, dict(zip(self.columns, row, strict=True))) for number, *row in cells]
