"""From a grid of cells to a raw table: finding the header beneath titles, and the rows beneath the header."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from railga.errors import Fault, InputError, shown
from railga.tables.cells import cell_text, is_blank
from railga.tables.names import key
from railga.tables.raw import Grid, RawInstance, RawParameter, RawRow, RawTable
from railga.tables.schema import columns_by_key

_NAME_WORDS = ("name", "parameter", "parameters")
_VALUE_WORDS = ("value", "values")
PARAMETER_WORDS = (*_NAME_WORDS, *_VALUE_WORDS)
_MAX_TITLE_ROWS = 50


def header_words(row_type: Any) -> Collection[str]:
    return columns_by_key(row_type).keys()


def to_table(name: str, grid: Grid, place: str, words: Collection[str], faults: list[Fault]) -> RawTable:
    """The table whose header is the first row with most of `words`. What stands above it is a title."""
    if not grid.rows:
        faults.append(Fault(source=place, message="is empty", remedy="give it at least a header row"))
        return RawTable(name, grid.source, place, None)
    scores = [len(_keys(cells).intersection(words)) for _, cells in grid.rows[: _MAX_TITLE_ROWS + 1]]
    at = scores.index(max(scores))
    header_row, header_cells = grid.rows[at]
    headers = {index: cell_text(cell) for index, cell in _filled(header_cells).items()}
    body = [(number, _filled(cells)) for number, cells in grid.rows[at + 1 :]]
    for number, cells in grid.rows[:at]:
        if _looks_like_data(_filled(cells), headers, words):
            remedy = "move it below the header, or remove it"
            faults.append(Fault(source=place, row=number, message="stands above the header", remedy=remedy))
    if 0 not in headers and _is_row_counter([cells.get(0) for _, cells in body]):
        for _, filled in body:
            del filled[0]
    names = list(headers.values())
    for header in dict.fromkeys(header for header in names if names.count(header) > 1):
        faults.append(Fault(source=place, row=header_row, column=header, message="is in the header twice"))
    known = {index for index, header in headers.items() if key(header) in words}
    rows = []
    for number, filled in body:
        if stray := [cell for index, cell in filled.items() if index not in headers]:
            message = "is in a column without a header"
            remedy = "name the column, or quote the cell that holds a delimiter"
            faults.append(
                Fault(source=place, row=number, value=shown(stray[0]), message=message, remedy=remedy)
            )
        if known and known.isdisjoint(filled):
            continue  # Nothing but a note.
        rows.append(
            RawRow(number, {headers[index]: cell for index, cell in filled.items() if index in headers})
        )
    return RawTable(name, grid.source, place, rows, list(dict.fromkeys(names)), header_row)


def to_parameters(grid: Grid, place: str, faults: list[Fault]) -> list[RawParameter]:
    """The rows of a `name,value` table. Its header may be left out, and further columns are notes."""
    if not any(_is_parameter_header(cells) for _, cells in grid.rows[: _MAX_TITLE_ROWS + 1]):
        grid = Grid(grid.source, [(0, ("name", "value")), *grid.rows])
    table = to_table("parameters", grid, place, PARAMETER_WORDS, faults)
    name = next((header for header in table.headers or () if key(header) in _NAME_WORDS), "")
    value = next((header for header in table.headers or () if key(header) in _VALUE_WORDS), "")
    return [
        RawParameter(cell_text(row.cells.get(name)), row.cells.get(value), grid.source, row.number)
        for row in table.rows or ()
    ]


def with_problem(grid: Grid) -> RawInstance:
    """An instance begun from its parameters, one of which names the problem and so the other tables."""
    raw = RawInstance(grid.source.name, "")
    entries = to_parameters(grid, raw.place, raw.faults)
    named = {cell_text(entry.value) for entry in entries if key(entry.name) == "problem"}
    if len(named) != 1:
        remedy = "give one row such as problem,train-design"
        raise InputError(
            [*raw.faults, Fault(source=raw.place, message="must name one problem", remedy=remedy)]
        )
    raw.problem = named.pop()
    raw.parameters = [entry for entry in entries if key(entry.name) != "problem"]
    return raw


def _filled(cells: Sequence[object]) -> dict[int, object]:
    return {index: cell for index, cell in enumerate(cells) if not is_blank(cell)}


def _keys(cells: Sequence[object]) -> set[str]:
    return {key(cell) for cell in cells if isinstance(cell, str)}


def _is_parameter_header(cells: Sequence[object]) -> bool:
    return not (_keys(cells).isdisjoint(_NAME_WORDS) or _keys(cells).isdisjoint(_VALUE_WORDS))


def _looks_like_data(cells: Mapping[int, object], headers: Mapping[int, str], words: Collection[str]) -> bool:
    """Sorting a sheet together with its header leaves rows above it, and they must not pass for a title."""
    known = [index for index, header in headers.items() if key(header) in words]
    texts = [cell_text(cells[index]) for index in known if index in cells]
    prose = bool(texts) and " " in texts[0] and not any(text[0].isdigit() for text in texts)
    return len(texts) >= max(2, min(3, len(known))) and not prose


def _is_row_counter(cells: Sequence[object]) -> bool:
    """Data-frame libraries write the row index as a first column without a name."""
    return all(cell_text(cell).isdigit() for cell in cells)
