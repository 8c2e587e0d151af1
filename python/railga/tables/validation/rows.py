"""From one raw table to typed rows."""

import json
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import MISSING, dataclass, field
from functools import partial
from itertools import repeat
from typing import Any

import numpy as np

from railga.errors import Fault
from railga.names import key
from railga.tables.cells.clock import Overnight, duration_text, shown_time
from railga.tables.cells.numerals import Notation, is_ambiguous
from railga.tables.cells.values import cell_text, is_blank, number_text, shown_cell, to_text
from railga.tables.raw.table import ABSENT, RawTable
from railga.tables.schema import Carried, Column, carried_by, columns_of
from railga.tables.validation.headers import match_headers
from railga.tables.validation.time_columns import with_plain_times, wrong_unit

#: The fields of a row that could be read, and such rows with their numbers.
Values = dict[str, Any]
Rows = list[tuple[int, Values]]


@dataclass
class TypedTable:
    """A table part-way to being valid: by row, its number and the fields that could be read.

    `unused` holds the headers of the user's own columns, each with a hint or none.
    """

    place: str
    labels: dict[str, str]
    rows: Rows = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)
    #: False for rows that a program made.
    has_header: bool = True

    def fault(self, row: int | None, column: str, value: str | None, message: str, remedy: str = "") -> Fault:
        return Fault(source=self.place, row=row, column=column, value=value, message=message, remedy=remedy)


def read_rows(table: RawTable, row_type: type, ignored: Collection[str], faults: list[Fault]) -> TypedTable:
    """One table by itself, without the columns whose keys are `ignored`."""
    table = table.without(*(header for header in table.headers if key(header) in ignored))
    return typed_table(table, row_type, table.source.notation, (), faults)


def typed_table(
    table: RawTable, row_type: type, notation: Notation, given: Collection[str], faults: list[Fault]
) -> TypedTable:
    """`given` names the tables and the parameters that the instance has."""
    table = with_plain_times(table, row_type, notation)
    known, own = match_headers(table, row_type, given, faults)
    fields = {c.field: [c.default] * len(table) for c in columns_of(row_type)}
    labels = {column.field: column.header for column in columns_of(row_type)}
    for header, column in known.items():
        cells, labels[column.field] = table.columns[header], table.labels.get(header, header)
        if error := wrong_unit(header, column, cells.values):
            faults.append(cell_fault(error, None, table.place, table.first_row(header), header))
        values = read_column(table, header, column.reader(cells.values, notation), faults)
        if any(cell is ABSENT for cell in cells.values):
            values = [
                old if new is ABSENT else new for old, new in zip(fields[column.field], values, strict=True)
            ]
        fields[column.field] = values
    rows = [dict(zip(fields, row, strict=True)) for row in zip(*fields.values(), strict=True)]
    for name in (name for name, values in fields.items() if MISSING in values):
        for row in (row for row in rows if row[name] is MISSING):
            del row[name]
    carried = carried_by(row_type)
    for header in own:
        notes = read_column(table, header, partial(_note, carried.get(key(header)), notation), faults)
        for row, note, name in zip(rows, notes, repeat(to_text(header))):
            if type(note) is str:
                row["extra"] = (*row.get("extra", ()), (name, note))
    unused = {
        header: f"until derive {carried[key(header)].stage}" if key(header) in carried else hint
        for header, hint in own.items()
        if header not in (*table.kept, *table.set_aside)
        and key(header) not in getattr(row_type, "_known_extra", ())
    }
    numbered = list(zip(table.numbers.tolist(), rows, strict=True))
    return TypedTable(table.place, labels, numbered, unused, table.layouts is None)


def read_column(
    table: RawTable, header: str, read: Callable[[object], object], faults: list[Fault]
) -> list[object]:
    """Each row's value, which is `MISSING` after a fault."""
    cells, label = table.columns[header], table.labels.get(header, header)
    values, errors = cells.converted(lambda cell: cell if cell is ABSENT else read(cell))
    found = values.listed()
    for row in np.flatnonzero(np.isin(cells.codes, list(errors))).tolist() if errors else ():
        code, found[row] = cells.codes[row], MISSING
        faults.append(
            cell_fault(errors[code], cells.values[code], table.place, int(table.numbers[row]), label)
        )
    return found


def _note(carried: Carried | None, notation: Notation, cell: object) -> str | None:
    """The text of one of the user's own cells."""
    if is_blank(cell):
        return None
    cell = cell if carried is None else _settled(cell, carried.column, notation)
    if isinstance(cell, bool | list | dict):
        return to_text(json.dumps(cell, default=str, skipkeys=True, ensure_ascii=False))
    return to_text(cell_text(cell) if isinstance(cell, tuple) else str(cell))


def _settled(cell: object, column: Column, notation: Notation) -> object:
    """A later stage no longer knows the file's decimal mark, so its numbers are kept in a form that needs none.

    Nor does it know the cells' formats, so its times are kept as they are shown.
    """
    if not isinstance(cell, str) and (column.is_time or column.is_duration):
        return duration_text(cell) if isinstance(cell, Overnight) else shown_time(cell) or cell
    if isinstance(cell, str) and column.numeric and is_ambiguous(cell):
        with suppress(ValueError):
            if (number := notation.parse(cell)).is_integer() and (number > 999 or "," in cell):
                return number_text(number)
    return cell


def cell_fault(error: ValueError, cell: object, place: str, row: int | None, column: str | None) -> Fault:
    message, remedy, *_ = *error.args, ""
    value = None if is_blank(cell) else shown_cell(cell)
    return Fault(source=place, row=row, column=column, value=value, message=message, remedy=remedy)
