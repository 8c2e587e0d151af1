"""The sheets of a plan book."""

import re
from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator

from railga.names import key
from railga.railway.rows import ClassId, From, To
from railga.spreadsheets.cells import refused
from railga.tables import Amount, Count, Header, Id, IdList, Row
from railga.tables.cells.clock import Duration, Time
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import CountList, cell_text, to_list
from railga.tables.cells.weekdays import Days
from railga.tables.raw.table import RawTable
from railga.tables.schema import Column, columns_by_key
from railga.tables.validation.time_columns import hhmm_reader


def _to_yards(value: object) -> tuple[object, ...]:
    """They are no path, so commas and semicolons may part them too. Names with commas need the sign >."""
    if isinstance(value, str) and ">" not in value:
        value = value.replace(";", ">") if ";" in value else value.replace(",", ">")
    return to_list(value)


def _to_share(value: object) -> object:
    found = re.fullmatch(r"([0-9]+(?:[.,][0-9]+)?)\s*%", value.strip()) if isinstance(value, str) else None
    return float(found[1].replace(",", ".")) / 100 if found else value


@dataclass(frozen=True)
class ScheduleRow(Row):
    """Without a `train`, it goes on from the row above. `segment` names the crew segment on which it leaves."""

    train: Id | None = None
    yard: Annotated[Id | None, Header("yard", "station", "location")] = None
    arrives: Annotated[Time | None, Header("arrives", "arrival", "arrive", "arr")] = None
    leaves: Annotated[Time | None, Header("leaves", "departure", "departs", "depart", "dep")] = None
    days: Days | None = None
    segment: Id | None = None


@dataclass(frozen=True)
class BlockRow(Row):
    origin: Annotated[Id, Header("origin", "from")]
    destination: Annotated[Id, Header("destination", "to")]
    trains: Annotated[IdList | None, Header("trains", "train")] = None
    swap_at: IdList | None = None
    carries: Annotated[IdList, BeforeValidator(_to_yards)] | None = None
    traffic_class: ClassId = None
    share: Annotated[Amount, BeforeValidator(_to_share)] | None = None
    board: CountList | None = None
    alight: CountList | None = None


@dataclass(frozen=True)
class RouteRow(Row):
    """Without `via`, the shipment is unserved."""

    shipment: Id
    via: IdList = ()


@dataclass(frozen=True)
class MeetRow(Row):
    """`passage` says which is meant, from 1, where the train takes the link in that direction more than once."""

    train: Id
    origin: From
    destination: To
    siding: Count
    minutes: Duration
    passage: Count | None = None


def _clock_time(column: Column, cell: object) -> object:
    if isinstance(cell, str) and (later := re.fullmatch(r"(.+?)\s*\+([0-9])", cell.strip())):
        return f"day {int(later[2]) + 1} {_clock_time(column, later[1])}"
    with_colon = hhmm_reader("hhmm", column, ())
    time = with_colon(cell) if with_colon else cell
    try:
        column.read(time, Notation())
    except ValueError:
        return refused(
            cell_text(cell), "is not a time", "write 06:30 or 0630, and on a later day, day 2 06:30"
        )
    return time


def with_clock_times(table: RawTable) -> RawTable:
    """In a schedule, bare numbers are hhmm, and 06:30 +1 is on the next day."""
    for header in table.headers:
        if (column := columns_by_key(ScheduleRow).get(key(header))) and column.is_time:
            table = table.with_column(header, [_clock_time(column, cell) for cell in table.cells(header)])
    return table
