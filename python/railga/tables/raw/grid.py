"""The cells of a file or a sheet. A merged cell has its value in its first; `Merges` takes that to the rest."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from railga.spreadsheets.cells import Area
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import is_blank


@dataclass(frozen=True)
class Source:
    """A file, a sheet or the caller's code. Tables that share one share its way of writing numbers."""

    name: str
    notation: Notation = field(default_factory=Notation)


@dataclass(frozen=True)
class Grid:
    """The cells of a file or sheet, before any row is known as the header. Rows keep their real numbers."""

    source: Source
    rows: Sequence[tuple[int, Sequence[object]]]
    merged: Sequence[Area] = ()
    #: Whether every cell is text that has been trimmed.
    is_trimmed: bool = False
    #: The rows that a filter or the user has hidden.
    hidden: frozenset[int] = frozenset()


class Merges:
    """Those of a grid that hold a value, by the rows that they cross.

    A row with no cell of its own is not in the grid, so a range that runs on below a table adds no rows to it.
    """

    def __init__(self, grid: Grid) -> None:
        self._crossing: defaultdict[int, list[tuple[Area, object]]] = defaultdict(list)
        cells = dict(grid.rows) if grid.merged else {}
        numbers = list(cells)
        for area in grid.merged:
            first = cells.get(area.top, ())
            if area.left < len(first) and not is_blank(first[area.left]):
                for number in numbers[bisect_left(numbers, area.top) : bisect_right(numbers, area.bottom)]:
                    self._crossing[number].append((area, first[area.left]))

    def areas(self, row: int) -> list[Area]:
        return [area for area, _ in self._crossing.get(row, ())]

    def from_above(self, row: int) -> dict[int, object]:
        """The values that come down into a row, each in its first column."""
        return {area.left: value for area, value in self._crossing.get(row, ()) if area.top < row}

    def spread(
        self, row: int, own: dict[int, object], columns: Collection[int], header_row: int
    ) -> dict[int, object]:
        """The cells of a table's row, with the merged values in each of `columns` that they reach."""
        if row not in self._crossing:
            return own
        cells = dict(own)
        for area, value in self._crossing[row]:
            if area.top > header_row and (reached := [c for c in columns if area.left <= c <= area.right]):
                cells.pop(area.left, None)
                cells |= dict.fromkeys(reached, value)
        return dict(sorted(cells.items()))

    def banner(self, row: int, own: Mapping[int, object], columns: Collection[int]) -> list[int]:
        """If all that a row holds of its own is one text, those of `columns` that it is merged across."""
        for area, value in self._crossing.get(row, ()) if len(own) == 1 else ():
            if area.top == row and isinstance(value, str):
                return [column for column in columns if area.left <= column <= area.right]
        return []
