"""Named tables on their way out: to a folder of CSV files, a workbook or data frames."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from railga.names import key
from railga.tables.base import BaseInstance
from railga.tables.cells.clock import duration_text, time_text
from railga.tables.cells.values import cell_text
from railga.tables.cells.weekdays import days_text
from railga.tables.forms.delimited import to_csv
from railga.tables.raw.from_python import cells_of
from railga.tables.schema import Column, columns_by_key, columns_of, parameters_type, tables_of

#: A row by its headers.
Record = dict[str, object]
#: A plan's columns of yards, each with the column for their names.
YARD_NAMES = {header: f"{header}_name" for header in ("yard", "origin", "destination")}


@dataclass(frozen=True)
class Sheet:
    """A cell is text, a number, a flag, a tuple (which is a list) or `None`."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    #: Gives a row as a workbook shows it. CSV files and data frames are read by programs too, and keep plain numbers.
    for_people: Callable[[Sequence[object]], Sequence[object]] | None = field(default=None, compare=False)
    #: The headers of its columns of yards, if it declares them. A report shows their names in place of their ids.
    yards: Sequence[str] = field(default=(), compare=False)

    @classmethod
    def of(cls, headers: str | Sequence[str], records: Iterable[Mapping[str, object]]) -> "Sheet":
        """`headers` may be one text of names. A record's absent cells are empty."""
        names = headers.split() if isinstance(headers, str) else headers
        return cls(names, [[record.get(name) for name in names] for record in records])

    def columns(self) -> dict[str, list[Any]]:
        return {name: [row[place] for row in self.rows] for place, name in enumerate(self.headers)}


def instance_sheets(instance: BaseInstance) -> dict[str, Sheet]:
    """Unused columns and parameters are there too, empty, to be filled in."""
    parameters = {
        column.header: getattr(instance.parameters, column.field)
        for column in columns_of(parameters_type(type(instance)))
    }
    given = {*instance.tables(), *(name for name, value in parameters.items() if value is not None)}
    declared = columns_by_key(parameters_type(type(instance)))
    sheets = {
        "parameters": Sheet(
            ("name", "value"),
            [("problem", instance.problem), *parameters.items()],
            lambda row: _with_times([None, declared.get(key(str(row[0])))], row),
        )
    }
    for table in tables_of(type(instance)):
        if (rows := getattr(instance, table.field)) is not None:
            columns = [column for column in columns_of(table.row_type) if column.is_in_force(given)]
            headers = [*(column.header for column in columns), *(h for row in rows for h, _ in row.extra)]
            days = [column for column in columns if column.is_days]
            sheet = Sheet.of(list(dict.fromkeys(headers)), (_record(row, days) for row in rows))
            has_times = any(column.is_time or column.is_duration for column in columns)
            sheets[table.field] = replace(
                sheet, for_people=partial(_with_times, columns) if has_times else None
            )
    return sheets


def _record(row: object, days: Sequence[Column]) -> Record:
    cells = cells_of(row) or {}
    for column in days:
        if listed := getattr(row, column.field):
            cells[column.header] = days_text(listed)
    return cells


def _with_times(columns: Sequence[Column | None], row: Sequence[object]) -> list[object]:
    """`columns` are those of the row's first cells."""
    cells = list(row)
    for place, (column, cell) in enumerate(zip(columns, row, strict=False)):
        if column and isinstance(cell, int | tuple) and (column.is_time or column.is_duration):
            text = time_text if column.is_time else duration_text
            cells[place] = cell_text(tuple(map(text, cell))) if isinstance(cell, tuple) else text(cell)
    return cells


def with_yard_names(sheets: Mapping[str, Sheet], instance: BaseInstance) -> dict[str, Sheet]:
    """Where yards have names, these follow each sheet's own columns."""
    names = {yard.id: yard.name for yard in getattr(instance, "yards", None) or () if yard.name}
    named = dict(sheets)
    for title, sheet in sheets.items() if names else ():
        headers = dict.fromkeys([*(header for header in sheet.headers if header in YARD_NAMES), *sheet.yards])
        if places := [sheet.headers.index(header) for header in headers]:
            named[title] = Sheet(
                [*sheet.headers, *(f"{header}_name" for header in headers)],
                [(*row, *(names.get(row[place]) for place in places)) for row in sheet.rows],
                sheet.for_people,
            )
    return named


def to_files(sheets: Mapping[str, Sheet]) -> dict[str, bytes]:
    return {f"{name}.csv": to_csv([sheet.headers, *sheet.rows]) for name, sheet in sheets.items()}
