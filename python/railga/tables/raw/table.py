"""Tables as a form found them: cells not yet typed, each with the place that it came from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from railga.errors import Fault
from railga.tables.cells.numerals import Notation
from railga.tables.names import key


@dataclass(frozen=True)
class Source:
    """A file, a sheet or the caller's code. Tables that share one share its way of writing numbers."""

    name: str
    notation: Notation = field(default_factory=Notation)


class Area(NamedTuple):
    """A range of cells, with its edges. Rows count from 1 and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


class FailedCell(str):
    """Text that stands for no value, as that of a failed formula. Harmless in a note, and refused elsewhere."""

    complaint: tuple[str, str]


def refused(text: str, message: str, remedy: str) -> FailedCell:
    cell = FailedCell(text)
    cell.complaint = message, remedy
    return cell


class PaddedNumber(float):
    """A number whose format shows it as `text`, such as 0630 or 06:30. Only a column of times goes by that."""

    text: str

    def __hash__(self) -> int:
        """Two that are shown otherwise stay apart among a column's distinct cells."""
        return hash(self.text)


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


@dataclass(frozen=True)
class RawRow:
    """`kept` are the headers of the user's own cells that come from an earlier read, which has named them."""

    number: int
    cells: Mapping[str, object]
    kept: Collection[str] = ()


@dataclass(frozen=True)
class RawTable:
    """Rows by header. `place` names the table in messages.

    `headers` is `None` where each row names its own cells, and `rows` where the form could not read them and
    has said why. `labels` holds a foreign file's own words for the headers, to quote in messages. A `grid` stands
    in for the rows of what may be a matrix, until the yards are known.
    """

    name: str
    source: Source
    place: str
    rows: Sequence[RawRow] | None
    headers: Sequence[str] | None = None
    header_row: int | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    grid: Grid | None = None

    def all_headers(self) -> Sequence[str]:
        """Also where each row names its own cells."""
        return self.headers or list(dict.fromkeys(header for row in self.rows or () for header in row.cells))

    def header_of(self, *spellings: str) -> str | None:
        keys = set(map(key, spellings))
        return next((header for header in self.all_headers() if key(header) in keys), None)

    def cells(self, header: str) -> list[object]:
        return [row.cells.get(header) for row in self.rows or ()]

    def with_column(self, header: str, cells: Sequence[object], *, replacing: str | None = None) -> Self:
        """Messages go on naming the header that it is `replacing`."""
        rows = [
            replace(row, cells={**row.cells, header: c})
            for row, c in zip(self.rows or (), cells, strict=True)
        ]
        headers = self.headers and list(dict.fromkeys([*self.headers, header]))
        if replacing in (None, header):
            return replace(self, rows=rows, headers=headers)
        labels = {**self.labels, header: self.labels.get(replacing or "", replacing or "")}
        return replace(self, rows=rows, headers=headers, labels=labels).without(replacing or "")

    def without(self, header: str) -> Self:
        rows = [
            replace(row, cells={h: c for h, c in row.cells.items() if h != header}) for row in self.rows or ()
        ]
        return replace(self, rows=rows, headers=self.headers and [h for h in self.headers if h != header])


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
