"""From raw parameters and overrides to typed values."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from railga.errors import Fault, InputError, shown, warn
from railga.names import key, suggestion
from railga.tables.cells.numerals import Notation, is_ambiguous
from railga.tables.raw.from_python import add_parameters, cells_of
from railga.tables.raw.grid import Source
from railga.tables.raw.table import RawInstance, RawParameter
from railga.tables.schema import ValueT, columns_by_key, columns_of
from railga.tables.validation.rows import cell_fault
from railga.tables.validation.time_columns import wrong_unit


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
            warn(message)
    return settled


def parameters_of(declared: type[ValueT], usual: Mapping[str, object], overrides: object) -> ValueT:
    """Parameters that belong to no instance. Raises `InputError`."""
    raw, faults = RawInstance("", ""), list[Fault]()
    add_parameters(raw, usual)
    values = typed_parameters(declared, raw, overrides, {}, faults)
    if faults:
        raise InputError(faults)
    return declared(**values)


def typed_parameters(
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
        more = getattr(declared, "_if_missing", {}).get(column.field)
        if column.required and (given is None or (more and given.value in (None, ""))):
            remedy = f"add it to the parameters, or give it with --set {column.field}=VALUE"
            remedy += f"; {more}" if more else ""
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
