"""Tables as a form found them: cells not yet typed, each with the place that it came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from railga.errors import Fault
from railga.tables.numerals import Notation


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


@dataclass(frozen=True)
class RawRow:
    number: int
    cells: Mapping[str, object]


@dataclass(frozen=True)
class RawTable:
    """Rows by header. `place` names the table in messages.

    `headers` is `None` where each row names its own cells, and `rows` where the form could not read them and
    has said why. `labels` holds a foreign file's own words for the headers, to quote in messages.
    """

    name: str
    source: Source
    place: str
    rows: Sequence[RawRow] | None
    headers: Sequence[str] | None = None
    header_row: int | None = None
    labels: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class RawParameter:
    name: str
    value: object
    source: Source
    row: int | None = None


@dataclass
class RawInstance:
    """All that a form found. `faults` are those met on the way, to be reported with the rest."""

    place: str
    problem: str
    tables: list[RawTable] = field(default_factory=list)
    parameters: list[RawParameter] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
