"""Tables as a form found them: cells not yet typed, each with the place that it came from."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import chain
from typing import Any, Self

import numpy as np

from railga.errors import Fault
from railga.names import key
from railga.system.limits import MAX_COLUMNS
from railga.tables.cells.values import is_blank
from railga.tables.raw.column import Cells, Indices, Mask
from railga.tables.raw.grid import Grid, Source


class _Absent(str):
    """The cell of a row that does not name the column. It counts as empty."""


ABSENT = _Absent()


@dataclass(frozen=True)
class RawTable:
    """Cells by column. `headers` are all that the source has, and `columns` those that were read. `numbers` are the
    rows' own, and `place` names the table in messages.
    """

    source: Source
    headers: Sequence[str] = ()
    numbers: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    columns: dict[str, Cells] = field(default_factory=dict)
    _: KW_ONLY
    name: str = ""
    place: str = ""
    header_row: int | None = None
    #: Where each row names its own cells: each list of headers, with the first row that has it.
    layouts: Mapping[tuple[str, ...], int] | None = None
    #: For messages, the source's own header for each of `columns` that has been renamed.
    labels: Mapping[str, str] = field(default_factory=dict)
    #: The user's own columns that come from an earlier read, which has named them.
    kept: Collection[str] = ()
    #: Those of railga's that were surely meant as such, and those that have turned out to be the user's own.
    meant: Collection[str] = ()
    set_aside: Collection[str] = ()
    #: Whether its form could not read the rows, and has said why.
    is_spoilt: bool = False
    #: Stands in for the rows of what may be a matrix, until its labels are known.
    grid: Grid | None = None

    @classmethod
    def spoilt(cls, name: str, source: Source, place: str = "") -> Self:
        return cls(source, name=name, place=place or source.name, is_spoilt=True)

    def with_records(
        self, records: Sequence[tuple[int, Mapping[str, object]]], headers: Iterable[str] | None = None
    ) -> Self:
        """With these rows. Without `headers`, each names its own cells."""
        layouts: dict[tuple[str, ...], int] = {}
        for number, cells in records if headers is None else ():
            layouts.setdefault(tuple(cells), number)
        names = list(dict.fromkeys(chain.from_iterable(layouts) if headers is None else headers))
        absent = ABSENT if headers is None else None
        return replace(
            self,
            headers=names,
            numbers=np.array([number for number, _ in records], np.intp),
            columns={
                h: Cells.of([cells.get(h, absent) for _, cells in records]) for h in names[: MAX_COLUMNS + 1]
            },
            layouts=layouts if headers is None else None,
        )

    def __len__(self) -> int:
        return len(self.numbers)

    def __bool__(self) -> bool:
        return True

    def take(self, rows: Mask | Indices) -> Self:
        if rows.dtype == np.bool_ and rows.all():
            return self
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, numbers=self.numbers[rows], columns=columns)

    def filled_rows(self, headers: Iterable[str]) -> Mask:
        """Those that have anything in these columns."""
        is_filled = np.zeros(len(self), np.bool_)
        for cells in sorted(map(self.column, headers), key=lambda cells: len(cells.values)):
            if not is_filled.all():
                is_filled |= ~cells.mask(is_blank)
        return is_filled

    def first_row(self, header: str) -> int | None:
        """The one that names a column."""
        return min(
            (row for own, row in (self.layouts or {}).items() if header in own), default=self.header_row
        )

    def header_of(self, *spellings: str) -> str | None:
        keys = set(map(key, spellings))
        return next((header for header in self.headers if key(header) in keys), None)

    def column(self, header: str) -> Cells:
        """An absent one is empty."""
        return self.columns.get(header) or Cells.repeated(None, len(self))

    def cells(self, header: str) -> list[Any]:
        return self.column(header).listed()

    def records(self) -> list[tuple[int, dict[str, Any]]]:
        """Each row's number and cells."""
        cells = zip(self.numbers.tolist(), *map(self.cells, self.columns), strict=True)
        return [(number, dict(zip(self.columns, row, strict=True))) for number, *row in cells]

    def with_column(self, header: str, cells: Sequence[object], *, replacing: str | None = None) -> Self:
        """Messages go on naming the header that it is `replacing`."""
        table = self._with_headers(lambda headers: dict.fromkeys([*headers, header]))
        table = replace(table, columns=self.columns | {header: Cells.of(cells)})
        if replacing is None or replacing == header:
            return table
        labels = {**self.labels, header: self.labels.get(replacing, replacing)}
        return replace(table, labels=labels).without(replacing)

    def without(self, *unwanted: str) -> Self:
        table = self._with_headers(lambda headers: (h for h in headers if h not in unwanted))
        return replace(table, columns={h: cells for h, cells in self.columns.items() if h not in unwanted})

    def _with_headers(self, change: Callable[[Sequence[str]], Iterable[str]]) -> Self:
        layouts = self.layouts and {tuple(change(own)): row for own, row in self.layouts.items()}
        return replace(self, headers=list(change(self.headers)), layouts=layouts)


@dataclass(frozen=True)
class RawParameter:
    name: str
    value: object
    source: Source
    row: int | None = None


@dataclass
class RawInstance:
    """All that a form found. `faults` are those met on the way, to be reported with the rest.

    `parameter_notes` are the headers of the columns that stand beside the parameters.
    """

    place: str
    problem: str
    tables: list[RawTable] = field(default_factory=list)
    parameters: list[RawParameter] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    parameter_notes: list[str] = field(default_factory=list)
