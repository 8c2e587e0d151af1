"""A table that a recipe reads, with what a map or a sheet says besides its cells."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from railga.network.shapes import Point, Shape
from railga.railway.totals import labels_among
from railga.tables.raw.column import Cells, Indices, Mask
from railga.tables.raw.table import RawTable


@dataclass(frozen=True)
class Frame(RawTable):
    """A map has `shapes`, whose coordinates are in `crs`, or else in degrees."""

    shapes: Cells | None = None
    crs: str | None = None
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
        totals: dict[str, list[int]] = {}
        for cells in table.columns.values():
            if labels := labels_among(cells.values):
                for number, cell in zip(table.numbers.tolist(), cells.listed(), strict=True):
                    if isinstance(cell, str) and cell in labels:
                        totals.setdefault(cell.strip(), []).append(number)
        columns = {header: cells for header, cells in table.columns.items() if wanted(header)}
        return cls(table.source, table.headers, table.numbers, columns, totals=totals)

    def with_shapes(self, shapes: Sequence[Shape | None], crs: str | None = None) -> Self:
        return replace(self, shapes=Cells(shapes, np.arange(len(shapes))), crs=crs)

    def take(self, rows: Mask | Indices) -> Self:
        taken = super().take(rows)
        return self if taken is self else replace(taken, shapes=self.shapes and self.shapes.take(rows))
