"""Tables as a form found them: cells not yet typed, each with the place that it came from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from railga.errors import Fault
from railga.tables.numerals import Notation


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
    """What a formula without a result shows. It is harmless in a note, and `complaint` refuses it elsewhere."""

    complaint: tuple[str, str]


@dataclass(frozen=True)
class Grid:
    """The cells of a file or sheet, before any row is known as the header. Rows keep their real numbers."""

    source: Source
    rows: Sequence[tuple[int, Sequence[object]]]
    merged: Sequence[Area] = ()
    #: Whether every cell is text that has been trimmed.
    is_trimmed: bool = False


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
