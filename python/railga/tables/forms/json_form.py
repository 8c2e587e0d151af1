"""The JSON form, `railga/1`: strict parsing, instances to and from it, and a layout of one row a line."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from railga.errors import Fault, InputError, refusal, shown
from railga.names import key
from railga.system.limits import MAX_NESTING
from railga.tables.base import BaseInstance
from railga.tables.cells.numerals import Notation
from railga.tables.raw.from_python import add_parameters, add_table, cells_of
from railga.tables.raw.grid import Source
from railga.tables.raw.table import RawInstance
from railga.tables.schema import Row, columns_by_key, columns_of, misspelt, parameters_type
from railga.tables.validation.headers import warn_of_table

FORMAT = "railga/1"
_TOO_DEEP = f"is nested more than {MAX_NESTING} deep"


class _Object(dict[str, object]):
    """A JSON object that remembers the keys it was given twice, of which `json` would keep only the last."""

    def __init__(self, pairs: list[tuple[str, object]]) -> None:
        super().__init__(pairs)
        counts = Counter(name for name, _ in pairs) if len(self) < len(pairs) else {}
        self.repeated = [name for name, count in counts.items() if count > 1]


def parse(text: str, place: str) -> dict[str, Any]:
    """The document, once it is known to be sound JSON in a format that we read."""
    try:
        document = json.loads(text, object_pairs_hook=_Object)
    except json.JSONDecodeError as error:
        raise refusal(place, syntax_message(error) if text.strip() else "is empty") from None
    except RecursionError:
        raise refusal(place, _TOO_DEEP) from None
    except ValueError:
        raise refusal(place, "holds a number with thousands of digits") from None
    if not isinstance(document, dict):
        raise refusal(place, "is not a JSON object", "it should start with {")
    check_format(_entry(document, "format"), place)
    if faults := list(_flaws(document, place, ())):
        raise InputError(faults)
    return document


def syntax_message(error: json.JSONDecodeError) -> str:
    return f"is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg.removesuffix(' at')}"


def check_format(version: object, place: str) -> None:
    if version is not None and not (isinstance(version, str) and version.strip().lower() == FORMAT):
        message = f"is not a format that this version reads, which is {FORMAT}"
        remedy = "if a newer railga wrote it, upgrade"
        raise refusal(place, message, remedy, value=shown(version))


def _flaws(value: object, place: str, trail: tuple[str | int, ...]) -> Iterator[Fault]:
    def fault(item: object, message: str) -> Fault:
        steps = (f"row {step}" if isinstance(step, int) else shown(step)[1:-1] for step in trail)
        return Fault(source=", ".join((place, *steps)), value=shown(item), message=message)

    if len(trail) > MAX_NESTING:
        raise refusal(place, _TOO_DEEP)
    if isinstance(value, _Object):
        yield from (fault(name, "is given twice") for name in value.repeated)
        for name, item in value.items():
            if type(item) not in (str, int):
                yield from _flaws(item, place, (*trail, name))
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _flaws(item, place, (*trail, number))
    elif isinstance(value, float) and not math.isfinite(value):
        yield fault(value, "is not a finite number; for no value or no limit, write null")


def _entry(document: object, name: str) -> object:
    entries = document.items() if isinstance(document, dict) else ()
    return next((value for found, value in entries if key(found) == name), None)


def problem_of(document: Mapping[str, object], place: str, default: str | None = None) -> object:
    named = _entry(document, "problem") or _entry(_entry(document, "parameters"), "problem") or default
    if named is None:
        remedy = 'add an entry such as "problem": "train-design"'
        raise refusal(place, "does not name its problem", remedy)
    return named


def to_raw(
    document: Mapping[str, object], place: str, instance_type: type[BaseInstance], decimal: str | None
) -> RawInstance:
    raw = RawInstance(place, instance_type.problem)
    declared: type = instance_type
    for name, value in document.items():
        if key(name) in ("format", "problem", "schema") or value is None:
            continue
        if key(name) == "parameters":
            add_parameters(raw, value)
        elif key(name) in columns_by_key(parameters_type(declared)):
            raw.faults.append(Fault(source=place, value=shown(name), message='belongs inside "parameters"'))
        elif (like := misspelt(name, columns_of(declared))) and (
            not like.is_extension or key(name) == key(like.header)
        ):
            add_table(raw, name, value if key(name) in columns_by_key(declared) else [])
        else:
            warn_of_table(f"{place}: {shown(name)}", raw.problem, like)
    source = Source(place, Notation(decimal))
    raw.tables = [replace(table, source=source) for table in raw.tables]
    raw.parameters = [
        replace(entry, source=source) for entry in raw.parameters if key(entry.name) != "problem"
    ]
    return raw


def to_document(instance: BaseInstance) -> dict[str, object]:
    document: dict[str, object] = {
        "format": FORMAT,
        "problem": instance.problem,
        "parameters": _record(instance.parameters),
    }
    return document | {name: [_record(row) for row in rows] for name, rows in instance.tables().items()}


def _record(row: object) -> dict[str, object]:
    cells = cells_of(row) or {}
    for header in row._known_extra if isinstance(row, Row) and row.extra else ():
        if cells.get(header) == "true":
            cells[header] = True
    return {
        header: int(value) if isinstance(value, float) and value.is_integer() else value
        for header, value in cells.items()
        if value is not None
    }


class Encoded(list[str]):
    """A table whose rows are JSON text already."""


def dumps(document: Mapping[str, object]) -> str:
    """JSON with one row a line, which is short and compares well between versions of a file."""

    line = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode

    def entry(value: object) -> str:
        if isinstance(value, list) and value:
            rows = value if isinstance(value, Encoded) else map(line, value)
            return "[\n    " + ",\n    ".join(rows) + "\n  ]"
        if isinstance(value, dict) and value:
            return "{\n" + ",\n".join(f"    {line(k)}: {line(v)}" for k, v in value.items()) + "\n  }"
        return line(value)

    return "{\n" + ",\n".join(f"  {line(name)}: {entry(value)}" for name, value in document.items()) + "\n}\n"
