"""The times of yards, links and shipments. A timetable's rows have them, and a designed plan's rows carry them."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, TypeVar

from pydantic import BeforeValidator, Field, ValidationInfo

from railga.errors import Fault, InputError
from railga.tables import Amount, Capacity, Count, Row, extension
from railga.tables.cells.clock import IN_MINUTES, Duration, Time
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import to_list
from railga.tables.raw.grid import Source
from railga.tables.raw.table import RawTable
from railga.tables.validation.rows import read_rows

#: For any one time. Sums of such times then stay exact in the core.
MOST_MINUTES = 10**9


Minutes = Annotated[Count, Field(le=MOST_MINUTES), IN_MINUTES]
TimeOfPeriod = Annotated[Time, Field(ge=0)]
TimesT = TypeVar("TimesT", "YardTimes", "LinkTimes", "ShipmentTimes")


def _to_sidings(value: object, info: ValidationInfo) -> tuple[object, ...]:
    """10,20 is one number only in a source that has decimal commas."""
    notation = info.context or Notation()
    has_points = notation.point_is_usual and "," not in (notation.stated, *notation.seen)
    if isinstance(value, str) and "," in value and ">" not in value and has_points:
        raise ValueError("could be one distance or several", "list them as 10 > 20, or write 10.2")
    return to_list(value)


@dataclass(frozen=True)
class YardTimes(Row):
    """Where given, these stand in for the parameters'."""

    swap_minutes: Minutes | None = None
    classification_minutes: Minutes | None = None
    turn_minutes: Minutes | None = None


@dataclass(frozen=True)
class YardWork(YardTimes):
    """In a simulation, cars queue to be classified at `cars_per_hour`."""

    _: KW_ONLY
    cars_per_hour: Capacity | None = extension(None, may_be_own=True)


@dataclass(frozen=True)
class LinkTimes(Row):
    """Without `minutes`, a link is run at the parameter `speed`."""

    minutes: Minutes | None = None
    headway: Minutes | None = None


@dataclass(frozen=True)
class LinkTrack(LinkTimes):
    """1 in `tracks` is single track. `sidings` are distances from its first yard; `minutes_back` is towards it."""

    minutes_back: Minutes | None = extension(None, may_be_own=True)
    tracks: Annotated[Count, Field(ge=1)] | None = extension(None, may_be_own=True)
    sidings: Annotated[tuple[Amount, ...], BeforeValidator(_to_sidings)] | None = extension(
        None, may_be_own=True
    )


@dataclass(frozen=True)
class ShipmentTimes(Row):
    ready: TimeOfPeriod | None = None
    max_minutes: Duration | None = None


def times_of(rows: Sequence[Row], kind: type[TimesT], table: str) -> list[TimesT]:
    """The times that each row carries, with the rest of its own columns. Raises `InputError`."""
    raw, faults = RawTable(Source(table), name=table, place=table), list[Fault]()
    records = [(number, dict(row.extra)) for number, row in enumerate(rows, 1)]
    typed = read_rows(raw.with_records(records), kind, (), faults)
    if faults:
        raise InputError(faults)
    return [kind(**values) for _, values in typed.rows]


def from_other_end(sidings: Sequence[float], distance: float) -> tuple[float, ...]:
    return tuple(float(f"{distance - far:.12g}") for far in reversed(sidings))


def minutes_at(distance: float, speed: float) -> int:
    """Rounded up, but not for the noise in a quotient that is whole."""
    return math.ceil(60 * distance / speed - 1e-9)
