"""Any file that a recipe may name, as a frame."""

import json
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

from railga.errors import MAX_FAULTS_SHOWN, Fault, InputError, refusal, shown
from railga.importing import geojson, gis
from railga.importing.frame import Frame
from railga.names import key
from railga.railway.matrix import matrix_table
from railga.railway.totals import has_stem, labelled_rows
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import cell_text, id_or_none, is_blank, trim
from railga.tables.forms import delimited, json_form, workbook
from railga.tables.forms.text import decode, guessed_encoding, is_workbook, read_bytes
from railga.tables.raw.column import CHUNK, text_columns
from railga.tables.raw.from_grid import MAX_TITLE_ROWS, NAME_COLUMN, find_header, to_table
from railga.tables.raw.from_python import add_table
from railga.tables.raw.grid import Grid, Merges, Source
from railga.tables.raw.table import RawInstance

MAX_SOURCE_BYTES = 2**30
_Records = Iterator[tuple[int, list[str]]]


class NoSuchSheet(LookupError):
    """`args` are the sheets, or layers, that there are."""


@dataclass(frozen=True)
class Request:
    """`words` are the keys of the headers to read; without any, all are read.

    A table that lacks some of the headers `ends` may be a matrix, whose labels are `yards`, if those are known.
    """

    words: Collection[str] = ()
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    ends: Collection[str] = ()
    yards: Collection[str] = ()
    #: Labels of a matrix that the recipe skips at both ends, and so may be totals.
    skipped: Collection[str] = ()
    #: Whether the recipe names the projection, so that a map's points are not yet converted.
    has_crs: bool = False
    #: For a table that has none.
    headers: Sequence[str] = ()

    def wants(self, header: str) -> bool:
        return not self.words or key(header) in self.words


class Sources:
    """Opens each workbook once."""

    def __init__(self) -> None:
        self.paths: dict[Path, None] = {}
        #: Those that had to be guessed.
        self.encodings: dict[Path, str] = {}
        self._books: dict[Path, dict[str, Grid]] = {}

    def frame(self, path: Path, request: Request) -> Frame:
        """Raises `InputError`, or `NoSuchSheet`."""
        self.paths[path], place = None, str(path)
        if gis.is_gis(path):
            layer = _chosen(gis.layers(path), request.sheet)
            return gis.read(path, layer, request.words, request.decimal, request.encoding, request.has_crs)
        data = b"" if path in self._books else read_bytes(path, MAX_SOURCE_BYTES)
        if is_workbook(data):
            self._books[path] = workbook.read_grids(data, place, None)
        if path in self._books:
            grid = self._books[path][_chosen(list(self._books[path]), request.sheet)]
            source = replace(grid.source, notation=replace(grid.source.notation, stated=request.decimal))
            return replace(_from_grid(replace(grid, source=source), request), hidden=grid.hidden)
        if request.encoding is None and (guessed := guessed_encoding(data, place)):
            self.encodings[path] = guessed
        text = decode(data, place, request.encoding or self.encodings.get(path))
        del data
        ending, begins = path.suffix.lower(), text[:1000].lstrip().startswith(("{", "["))
        if ending in (".json", ".geojson") or (begins and ending not in (".csv", ".tsv")):
            return _from_json(text, Source(place, Notation(request.decimal)), request)
        if request.sheet is not None:
            raise NoSuchSheet
        return _from_text(text, place, request)


def _chosen(sheets: list[str], name: str | None) -> str:
    found = (
        sheets if name is None else [name] * (name in sheets) or [s for s in sheets if key(s) == key(name)]
    )
    if len(found) != 1:
        raise NoSuchSheet(*sheets)
    return found[0]


def _header(grid: Grid, words: Collection[str]) -> tuple[int, dict[int, str], Collection[str]]:
    """Its position and headers, and the words that find it. If none of `words` does, it is the first widest row."""
    at, cells = find_header(grid, Merges(grid), words)
    if not any(key(cell_text(cell)) in words for cell in cells.values()):
        top = ([cell for cell in row if not is_blank(cell)] for _, row in grid.rows[: MAX_TITLE_ROWS + 1])
        texts = [[cell for cell in row if isinstance(cell, str)] for row in top]
        widest = max(map(len, texts))
        words = {key(cell) for cell in next(row for row in texts if 2 * len(row) > widest or not widest)}
        at, cells = find_header(grid, Merges(grid), words)
    return at, {index: cell_text(cell) for index, cell in cells.items()}, words


def _as_matrix(top: Grid, whole: Callable[[], Grid], request: Request) -> Frame | None:
    """`top` is enough of the grid to tell. The rows' own labels count as yards: later steps judge them."""
    if set(request.ends) <= set(map(key, _header(top, request.words)[1].values())):
        return None
    firsts = (next((cell for cell in cells if not is_blank(cell)), None) for _, cells in top.rows[1:])
    yards = {*filter(None, map(id_or_none, firsts)), *request.yards}
    top = replace(top, rows=top.rows[: 2 * MAX_TITLE_ROWS])
    known = next(
        (each for each in (request.yards, yards) if matrix_table("", top, "", each, [], strict=False)), None
    )
    if known is None:
        return None
    faults: list[Fault] = []
    table = matrix_table("", whole(), top.source.name, known, faults, strict=False, skipped=request.skipped)
    if faults:
        raise InputError(faults)
    return None if table is None else Frame.of_table(table, lambda _: True)


def _from_grid(grid: Grid, request: Request) -> Frame:
    if request.headers:
        left = min(next(at for at, cell in enumerate(cells) if cell != "") for _, cells in grid.rows)
        grid = replace(grid, rows=[(0, [*[""] * left, *request.headers]), *grid.rows])
    if (matrix := _as_matrix(grid, lambda: grid, request)) is not None:
        return matrix
    faults: list[Fault] = []
    table = to_table("", grid, grid.source.name, _header(grid, request.words)[2], faults, foreign=True)
    if faults:
        raise InputError(faults)
    return Frame.of_table(table, request.wants)


def _from_text(text: str, place: str, request: Request) -> Frame:
    source, text, delimiter = delimited.dialect(text, place, request.words, request.decimal)
    swallowed: list[tuple[int, int]] = []
    records = delimited.records(text, delimiter, place, lambda *span: swallowed.append(span))
    head = [(0, list(request.headers))] * bool(request.headers) + list(islice(records, 2 * MAX_TITLE_ROWS))
    top = Grid(source, delimited.grid_rows(head))
    if not top.rows:
        raise refusal(place, "is empty")
    matrix = _as_matrix(top, lambda: Grid(source, delimited.grid_rows(chain(head, records))), request)
    if matrix is not None:
        return replace(matrix, swallowed=swallowed)
    at, headers, words = _header(top, request.words)
    faults: list[Fault] = []
    to_table("", replace(top, rows=top.rows[: at + 1]), place, words, faults, foreign=True)
    line = top.rows[at][0]
    width = next(len(record) for number, record in head if number == line)
    body: _Records = chain((entry for entry in head if entry[0] > line), records)
    wanted = {index: name for index, name in headers.items() if request.wants(name)}
    totals: dict[str, list[int]] = {}
    # Few files need the look at every cell. A header such as Total tons is no sign of a total.
    if not {"cars", "volume"}.isdisjoint(request.words) and has_stem(text.split("\n", line)[-1]):
        body = _noting_totals(body, totals)
    numbers, columns = text_columns(_refusing_strays(body, width, place, faults), wanted)
    columns = {header: cells.map(delimited.cleaned) for header, cells in columns.items()}
    if faults:
        raise InputError(faults)
    return Frame(
        source, list(dict.fromkeys(headers.values())), numbers, columns, totals=totals, swallowed=swallowed
    )


def _noting_totals(body: _Records, totals: dict[str, list[int]]) -> _Records:
    while chunk := list(islice(body, CHUNK)):
        for label, rows in labelled_rows(chunk).items():
            totals.setdefault(label, []).extend(rows)
        yield from chunk


def _refusing_strays(body: _Records, width: int, place: str, faults: list[Fault]) -> _Records:
    for line, row in body:
        if (
            len(row) > width
            and (stray := next(filter(trim, row[width:]), None))
            and len(faults) < MAX_FAULTS_SHOWN
        ):
            message = "is beyond the last header"
            faults.append(
                Fault(source=place, row=line, value=shown(stray), message=message, remedy=NAME_COLUMN)
            )
        yield line, row


def _from_json(text: str, source: Source, request: Request) -> Frame:
    """GeoJSON, a list of rows, or an object that holds such lists."""
    features = geojson.Features(source, request.wants)
    try:
        document = json.loads(text, object_hook=features.take)
    except json.JSONDecodeError as error:
        raise refusal(source.name, json_form.syntax_message(error)) from None
    except (RecursionError, ValueError):
        raise refusal(source.name, "is nested too deep, or holds a huge number") from None
    if geojson.is_map(document):
        if request.sheet is not None:
            raise NoSuchSheet
        return features.frame(document, request.has_crs)
    if isinstance(document, dict):
        document = document[
            _chosen([name for name in document if isinstance(document[name], list)], request.sheet)
        ]
    raw = RawInstance(source.name, "")
    add_table(raw, request.sheet or "rows", document)
    if raw.faults:
        raise InputError(raw.faults)
    return Frame.of_table(replace(raw.tables[0], source=source), request.wants)
