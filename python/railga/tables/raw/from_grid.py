"""From a grid of cells to a raw table: finding the header beneath titles, and the rows beneath the header."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import replace

from railga.errors import Fault, InputError, rows_text, warn
from railga.names import key
from railga.spreadsheets.cells import Area, FailedCell
from railga.tables.cells.values import cell_text, is_blank, shown_cell
from railga.tables.raw.column import text_columns
from railga.tables.raw.grid import Grid, Merges
from railga.tables.raw.table import RawInstance, RawParameter, RawTable
from railga.tables.schema import Row, columns_by_key

_NAME_WORDS = ("name", "parameter", "parameters")
_VALUE_WORDS = ("value", "values")
PARAMETER_WORDS = (*_NAME_WORDS, *_VALUE_WORDS)
MAX_TITLE_ROWS = 50
NAME_COLUMN = "name the column, or quote the cell that holds a delimiter"


def header_words(row_type: type) -> Collection[str]:
    return columns_by_key(row_type).keys()


def to_instance_table(name: str, grid: Grid, place: str, row_type: type, faults: list[Fault]) -> RawTable:
    """Traffic without the headers of its two ends may be a matrix, and stays a grid."""
    words = header_words(row_type)
    warn_of_hidden(grid)
    if issubclass(row_type, Row) and row_type._may_be_matrix and grid.rows:
        headers = _keys(find_header(grid, Merges(grid), words)[1].values())
        if not {"origin", "destination"} <= headers:
            return RawTable(grid.source, name=name, place=place, is_spoilt=True, grid=grid)
    return to_table(name, grid, place, words, faults)


def warn_of_hidden(grid: Grid) -> None:
    """A filter is as often left on by mistake as meant, so it decides nothing."""
    if hidden := [number for number, _ in grid.rows if number in grid.hidden]:
        message = f"{grid.source.name}: what is hidden was read too ({rows_text(hidden)}); to leave it out, delete it"
        warn(message)


def to_table(
    name: str, grid: Grid, place: str, words: Collection[str], faults: list[Fault], *, foreign: bool = False
) -> RawTable:
    """The table whose header is the first row with most of `words`. What stands above it is a title.

    Of a `foreign` table only the columns in `words` matter, and its notes count as rows.
    """
    if not grid.rows:
        faults.append(Fault(source=place, message="is empty", remedy="give it at least a header row"))
        return RawTable.spoilt(name, grid.source, place)
    merges = Merges(grid)
    at, header_cells = find_header(grid, merges, words)
    header_row = grid.rows[at][0]
    headers = {index: cell_text(cell) for index, cell in header_cells.items()}
    faults += (
        _failure(cell, place, header_row) for cell in header_cells.values() if isinstance(cell, FailedCell)
    )
    for number, cells in grid.rows[:at]:
        own = filled_cells(cells)
        in_header = any(area.bottom >= header_row and area.left in headers for area in merges.areas(number))
        if (
            len(own) > 1
            and not in_header
            and _looks_like_data(merges.spread(number, own, headers, 0), headers, words)
        ):
            remedy = "move it below the header, or remove it"
            faults.append(Fault(source=place, row=number, message="stands above the header", remedy=remedy))
    names = list(headers.values())
    for header in dict.fromkeys(header for header in names if names.count(header) > 1):
        if not foreign or key(header) in words:
            faults.append(
                Fault(source=place, row=header_row, column=header, message="is in the header twice")
            )
    known = {index for index, header in headers.items() if key(header) in words}
    below = grid.rows[at + 1 :]
    table = RawTable(grid.source, list(dict.fromkeys(names)), name=name, place=place, header_row=header_row)
    if grid.is_trimmed and max(headers) < len(names) and all(len(row) <= len(names) for _, row in below):
        # Every cell has a header.
        numbers, columns = text_columns(below, headers)
        table = replace(table, numbers=numbers, columns=columns)
        return table if foreign or not known else table.take(table.filled_rows(headers[i] for i in known))
    body = _body(below, merges, header_row, headers, known, place)
    if 0 not in headers and _is_row_counter([cells.get(0) for _, cells, _ in body]):
        for _, filled, _ in body:
            del filled[0]
    rows = []
    for number, filled, is_note in body:
        if not foreign and not filled.keys() <= headers.keys():
            stray = [cell for index, cell in filled.items() if index not in headers]
            message = "is in a column without a header"
            faults.append(
                Fault(
                    source=place, row=number, value=shown_cell(stray[0]), message=message, remedy=NAME_COLUMN
                )
            )
        if foreign or not is_note:
            rows.append(
                (number, {headers[index]: cell for index, cell in filled.items() if index in headers})
            )
    return table.with_records(rows, names)


def find_header(grid: Grid, merges: Merges, words: Collection[str]) -> tuple[int, dict[int, object]]:
    """Its position and cells. Of a header in several rows, joined by merged cells, the lowest row counts."""
    rows = [
        merges.from_above(number) | filled_cells(cells) for number, cells in grid.rows[: MAX_TITLE_ROWS + 1]
    ]
    scores = [len(_keys(cells.values()).intersection(words)) for cells in rows]
    at = scores.index(max(scores))
    while at + 1 < len(rows) and 0 < scores[at + 1] == scores[at] and merges.from_above(grid.rows[at + 1][0]):
        at += 1
    return at, dict(sorted(rows[at].items()))


def _body(
    rows: Sequence[tuple[int, Sequence[object]]],
    merges: Merges,
    header_row: int,
    headers: Mapping[int, str],
    known: Set[int],
    place: str,
) -> list[tuple[int, dict[int, object], bool]]:
    """Each row's number and cells, and whether it is nothing but a note."""
    wide = [area for area in merges.areas(header_row) if area.left < area.right]
    body, banners = [], []
    for number, cells in rows:
        own = filled_cells(cells)
        if not wide and not merges.areas(number):
            body.append((number, own, bool(known) and known.isdisjoint(own)))
            continue
        filled = _under_wide_headers(merges.spread(number, dict(own), headers, header_row), wide)
        own = _under_wide_headers(own, wide)
        across = merges.banner(number, own, headers) if known.isdisjoint(merges.from_above(number)) else []
        # A yard may well be named by its id.
        if len(across) > 1 and {key(headers[index]) for index in across} != {"id", "name"}:
            banners += [number] * (not known.isdisjoint(across))
            continue
        starts = [area for area in merges.areas(number) if area.top == number]
        is_data = not known.isdisjoint(own) or any(
            a.left <= index <= a.right for a in starts for index in known
        )
        body.append((number, filled, bool(known) and not is_data))
    if banners:
        message = f"{place}, {rows_text(banners)}: text merged across the columns was taken for a note, and not read"
        warn(message)
    return body


def _under_wide_headers(cells: dict[int, object], wide: Sequence[Area]) -> dict[int, object]:
    """A header merged across columns names one value, which may stand in any of them."""
    for area in wide:
        for index in [index for index in cells if area.left < index <= area.right]:
            if cells.setdefault(area.left, cells[index]) == cells[index]:
                del cells[index]
    return cells


def to_parameters(grid: Grid, place: str, raw: RawInstance) -> list[RawParameter]:
    """The rows of a `name,value` table, whose header may be left out. `raw` takes its faults and further columns."""
    warn_of_hidden(grid)
    merges, top = Merges(grid), grid.rows[: MAX_TITLE_ROWS + 1]
    if not any(_is_parameter_header([*cells, *merges.from_above(number).values()]) for number, cells in top):
        grid = replace(grid, rows=[(0, ("name", "value")), *grid.rows])
    table = to_table("parameters", grid, place, PARAMETER_WORDS, raw.faults)
    name = next((header for header in table.headers if key(header) in _NAME_WORDS), "")
    value = next((header for header in table.headers if key(header) in _VALUE_WORDS), "")
    raw.parameter_notes += (header for header in table.headers if header not in (name, value))
    entries = []
    for number, cells in table.records():
        if isinstance(label := cells.get(name), FailedCell):
            raw.faults.append(_failure(label, place, number))
        else:
            entries.append(RawParameter(cell_text(label), cells.get(value), grid.source, number))
    return entries


def stated_text(cell: object, place: str, row: int | None) -> str:
    """The text of a cell on which all further reading depends."""
    if isinstance(cell, FailedCell):
        raise InputError(_failure(cell, place, row))
    return cell_text(cell)


def with_problem(grid: Grid) -> RawInstance:
    """An instance begun from its parameters, one of which names the problem and so the other tables."""
    raw = RawInstance(grid.source.name, "")
    entries = to_parameters(grid, raw.place, raw)
    named = {
        stated_text(entry.value, raw.place, entry.row) for entry in entries if key(entry.name) == "problem"
    }
    if len(named) != 1:
        remedy = "give one row such as problem,train-design"
        raise InputError(
            [*raw.faults, Fault(source=raw.place, message="must name one problem", remedy=remedy)]
        )
    raw.problem = named.pop()
    raw.parameters = [entry for entry in entries if key(entry.name) != "problem"]
    return raw


def _failure(cell: FailedCell, place: str, row: int | None) -> Fault:
    message, remedy = cell.complaint
    return Fault(source=place, row=row, value=shown_cell(cell), message=message, remedy=remedy)


def filled_cells(cells: Sequence[object]) -> dict[int, object]:
    return {
        index: cell
        for index, cell in enumerate(cells)
        if (cell.strip() if type(cell) is str and cell.isascii() else not is_blank(cell))
    }


def _keys(cells: Iterable[object]) -> set[str]:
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
