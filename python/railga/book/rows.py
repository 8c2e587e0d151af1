"""The sheets of a plan book."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator

from railga.names import key
from railga.railway.rows import ClassId, From, To
from railga.tables import Amount, Count, Header, Id, IdList, Row
from railga.tables.cells.clock import Duration, Time
from railga.tables.cells.values import CountList, to_list
from railga.tables.cells.weekdays import Days
from railga.tables.raw.table import RawTable
from railga.tables.schema import columns_by_key
from railga.tables.validation.time_columns import hhmm_reader


def _to_yards(value: object) -> tuple[object, ...]:
    """They are no path, so commas and semicolons may part them too. Names with commas need the sign >."""
    if isinstance(value, str) and ">" not in value:
        value = value.replace(";", ">") if ";" in value else value.replace(",", ">")
    return to_list(value)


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
    share: Amount | None = None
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


def with_clock_times(table: RawTable) -> RawTable:
    """In a schedule, bare numbers are hhmm."""
    for header in table.headers:
        column = columns_by_key(ScheduleRow).get(key(header))
        if (
            column
            and column.is_time
            and (with_colon := hhmm_reader("hhmm", column, (), "this is a schedule"))
        ):
            table = table.with_column(header, list(map(with_colon, table.cells(header))))
    return table
