"""Between CSV text and a grid of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from railga.errors import Fault, InputError, refusal, warn
from railga.names import key
from railga.system.limits import MAX_COLUMNS, MAX_ROWS
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import cell_text, trim
from railga.tables.raw.grid import Grid, Source

_DELIMITERS = ",;\t|"
_ROWS_SAMPLED = 60
_EXCEL_HINT = re.compile(r'"?sep=(.)"?(?=[\r\n])', re.IGNORECASE)
# A spreadsheet would run such text as a formula, so it is written behind an apostrophe.
_FORMULA = re.compile(r"'*[=+\-@]")


def read_grid(text: str, place: str, words: Collection[str], decimal: str | None) -> Grid:
    source, text, delimiter = dialect(text, place, words, decimal)
    return Grid(source, grid_rows(records(text, delimiter, place)), is_trimmed=True)


def dialect(text: str, place: str, words: Collection[str], decimal: str | None) -> tuple[Source, str, str]:
    """The source, its text, and the delimiter that brings out most of `words`, the keys of the expected headers."""
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() :]
    delimiter = max(_DELIMITERS, key=lambda candidate: _score(text[:100_000], candidate, words))
    return Source(place, Notation(decimal, point_is_usual=delimiter == ",")), text, delimiter


def _score(text: str, delimiter: str, words: Collection[str]) -> tuple[int, ...]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice(filter(None, reader), _ROWS_SAMPLED))
    found = {key(cell) for row in rows for cell in row[:MAX_COLUMNS]}
    if known := sum(word in found for word in words):
        return known, sum(len(row) > 1 for row in rows)
    # With no header to go by, the right delimiter gives most rows one width.
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return 0, *max(((count, width) for width, count in widths.items()), default=(0, 0))


def grid_rows(found: Iterable[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    rows = []
    for line, record in found:
        line_text = "".join(record)
        cells = list(map(str.strip if line_text.isascii() and "'" not in line_text else cleaned, record))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((line, cells))
    return rows


def swallowed_text(place: str, line: int, lines: int) -> str:
    return (
        f"{place}, row {line}: a cell in quotation marks spans what look like {lines:,} more rows, which were not "
        'read as rows; if the marks mean "as above", type the value in their place'
    )


def _swallowed(record: Sequence[str], delimiter: str) -> int:
    """How many lines of its cells seem to be rows.

    They have about as many delimiters as so many rows would; or, however short the rows are, each quotation mark
    stood alone in a cell.
    """
    found, width, edges = 0, len(record) - 1, (delimiter, "\r", "\n")
    for cell in record:
        lines = sum(bool(line.strip()) for line in f"-{cell}-".splitlines()) - 1
        is_full = abs(cell.count(delimiter) - lines * width) <= (lines * width) // 4
        is_bare = cell.startswith(edges) and cell.endswith(edges) and cell.count(delimiter) >= lines
        if lines and width and (is_full or is_bare):
            found += lines
    return found


def records(
    text: str, delimiter: str, place: str, on_swallowed: Callable[[int, int], object] | None = None
) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything, uncleaned, each with the line on which it starts.

    `on_swallowed` takes such a line, and how many rows a pair of stray quotation marks there seems to hold. Without
    it, that is a warning.
    """
    line, count, strict = 1, 0, True
    while True:
        # From bytes, since `StringIO` would take four for each character.
        lines = io.TextIOWrapper(
            io.BytesIO(text.encode(errors="surrogatepass")), "utf-8", "surrogatepass", ""
        )
        skipped = line - 1
        reader = csv.reader(
            islice(lines, skipped, None), delimiter=delimiter, skipinitialspace=True, strict=strict
        )
        try:
            for record in reader:
                if not strict and any("\n" in cell or "\r" in cell for cell in record):
                    raise csv.Error("a quoted cell runs on")
                if any(record):
                    if count > MAX_ROWS or (
                        len(record) > MAX_COLUMNS and any(map(trim, record[MAX_COLUMNS:]))
                    ):
                        message = f"is beyond the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
                        raise refusal(place, message, row=line)
                    count += 1
                    if skipped + reader.line_num > line and (rows := _swallowed(record, delimiter)):
                        if on_swallowed is None:
                            warn(swallowed_text(place, line, rows))
                        else:
                            on_swallowed(line, rows)
                    yield line, record
                line = skipped + reader.line_num + 1
            return
        except csv.Error as error:
            # Text after a closing quote is harmless, provided that no stray quote has swallowed a line.
            if not strict or "expected after" not in str(error):
                remedy = "look for a quotation mark that is never closed"
                fault = Fault(source=place, row=line, message=f"is not valid CSV ({error})", remedy=remedy)
                raise InputError(fault) from None
            strict = False


def cleaned(cell: str) -> str:
    cell = trim(cell)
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
