"""From raw tables to the typed fields of an instance, gathering every fault on the way."""

import warnings
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from railga.errors import Fault, InputError, shown, warn
from railga.names import key, nearest, suggestion
from railga.tables.cells.numerals import Notation
from railga.tables.raw.grid import Source
from railga.tables.raw.table import RawInstance, RawParameter, RawTable
from railga.tables.schema import columns_by_key, parameters_type, tables_of
from railga.tables.validation.audit import Audit
from railga.tables.validation.headers import warn_of_unused
from railga.tables.validation.parameters import typed_parameters
from railga.tables.validation.rows import TypedTable, typed_table


class Hooks(Protocol):
    """The class of an instance."""

    def _written_out(self, tables: dict[str, RawTable], faults: list[Fault]) -> dict[str, RawTable]: ...

    def _tidy(self, tables: Mapping[str, TypedTable], place: str, faults: list[Fault]) -> list[str]: ...

    def audit(self, audit: Audit) -> None: ...


def validate(declared: type, hooks: Hooks, raw: RawInstance, overrides: object = None) -> dict[str, object]:
    """The value of each field of the instance class `declared`, or an `InputError` with all the faults."""
    faults = list(raw.faults)
    tables = hooks._written_out(_match_tables(declared, raw, faults), faults)
    for table in (table for table in tables_of(declared) if table.required and table.field not in tables):
        faults.append(Fault(source=raw.place, message=f"the table {table.field!r} is missing"))
    notations = _notations(declared, tables, raw.parameters)
    parameters = typed_parameters(parameters_type(declared), raw, overrides, notations, faults)
    given = {*tables, *(name for name, value in parameters.items() if value is not None)}

    def attempt() -> tuple[dict[str, TypedTable], list[str], list[Fault]]:
        its = list(faults)
        typed = {
            table.field: typed_table(found, table.row_type, notations[found.source], given, its)
            for table in tables_of(declared)
            if (found := tables.get(table.field)) and not found.is_spoilt
        }
        said, audit = hooks._tidy(typed, raw.place, its), Audit(typed, parameters)
        hooks.audit(audit)
        return typed, said, its + audit.faults

    typed, said, found_faults = attempt()
    while _set_aside(declared, tables, found_faults):
        # The first attempt has given its warnings.
        with warnings.catch_warnings(action="ignore"):
            typed, said, found_faults = attempt()
    if faults := found_faults:
        raise InputError(sorted(dict.fromkeys(faults), key=lambda fault: (fault.source, fault.row or 0)))
    for message in said:
        warn(message)
    unused = {name: table.unused for name, table in typed.items()}
    warn_of_unused(raw.place, unused | {"parameters": dict.fromkeys(raw.parameter_notes, "")})
    fields: dict[str, object] = {"parameters": parameters_type(declared)(**parameters)}
    for table in tables_of(declared):
        rows = typed.get(table.field)
        fields[table.field] = tuple(table.row_type(**row) for _, row in rows.rows) if rows else table.default
    return fields


def _set_aside(declared: type, tables: dict[str, RawTable], faults: Sequence[Fault]) -> bool:
    """A stored file may use the name of a later rule's column for its own ends. True if a fault has shown one."""
    is_any = False
    for name, table in tables.items() if faults else ():
        columns = columns_by_key(columns_by_key(declared)[key(name)].row_type)
        for header in table.headers:
            if (
                (column := columns.get(key(header)))
                and column.may_be_own
                and header not in (*table.meant, *table.set_aside)
            ):
                label = table.labels.get(header, header)
                if own := [fault for fault in faults if (fault.source, fault.column) == (table.place, label)]:
                    more = f" ({len(own) - 1:,} more of its cells have faults)" * (len(own) > 1)
                    warn(
                        f"{own[0]}{more}. So the whole column {shown(label)} is taken for your own, and has no effect"
                    )
                    tables[name] = table = replace(table, set_aside=(*table.set_aside, header))
                    is_any = True
    return is_any


def _match_tables(declared: type, raw: RawInstance, faults: list[Fault]) -> dict[str, RawTable]:
    names = {key(table.field): table.field for table in tables_of(declared)}
    found: dict[str, RawTable] = {}
    misspelt: dict[str, RawTable] = {}
    for table in raw.tables:
        if (name := names.get(key(table.name))) is None:
            remedy = suggestion(table.name, [*names.values(), "parameters"])
            faults.append(
                Fault(source=table.place, message=f"is not a table of {raw.problem}", remedy=remedy)
            )
            if name := nearest(table.name, (table.field for table in tables_of(declared) if table.required)):
                misspelt[name] = RawTable.spoilt(name, table.source, table.place)
        elif found.setdefault(name, table) is not table:
            message = f"gives the same table as {found[name].place}"
            faults.append(Fault(source=table.place, message=message, remedy="keep one of the two"))
    return misspelt | found


def _notations(
    declared: type, tables: Mapping[str, RawTable], parameters: Sequence[RawParameter]
) -> dict[Source, Notation]:
    """Each source's way with numbers, as its numeric cells show it. Ids and notes prove nothing."""
    values: defaultdict[Source, list[object]] = defaultdict(list)
    for name, table in tables.items():
        columns = columns_by_key(columns_by_key(declared)[key(name)].row_type)
        numeric = {name for name, column in columns.items() if column.numeric and not column.may_be_own}
        values[table.source] += (
            v for h, cells in table.columns.items() if key(h) in numeric for v in cells.values
        )
    for parameter in parameters:
        values[parameter.source].append(parameter.value)
    return {
        source: source.notation.after_seeing(
            dict.fromkeys(value for value in found if isinstance(value, str))
        )
        for source, found in values.items()
    }
