"""Raw tables from Python values: rows as dicts, typed objects or data frames. Parsed JSON takes the same way in."""

from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass
from itertools import islice

from railga.errors import Fault, shown
from railga.tables.cells.values import is_blank
from railga.tables.frames import frame_cells
from railga.tables.limits import MAX_ROWS
from railga.tables.names import key
from railga.tables.raw.from_grid import to_parameters
from railga.tables.raw.table import Grid, RawInstance, RawParameter, RawRow, RawTable, Source
from railga.tables.schema import Row, columns_of


def cells_of(row: object) -> dict[str, object] | None:
    """The cells of a dict or a typed object by header, or `None` if it is neither."""
    if isinstance(row, Mapping):
        return {name if isinstance(name, str) else shown(name): value for name, value in row.items()}
    if not is_dataclass(row) or isinstance(row, type):
        return None
    declared: type = type(row)
    # An empty extension must not hide the user's own column of that name.
    cells = {
        column.header: value
        for column in columns_of(declared)
        if (value := getattr(row, column.field)) is not None or not column.is_extension
    }
    return dict(row.extra) | cells if isinstance(row, Row) and row.extra else cells


def add_table(raw: RawInstance, name: str, rows: object) -> None:
    place = f"{raw.place}, {name}" if raw.place else name
    found: list[RawRow] | None = None
    if (frame := frame_cells(rows)) is not None and len(frame[1]) <= MAX_ROWS:
        headers, body = frame
        for header in dict.fromkeys(header for header in headers if headers.count(header) > 1):
            raw.faults.append(Fault(source=place, column=header, message="is in the header twice"))
        filled = ((number, row) for number, row in enumerate(body, 1) if not all(map(is_blank, row)))
        found = [RawRow(number, dict(zip(headers, row, strict=True))) for number, row in filled]
        raw.tables.append(RawTable(name, Source(place), place, found, list(dict.fromkeys(headers))))
        return
    rows = rows if frame is None else frame[1]
    if isinstance(rows, str | bytes | Mapping) or not isinstance(rows, Iterable):
        raw.faults.append(Fault(source=place, value=shown(rows), message="is not a list of rows"))
    elif len(rows := list(islice(rows, MAX_ROWS + 1))) > MAX_ROWS:
        raw.faults.append(Fault(source=place, message=f"has more than {MAX_ROWS:,} rows"))
    else:
        found = []
        for number, row in enumerate(rows, 1):
            if (cells := cells_of(row)) is not None:
                found.append(
                    RawRow(number, cells, dict(row.extra) if isinstance(row, Row) and row.extra else ())
                )
            else:
                remedy = "give its values by column name"
                fault = Fault(
                    source=place, row=number, value=shown(row), message="is not a row", remedy=remedy
                )
                raw.faults.append(fault)
    raw.tables.append(RawTable(name, Source(place), place, found))


def add_parameters(raw: RawInstance, parameters: object) -> None:
    place = f"{raw.place}, parameters" if raw.place else "parameters"
    if (frame := frame_cells(parameters)) is not None:
        grid = Grid(Source(place), list(enumerate([frame[0], *frame[1]])))
        entries = to_parameters(grid, place, raw)
        raw.parameters += (
            e for e in entries if (key(e.name), key(str(e.value))) != ("problem", key(raw.problem))
        )
        return
    cells = {} if parameters is None else cells_of(parameters)
    if cells is None:
        raw.faults.append(
            Fault(source=place, value=shown(parameters), message="does not map names to values")
        )
    raw.parameters += (RawParameter(name, value, Source(place)) for name, value in (cells or {}).items())
