"""Between a plan's nested dataclasses and JSON values. Its rules are left to the checker."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from railga.errors import Fault, InputError, refusal, shown
from railga.names import key, nearest
from railga.tables.base import PlanT
from railga.tables.cells.clock import WrittenTime
from railga.tables.cells.numerals import Notation
from railga.tables.schema import Column, columns_by_key, columns_of, misspelt
from railga.tables.validation.headers import warn_of_unused
from railga.tables.validation.rows import cell_fault


def to_document(value: object) -> dict[str, object]:
    """A plan, or a row of one."""
    declared: type = type(value)
    return {
        header: [to_document(row) for row in cell] if is_table else list(cell) if is_list else cell
        for header, name, is_table, is_list in _layout(declared)
        if (cell := getattr(value, name)) is not None
    }


@cache
def _layout(declared: type) -> list[tuple[str, str, bool, bool]]:
    return [(c.header, c.field, c.row_type is not None, c.is_list) for c in columns_of(declared)]


def from_document(plan_type: type[PlanT], document: Mapping[str, Any], place: str) -> PlanT:
    declared: type = plan_type
    keys = {key(name) for name in document}
    main = columns_of(declared)[0].header
    # An instance may share a table's name with its plans, and would pass for a plan that serves nothing.
    if keys.isdisjoint(columns_by_key(declared)) or ("parameters" in keys and key(main) not in keys):
        raise refusal(place, f"is not a plan: it has no {main!r}")
    faults: list[Fault] = []
    plan: PlanT = _read_row(declared, document, place, None, faults)
    if faults:
        raise InputError(faults)
    unused: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for table, header, row_type in dict.fromkeys(_unused(declared, document, "")):
        like = misspelt(header, [column for column in columns_of(row_type) if column.is_extension])
        unused[table][header] = f"did you mean {like.header!r}?" if like else ""
    warn_of_unused(place, unused)
    return plan


def _unused(declared: type, cells: Mapping[str, Any], table: str) -> Iterator[tuple[str, str, type]]:
    """The keys of rows that are not railga's, with their table and row class. Those beside tables are no columns."""
    for name, cell in cells.items():
        column = columns_by_key(declared).get(key(name))
        if column is None and table:
            yield table, name, declared
        elif column and column.row_type:
            for row in cell or ():
                yield from _unused(column.row_type, row, f"{table}.{column.header}".lstrip("."))


def _read_row(declared: type, cells: object, place: str, row: int | None, faults: list[Fault]) -> Any:
    if not isinstance(cells, Mapping):
        faults.append(Fault(source=place, row=row, value=shown(cells), message="is not an object"))
        return None
    given = _by_field(declared, cells, place, row, faults)
    values: dict[str, object] = {}
    for column in columns_of(declared):
        cell = given.get(column.field)
        try:
            if column.row_type and cell is not None:
                inner = f"{place}, {column.header}" if row is None else f"{place}, row {row}, {column.header}"
                values[column.field] = _read_rows(column, cell, inner, faults)
            elif cell == [] and column.required and column.is_list:
                values[column.field] = ()
            else:
                value = column.read(cell, Notation())
                values[column.field] = int(value) if isinstance(value, WrittenTime) else value
        except ValueError as error:
            faults.append(cell_fault(error, cell, place, row, column.header))
    return None if faults else declared(**values)


def _read_rows(column: Column, rows: object, place: str, faults: list[Fault]) -> tuple[object, ...]:
    if not isinstance(rows, list):
        raise ValueError("is not a list")
    return tuple(_read_row(column.row_type, row, place, number, faults) for number, row in enumerate(rows, 1))


def _by_field(
    declared: type, cells: Mapping[str, object], place: str, row: int | None, faults: list[Fault]
) -> dict[str, object]:
    """Other programs may add keys to a plan, but a misspelt `legs` must not turn into a missed block."""
    known = columns_by_key(declared)
    given: dict[str, object] = {}
    for name, cell in cells.items():
        if column := known.get(key(name)):
            if column.field in given:
                faults.append(Fault(source=place, row=row, column=name, message="is given twice"))
            given[column.field] = cell
    absent = [
        column.header
        for column in columns_of(declared)
        if column.field not in given and not column.is_extension
    ]
    for name in cells:
        if absent and key(name) not in known and (match := nearest(name, absent)):
            remedy = f"did you mean {match!r}?"
            faults.append(
                Fault(source=place, row=row, column=name, message="is not a known key", remedy=remedy)
            )
    return given
