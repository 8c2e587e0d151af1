"""A short cut for long CSV files that a program wrote. Anything unusual is left to the reader that can word it."""

import csv
import io
import re
from collections.abc import Sequence

from railga.tables.cells.numerals import Notation
from railga.tables.names import key
from railga.tables.schema import Column, columns_by_key, columns_of
from railga.tables.validation.audit import Draft

_NUMBERS = re.compile(r"(?:-?[0-9]{1,15}(?:\.[0-9]+)?\n)*+")


def read_plain_csv(text: str, place: str, row_type: type) -> Draft | None:
    """Commas, decimal points, one line for each row, and every column of `row_type`; others are passed over."""
    try:
        headers, *rows = csv.reader(io.StringIO(text, newline=""), strict=True)
    except (csv.Error, ValueError):
        return None
    found = [(columns_by_key(row_type).get(key(header)), header) for header in headers]
    labels = {column.field: header for column, header in found if column}
    is_whole = len(labels) == len(columns_of(row_type)) == sum(bool(column) for column, _ in found)
    if not is_whole or set(map(len, rows)) != {len(headers)} or len(rows) != text.rstrip("\r\n").count("\n"):
        return None
    try:
        columns = [
            _values(column, cells)
            for (column, _), cells in zip(found, zip(*rows, strict=True), strict=True)
            if column
        ]
    except ValueError:
        return None
    return Draft(
        place,
        labels,
        [
            (number, dict(zip(labels, row, strict=True)))
            for number, row in enumerate(zip(*columns, strict=True), 2)
        ],
    )


def _values(column: Column, cells: Sequence[str]) -> list[object]:
    distinct, notation = set(cells), Notation()
    values: dict[str, object] = {}
    if column.numeric and (texts := distinct - {""}):
        if not _NUMBERS.fullmatch("\n".join(texts) + "\n"):
            raise ValueError("not a plain number")
        numbers = {text: float(text) + 0.0 for text in texts}
        # If the least and the greatest are within the column's bounds, all are.
        kind, _ = (type(column.read(pick(numbers.values()), notation)) for pick in (min, max))
        if kind is int and not all(map(float.is_integer, numbers.values())):
            raise ValueError("not a whole number")
        values = {text: kind(number) for text, number in numbers.items()}  # type: ignore[call-arg]
    values |= {text: column.read(text, notation) for text in distinct - values.keys()}
    return list(map(values.__getitem__, cells))
