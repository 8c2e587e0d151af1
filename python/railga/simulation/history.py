"""A railway's own releases and delays, from ordinary tables whose days are numbers or dates."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from railga.errors import Fault, InputError, rows_text, shown, some
from railga.names import key, near
from railga.railway.times import MOST_MINUTES
from railga.simulation.arrays import LAST_DAYS, MOST_CARS, MOST_DAYS, Integers
from railga.simulation.timed import TimedPlan
from railga.tables import Count, Header, Id, Integer, Row
from railga.tables.cells.clock import DAY, Duration
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import cell_text
from railga.tables.forms.single import read_table
from railga.tables.forms.text import ReadOptions
from railga.tables.raw.table import ABSENT, RawTable
from railga.tables.schema import Column, columns_of
from railga.tables.validation.headers import match_headers, warn_of_unused
from railga.tables.validation.rows import read_column
from railga.tables.validation.time_columns import with_plain_times, wrong_unit

#: With more of one kind, the rest are left for the next attempt.
MOST_FAULTS = 100
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)?")
_WITH_POINTS = re.compile(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})")
_OTHER_DATE = re.compile(r"\w+[-/ .]+\w+[-/ .,]+\d+.*")
Day = Annotated[Integer, Header("day", "date")]


@dataclass(frozen=True)
class _Release(Row):
    day: Day
    cars: Annotated[Count, Field(le=MOST_CARS)]
    trip: Id | None = None
    shipment: Id | None = None


@dataclass(frozen=True)
class _Delay(Row):
    train: Id
    day: Day
    minutes: Annotated[Duration, Field(le=MOST_MINUTES), Header("minutes", "delay", "delay_minutes")]


class History(NamedTuple):
    """As the core takes them. `first_day` is day 1, where there are dates. `unserved` cars are by day."""

    releases: Integers | None = None
    delays: Integers | None = None
    first_day: date | None = None
    unserved: Mapping[int, int] | None = None
    files: tuple[Path, ...] = ()
    warnings: tuple[str, ...] = ()


def _to_day(cell: object, column: Column, notation: Notation) -> object:
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    text = cell.strip() if type(cell) is str else ""
    if found := _YEAR_FIRST.fullmatch(text) or _WITH_POINTS.fullmatch(text):
        parts = [int(part) for part in found.groups()]
        with suppress(ValueError):
            return date(*(parts if found.re is _YEAR_FIRST else parts[::-1]))
        raise ValueError("is no date of the calendar", "write it as 2026-03-31")
    if _OTHER_DATE.fullmatch(text):
        raise ValueError("is a date in a form that differs from country to country", "write it as 2026-03-31")
    return column.read(cell, notation)


class _Table:
    """Its cells by field, each `MISSING` after a fault."""

    def __init__(self, raw: RawTable, row_type: type, faults: list[Fault]) -> None:
        numbers = (
            c
            for header in raw.headers
            if key(header) in ("cars", "minutes")
            for c in raw.column(header).values
        )
        notation = raw.source.notation.after_seeing(cell for cell in numbers if isinstance(cell, str))
        raw = with_plain_times(raw, row_type, notation)
        known, own = ({}, {}) if raw.is_spoilt else match_headers(raw, row_type, (), faults)
        self.raw, self.faults, self._kinds = raw, faults, defaultdict[str, int](int)
        self.warnings: list[str] = []
        self.headers = {column.field: header for header, column in known.items()}
        self.cells: dict[str, list[Any]] = {
            column.field: [MISSING if column.required else None] * len(raw) for column in columns_of(row_type)
        }
        for header, column in known.items():
            if error := wrong_unit(header, column, raw.column(header).values):
                faults.append(
                    Fault(source=raw.place, column=header, message=error.args[0], remedy=error.args[1])
                )
            absent = self.cells[column.field][:1]
            cells = self._read(header, column, notation)
            self.cells[column.field] = [absent[0] if cell is ABSENT else cell for cell in cells]
        warn_of_unused(raw.place, {raw.name: own})

    def _read(self, header: str, column: Column, notation: Notation) -> list[object]:
        if column.field == "day":
            return read_column(self.raw, header, lambda cell: _to_day(cell, column, notation), self.faults)
        return read_column(
            self.raw, header, column.reader(self.raw.column(header).values, notation), self.faults
        )

    def refuse(self, position: int, field: str, message: str, remedy: str) -> None:
        self._kinds[field] += 1
        if self._kinds[field] <= MOST_FAULTS:
            value, row = self.cells[field][position], int(self.raw.numbers[position])
            text = (
                None if value is None else shown(str(value) if isinstance(value, date) else cell_text(value))
            )
            column = self.headers.get(field, field)
            self.faults.append(
                Fault(
                    source=self.raw.place, row=row, column=column, value=text, message=message, remedy=remedy
                )
            )

    def days(self, first_day: date | None, count: int) -> list[int | None]:
        """From 0."""
        cells = self.cells["day"]
        has_dates = isinstance(next((cell for cell in cells if cell is not MISSING), None), date)
        numbers = {
            cell: (cell - first_day).days if isinstance(cell, date) and first_day else cell - 1
            for cell in set(cells) - {MISSING}
        }
        last = max(numbers.values(), default=0) + 1
        remedy = f"remove the row, or simulate {last:,} days" if count < last <= MOST_DAYS else "correct it"
        remedy += "; day 1 follows from the earliest date, so look at that too" * has_dates
        if 0 < last < count - LAST_DAYS and numbers:
            self.warnings.append(
                f"{self.raw.place} ends with day {last:,}, but cars count up to day {count - LAST_DAYS:,}; "
                f"the later days are run with no {self.raw.name}"
            )
        span = (
            f"{first_day} to {first_day + timedelta(count - 1)}"
            if first_day and has_dates
            else f"1 to {count:,}"
        )
        for position, cell in enumerate(cells):
            if cell is MISSING:
                continue
            if isinstance(cell, date) != has_dates:
                kinds = ("a number", "dates") if has_dates else ("a date", "numbers")
                self.refuse(
                    position, "day", "is {}, but the column begins with {}".format(*kinds), "write all alike"
                )
            elif not 0 <= numbers[cell] < count:
                own = remedy if numbers[cell] >= count else "the first day is 1, a Monday"
                self.refuse(position, "day", f"is outside the run, whose days are {span}", own)
        return [numbers.get(cell) for cell in cells]


def read_history(
    plan: TimedPlan, days: int, releases: object, delays: object, options: ReadOptions
) -> History:
    """Each is a path, a data frame, rows as dicts, or `None`. Raises `InputError` with the faults of both."""
    faults: list[Fault] = []
    released, delayed = (
        None
        if given is None
        else _Table(read_table(given, name, row_type, options, faults), row_type, faults)
        for given, name, row_type in ((releases, "releases", _Release), (delays, "delays", _Delay))
    )
    dates = [
        cell
        for table in (released, delayed)
        if table
        for cell in set(table.cells["day"])
        if isinstance(cell, date)
    ]
    first_day = min(dates) - timedelta(min(dates).weekday()) if dates else None
    if first_day and first_day > date.max - timedelta(days):
        raise InputError(f"the dates begin with {min(dates)}, which leaves no room for the run")
    unserved = defaultdict[int, int](int)
    cars = _releases(plan, released, released.days(first_day, days), unserved) if released else None
    minutes = _delays(plan, delayed, delayed.days(first_day, days)) if delayed else None
    if faults:
        raise InputError(sorted(faults, key=lambda fault: (fault.source, fault.row or 0)))
    files = tuple(
        Path(given).absolute() for given in (releases, delays) if isinstance(given, str | os.PathLike)
    )
    tables = [table for table in (released, delayed) if table]
    said = [text for table in tables for text in table.warnings]
    said += (
        f"{table.raw.place} has numbers for days, and the other table dates, so its day 1 is taken for {first_day}; "
        "if that is wrong, give dates in both"
        for table in tables
        if first_day and any(type(cell) is int for cell in table.cells["day"][:1])
    )
    return History(cars, minutes, first_day, None if cars is None else unserved, files, tuple(said))


def _array(rows: Sequence[tuple[int, int, int]]) -> Integers:
    found = np.array(rows, np.int64).reshape(-1, 3)
    return found[np.argsort(found[:, 1], kind="stable")]


def _releases(
    plan: TimedPlan, table: _Table, days: Sequence[int | None], unserved: dict[int, int]
) -> Integers:
    """Rows for the same trip and day add up."""
    is_service = plan.kind == "shipment"
    trips = {trip.row.id: number for number, trip in enumerate(plan.trips)}
    sources = {source.id: number for number, source in enumerate(plan.sources)}
    if "trip" not in table.headers and not (is_service and "shipment" in table.headers):
        if not table.raw.is_spoilt:
            message = "the column 'trip' is missing" + ", or 'shipment'" * is_service
            remedy = f"found {shown(', '.join(table.raw.headers))}"
            table.faults.append(
                Fault(source=table.raw.place, row=table.raw.header_row, message=message, remedy=remedy)
            )
        return _array([])
    rows, shared = [], list[tuple[int, int, int]]()
    shipments = table.cells["shipment"] if is_service else [None] * len(days)
    for position, (trip, shipment, day, cars) in enumerate(
        zip(table.cells["trip"], shipments, days, table.cells["cars"], strict=True)
    ):
        if MISSING in (trip, shipment):
            continue
        field, name = (
            ("trip", trip)
            if trip or "shipment" not in table.headers or not is_service
            else ("shipment", shipment)
        )
        source = plan.trips[trips[trip]].source if trip in trips else sources.get(name or "")
        if name is None:
            table.refuse(position, field, "a value is needed", "")
        elif source is None:
            known = sources if field == "shipment" else {**trips, **sources}
            remedy = (
                near(name, known, "correct it, or remove the row") if len(table.faults) < MOST_FAULTS else ""
            )
            table.refuse(
                position,
                field,
                f"is not a {field} of the {'plan' if is_service and trip else 'instance'}",
                remedy,
            )
        elif shipment not in (None, plan.sources[source].id):
            table.refuse(
                position, "shipment", f"is not that of trip {trip}", f"it is {plan.sources[source].id}'s"
            )
        elif day is not None and cars is not MISSING and cars:
            rows.append((trips[trip], day, cars)) if trip in trips else shared.append((source, day, cars))
    if table.faults:
        return _array([])
    return _array([*rows, *_shared_out(plan, shared, unserved, table)])


def _shared_out(
    plan: TimedPlan, releases: Iterable[tuple[int, int, int]], unserved: dict[int, int], table: _Table
) -> list[tuple[int, int, int]]:
    """A source's cars go to its trips in the plan's proportions: each to the trip that is furthest behind its share."""
    trips_of = defaultdict[int, list[int]](list)
    for number, each in enumerate(plan.trips):
        trips_of[each.source].append(number)
    rows, owed, left = [], [0.0] * len(plan.trips), dict[str, None]()
    for source, day, cars in sorted(releases):
        trips = trips_of[source]
        if not trips:
            unserved[day], left[plan.sources[source].id] = unserved[day] + cars, None
        elif not trips[1:]:
            rows.append((trips[0], day, cars))
        else:
            planned = {trip: plan.trips[trip].row.cars or 1e-12 for trip in trips}
            for trip, own in planned.items():
                owed[trip] += cars * own / sum(planned.values())
            # All but the last few cars need no choice.
            given = {trip: max(int(owed[trip]) - len(trips), 0) for trip in trips}
            for _ in range(cars - sum(given.values())):
                given[max(trips, key=lambda trip: round(owed[trip] - given[trip], 9))] += 1
            for trip, count in given.items():
                owed[trip] -= count
                rows += [(trip, day, count)] * bool(count)
    if left:
        table.warnings.append(
            f"{table.raw.place}: the plan does not carry {plan.kind}s {some(left)}, "
            "so their cars are unserved, and not run"
        )
    return rows


def _delays(plan: TimedPlan, table: _Table, days: Sequence[int | None]) -> Integers:
    times, trains = plan.times, {name: number for number, name in enumerate(plan.times.trains)}
    rows, first, idle = [], dict[tuple[str, int], int](), list[int]()
    for position, (name, day, minutes) in enumerate(
        zip(table.cells["train"], days, table.cells["minutes"], strict=True)
    ):
        if name is not MISSING and name not in trains:
            why = "has no times in the plan" if name in times.filled.trains else "is not a train of the plan"
            remedy = (
                near(name, trains, "correct it, or remove the row") if len(table.faults) < MOST_FAULTS else ""
            )
            table.refuse(position, "train", why, remedy)
        elif name is MISSING or day is None or minutes is MISSING:
            continue
        elif first.setdefault((name, day), position) != position:
            message = f"of train {name} is already in row {table.raw.numbers[first[name, day]]}"
            table.refuse(position, "day", message, "keep one of the two")
        elif not table.faults:
            timed = times.trains[name]
            runs = (
                day % 7 + 1 in times.filled.days(timed.train)
                and (timed.leaves[0] - day * DAY) % times.period < DAY
            )
            rows += [(trains[name], day, minutes)] * runs
            idle += [int(table.raw.numbers[position])] * (not runs and minutes > 0)
    if idle and not table.faults:
        table.warnings.append(
            f"{table.raw.place}, {rows_text(idle)}: the train does not leave on that day, so the delay has no effect"
        )
    return _array(rows)
