"""From raw tables to the typed fields of an instance, gathering every fault on the way."""

import json
import warnings
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from types import NoneType

from railga.errors import Fault, InputError, InputWarning, shown
from railga.railway.shorthand import completed, tidy, warn_of_loops, warn_of_totals
from railga.tables.cells.clock import Overnight, duration_text, shown_time
from railga.tables.cells.numerals import Notation, is_ambiguous
from railga.tables.cells.values import is_blank, number_text, shown_cell, to_text
from railga.tables.later import LATER_NUMBERS, LATER_TIMES, timed_column
from railga.tables.names import key, nearest, suggestion
from railga.tables.raw.from_python import add_parameters, cells_of
from railga.tables.raw.table import RawInstance, RawParameter, RawRow, RawTable, Source
from railga.tables.schema import Column, ValueT, columns_by_key, columns_of, parameters_type, tables_of
from railga.tables.units import wrong_unit
from railga.tables.unused import warn_of_unused
from railga.tables.validation.audit import Audit, Draft, Rows, Values
from railga.tables.validation.headers import match_headers
from railga.tables.validation.time_columns import with_plain_times


def validate(
    declared: type,
    raw: RawInstance,
    write_out: Callable[[dict[str, RawTable]], dict[str, RawTable]],
    audit_rows: Callable[[Audit], None],
    overrides: object = None,
) -> dict[str, object]:
    """The value of each field of the instance class `declared`, or an `InputError` with all the faults."""
    faults = list(raw.faults)
    tables = write_out(completed(declared, _match_tables(declared, raw, faults), faults))
    notations = _notations(declared, tables, raw.parameters)
    parameters = _parameters(parameters_type(declared), raw, overrides, notations, faults)
    given = {*tables, *(name for name, value in parameters.items() if value is not None)}
    drafts = {
        table.field: _draft(found, table.row_type, notations[found.source], given, faults)
        for table in tables_of(declared)
        if (found := tables.get(table.field)) and found.rows is not None
    }
    loops = tidy(declared, drafts, faults)
    audit = Audit(drafts, parameters)
    audit_rows(audit)
    if faults := faults + audit.faults:
        raise InputError(sorted(dict.fromkeys(faults), key=lambda fault: (fault.source, fault.row or 0)))
    warn_of_loops(raw.place, loops)
    # Totals come with tables, and not with rows that a program made.
    warn_of_totals(declared, {name: draft for name, draft in drafts.items() if tables[name].headers})
    unused = {
        name: {
            header: "until derive timetable" if timed_column(raw.problem, name, header) else hint
            for header, hint in draft.unused.items()
        }
        for name, draft in drafts.items()
    }
    warn_of_unused(raw.place, unused | {"parameters": dict.fromkeys(raw.parameter_notes, "")})
    fields: dict[str, object] = {"parameters": parameters_type(declared)(**parameters)}
    for table in tables_of(declared):
        draft = drafts.get(table.field)
        fields[table.field] = (
            tuple(table.row_type(**row) for _, row in draft.rows) if draft else table.default
        )
    return fields


def read_rows(table: RawTable, row_type: type, ignored: Collection[str], faults: list[Fault]) -> Draft:
    """One table by itself, without the columns whose keys are `ignored`."""
    table = replace(table, headers=[header for header in table.headers or () if key(header) not in ignored])
    return _draft(table, row_type, table.source.notation, (), faults)


def _match_tables(declared: type, raw: RawInstance, faults: list[Fault]) -> dict[str, RawTable]:
    names = {key(table.field): table.field for table in tables_of(declared)}
    lacking = [table.field for table in tables_of(declared) if table.required]
    found: dict[str, RawTable] = {}
    for table in raw.tables:
        name = names.get(key(table.name))
        if name is None:
            remedy = suggestion(table.name, [*names.values(), "parameters"])
            faults.append(
                Fault(source=table.place, message=f"is not a table of {raw.problem}", remedy=remedy)
            )
            name = nearest(table.name, lacking)
        elif found.setdefault(name, table) is not table:
            message = f"gives the same table as {found[name].place}"
            faults.append(Fault(source=table.place, message=message, remedy="keep one of the two"))
        if name in lacking:
            lacking.remove(name)
    if "links" in found and "yards" in lacking:
        lacking.remove("yards")
    faults += (Fault(source=raw.place, message=f"the table {name!r} is missing") for name in lacking)
    return found


def _notations(
    declared: type, tables: Mapping[str, RawTable], parameters: Sequence[RawParameter]
) -> dict[Source, Notation]:
    """Each source's way with numbers, as its numeric cells show it. Ids and notes prove nothing."""
    values: defaultdict[Source, list[object]] = defaultdict(list)
    for name, table in tables.items():
        columns = columns_by_key(columns_by_key(declared)[key(name)].row_type)
        numeric = {spelling for spelling, column in columns.items() if column.numeric}
        headers = [header for header in table.all_headers() if key(header) in numeric]
        values[table.source] += (row.cells.get(header) for header in headers for row in table.rows or ())
    for parameter in parameters:
        values[parameter.source].append(parameter.value)
    return {
        source: source.notation.after_seeing(
            dict.fromkeys(value for value in found if isinstance(value, str))
        )
        for source, found in values.items()
    }


def _draft(
    table: RawTable, row_type: type, notation: Notation, given: Collection[str], faults: list[Fault]
) -> Draft:
    table = with_plain_times(table, row_type, notation)
    draft = Draft(table.place, {column.field: column.header for column in columns_of(row_type)})
    defaults = {column.field: column.default for column in columns_of(row_type) if not column.required}
    layouts: dict[tuple[str, ...], tuple[dict[str, Column], dict[str, str]]] = {}

    def layout(headers: tuple[str, ...], number: int | None) -> tuple[dict[str, Column], dict[str, str]]:
        if headers not in layouts:
            known, _ = layouts[headers] = match_headers(table, headers, number, row_type, given, faults)
            draft.labels |= {column.field: table.labels.get(name, name) for name, column in known.items()}
            for name, column in known.items():
                if error := wrong_unit(name, column, (row.cells.get(name) for row in table.rows or ())):
                    faults.append(cell_fault(error, None, table.place, number, name))
        return layouts[headers]

    # Most cells repeat another of their column, such as a yard's id or a number of cars.
    seen: dict[tuple[str, type, object], object] = {}

    def read(column: Column, cell: object) -> object:
        if (kind := type(cell)) not in (str, int, float):
            return column.read(cell, notation)
        if (value := seen.get(entry := (column.field, kind, cell))) is None:
            value = seen[entry] = column.read(cell, notation)
        return value

    shared = None if table.headers is None else layout(tuple(table.headers), table.header_row)
    if shared:
        draft.unused = dict(shared[1])
        if not shared[1] and (rows := _plain_rows(table.rows or (), shared[0], defaults, notation)):
            draft.rows = rows
            return draft
    for row in table.rows or ():
        known, own = shared or layout(tuple(row.cells), row.number)
        if own and not shared:
            draft.unused |= {header: hint for header, hint in own.items() if header not in row.kept}
        values = dict(defaults)
        notes = []
        for header in (*known, *own):
            cell, column = row.cells.get(header), known.get(header)
            try:
                if column:
                    values.pop(column.field, None)
                    values[column.field] = read(column, cell)
                elif not is_blank(cell):
                    notes.append((to_text(header), _note(_settled(header, cell, notation))))
            except ValueError as error:
                faults.append(
                    cell_fault(error, cell, table.place, row.number, table.labels.get(header, header))
                )
        draft.rows.append((row.number, values | {"extra": tuple(notes)} if notes else values))
    return draft


def _plain_rows(
    rows: Sequence[RawRow], known: Mapping[str, Column], defaults: Values, notation: Notation
) -> Rows:
    """A short cut for sound columns of text, which reads each distinct cell once. Otherwise it gives no rows."""
    columns = {name: [value] * len(rows) for name, value in defaults.items()}
    for header, column in known.items():
        cells = [row.cells.get(header) for row in rows]
        if not set(map(type, cells)) <= {str, NoneType}:
            return []
        try:
            values = {cell: column.read(cell, notation) for cell in set(cells)}
        except ValueError:
            return []
        columns[column.field] = list(map(values.__getitem__, cells))
    records = zip(*columns.values(), strict=True)
    return [
        (row.number, dict(zip(columns, cells, strict=True)))
        for row, cells in zip(rows, records, strict=False)
    ]


def _settled(header: str, cell: object, notation: Notation) -> object:
    """A later stage no longer knows the file's decimal mark, so its numbers are kept in a form that needs none.

    Nor does it know the cells' formats, so its times are kept as they are shown.
    """
    if key(header) in LATER_TIMES and not isinstance(cell, str):
        return duration_text(cell) if isinstance(cell, Overnight) else shown_time(cell) or cell
    if isinstance(cell, str) and key(header) in LATER_NUMBERS and is_ambiguous(cell):
        with suppress(ValueError):
            if (number := notation.parse(cell)).is_integer() and (number > 999 or "," in cell):
                return number_text(number)
    return cell


def _note(cell: object) -> str:
    if isinstance(cell, str):
        return to_text(cell)
    if isinstance(cell, bool | list | dict):
        return to_text(json.dumps(cell, default=str, skipkeys=True, ensure_ascii=False))
    return to_text(str(cell))


def cell_fault(error: ValueError, cell: object, place: str, row: int | None, column: str | None) -> Fault:
    message, remedy, *_ = *error.args, ""
    value = None if is_blank(cell) else shown_cell(cell)
    return Fault(source=place, row=row, column=column, value=value, message=message, remedy=remedy)


def overrides_of(given: object) -> dict[str, object]:
    if (cells := {} if given is None else cells_of(given)) is None:
        raise InputError("parameters must map names to values")
    return cells


def with_decimal(overrides: Mapping[str, object], decimal: str | None) -> dict[str, object]:
    """Overrides are code, where a point is always decimal. A stated mark settles what their commas mean."""
    settled = dict(overrides)
    for name, text in overrides.items():
        if decimal is None or not isinstance(text, str) or not is_ambiguous(text):
            continue
        if "," in text:
            settled[name] = Notation(decimal).parse(text)
        elif decimal == ",":
            message = (
                f"{name}={text} was read as {Notation().parse(text):g}; for thousands, leave out the point"
            )
            warnings.warn(message, InputWarning, stacklevel=3)
    return settled


def read_parameters(declared: type[ValueT], usual: Mapping[str, object], overrides: object) -> ValueT:
    """Parameters that belong to no instance. Raises `InputError`."""
    raw, faults = RawInstance("", ""), list[Fault]()
    add_parameters(raw, usual)
    values = _parameters(declared, raw, overrides, {}, faults)
    if faults:
        raise InputError(faults)
    return declared(**values)


def _parameters(
    declared: type,
    raw: RawInstance,
    overrides: object,
    notations: Mapping[Source, Notation],
    faults: list[Fault],
) -> dict[str, object]:
    changed = [
        RawParameter(name, value, Source("overrides")) for name, value in overrides_of(overrides).items()
    ]
    chosen = _by_field(declared, raw.parameters, faults) | _by_field(declared, changed, faults)
    values = {}
    for column in columns_of(declared):
        given = chosen.get(column.field)
        if given is None and column.required:
            remedy = f"add it to the parameters, or give it with --set {column.field}=VALUE"
            faults.append(Fault(source=raw.place, message=f"{column.field} is missing", remedy=remedy))
        elif given is None:
            values[column.field] = column.default
        else:
            try:
                if unit_error := wrong_unit(given.name, column, [given.value]):
                    raise unit_error
                values[column.field] = column.read(given.value, notations.get(given.source, Notation()))
            except ValueError as error:
                fault = cell_fault(error, given.value, given.source.name, given.row, None)
                join = ":" if fault.value is None else ""
                faults.append(replace(fault, message=f"for {column.field}{join} {fault.message}"))
    return values


def _by_field(declared: type, given: Sequence[RawParameter], faults: list[Fault]) -> dict[str, RawParameter]:
    chosen: dict[str, RawParameter] = {}
    for entry in given:
        column = columns_by_key(declared).get(key(entry.name))
        if column is None:
            message = "is not a known parameter"
            remedy = suggestion(entry.name, (known.field for known in columns_of(declared)))
        elif chosen.setdefault(column.field, entry) is not entry:
            message, remedy = "is given a second time", "keep one of the two"
        else:
            continue
        value = shown(entry.name)
        faults.append(
            Fault(source=entry.source.name, row=entry.row, value=value, message=message, remedy=remedy)
        )
    return chosen
