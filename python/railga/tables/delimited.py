"""Between CSV text and a grid of cells."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from itertools import islice

from railga.errors import Fault, InputError
from railga.tables.cells import cell_text, trim
from railga.tables.limits import MAX_COLUMNS, MAX_ROWS
from railga.tables.names import key
from railga.tables.numerals import Notation
from railga.tables.raw import Grid, Source

_DELIMITERS = ",;\t|"
_ROWS_SAMPLED = 60
_EXCEL_HINT = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
# A spreadsheet would run such text as a formula, so it is written behind an apostrophe.
_FORMULA = re.compile(r"'*[=+\-@]")


def read_grid(text: str, place: str, words: Collection[str], decimal: str | None) -> Grid:
    """Split text with the delimiter that brings out most of `words`, the keys of the expected headers."""
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() :]
    delimiter = max(_DELIMITERS, key=lambda candidate: _score(text[:100_000], candidate, words))
    rows = _rows(text, delimiter, place, strict=True)
    return Grid(Source(place, Notation(decimal, point_is_usual=delimiter == ",")), rows)


def _score(text: str, delimiter: str, words: Collection[str]) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice(filter(None, reader), _ROWS_SAMPLED))
    found = {key(cell) for row in rows for cell in row[:MAX_COLUMNS]}
    return sum(word in found for word in words), sum(len(row) > 1 for row in rows)


def _rows(text: str, delimiter: str, place: str, *, strict: bool) -> list[tuple[int, list[str]]]:
    """The rows that hold anything, each with the line on which it starts."""
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    rows: list[tuple[int, list[str]]] = []
    line = 1
    try:
        for record in reader:
            cells = [_unguarded(trim(cell)) for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > MAX_COLUMNS or len(rows) > MAX_ROWS:
                message = f"is beyond the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
                raise InputError(Fault(source=place, row=line, message=message))
            if not strict and any("\n" in cell or "\r" in cell for cell in record):
                raise csv.Error("a quoted cell runs on")
            if cells:
                rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        # Text after a closing quote is harmless, provided that no stray quote has swallowed a line.
        if strict and "expected after" in str(error):
            return _rows(text, delimiter, place, strict=False)
        remedy = "look for a quotation mark that is never closed"
        fault = Fault(source=place, row=line, message=f"is not valid CSV ({error})", remedy=remedy)
        raise InputError(fault) from None
    return rows


def _unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _guarded(value: object) -> str:
    text = cell_text(value)
    return f"'{text}" if isinstance(value, str | tuple) and _FORMULA.match(text) else text


def to_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8, with a byte-order mark only where Excel needs one to show the text correctly."""
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(_guarded, row) for row in rows)
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")
