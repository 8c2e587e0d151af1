"""Raw tables from Python values: rows as dicts, typed objects or data frames. Parsed JSON takes the same way in."""

from collections.abc import Iterable, Mapping
from dataclasses import is_dataclass, replace
from itertools import islice
from typing import Any

from railga.errors import Fault, shown
from railga.names import key
from railga.system.limits import MAX_ROWS
from railga.tables.cells.values import is_blank
from railga.tables.raw.from_grid import to_parameters
from railga.tables.raw.grid import Grid, Source
from railga.tables.raw.table import RawInstance, RawParameter, RawTable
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


def add_table(raw: RawInstance, name: str, rows: Any) -> None:
    place = f"{raw.place}, {name}" if raw.place else name
    table, frame = RawTable(Source(place), name=name, place=place), frame_cells(rows)
    rows = rows if frame is None else frame[1]
    if isinstance(rows, str | bytes | Mapping) or not isinstance(rows, Iterable):
        raw.faults.append(Fault(source=place, value=shown(rows), message="is not a list of rows"))
        table = replace(table, is_spoilt=True)
    elif len(rows := list(islice(rows, MAX_ROWS + 1))) > MAX_ROWS:
        raw.faults.append(Fault(source=place, message=f"has more than {MAX_ROWS:,} rows"))
        table = replace(table, is_spoilt=True)
    elif frame is not None:
        headers = frame[0]
        for header in dict.fromkeys(header for header in headers if headers.count(header) > 1):
            raw.faults.append(Fault(source=place, column=header, message="is in the header twice"))
        filled = ((number, row) for number, row in enumerate(rows, 1) if not all(map(is_blank, row)))
        table = table.with_records([(n, dict(zip(headers, row, strict=True))) for n, row in filled], headers)
    else:
        records = []
        for number, row in enumerate(rows, 1):
            if (cells := cells_of(row)) is None:
                message, remedy = "is not a row", "give its values by column name"
                raw.faults.append(
                    Fault(source=place, row=number, value=shown(row), message=message, remedy=remedy)
                )
            else:
                records.append((number, cells))
        kept = {header for row in rows if isinstance(row, Row) for header, _ in row.extra}
        table = replace(table, kept=kept, meant=_typed_fields(rows)).with_records(records)
    raw.tables.append(table)


def _typed_fields(rows: list[object]) -> set[str]:
    """Of the columns that could be the user's own, those that a typed row fills."""
    kinds: set[type] = {type(row) for row in rows if isinstance(row, Row)}
    columns = (c for kind in kinds for c in columns_of(kind) if c.may_be_own)
    return {c.header for c in columns if any(getattr(row, c.field, None) is not None for row in rows)}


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


def frame_cells(value: Any) -> tuple[list[str], list[list[object]]] | None:
    """The headers and rows of a data frame, or `None` for anything else. Neither pandas nor polars is imported."""
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(value).__mro__}
    if ("polars", "LazyFrame") in kinds:
        return frame_cells(value.collect())
    if ("polars", "DataFrame") in kinds:
        return list(value.columns), [list(row) for row in value.fill_nan(None).iter_rows()]
    if ("pandas", "DataFrame") in kinds:
        if any(name is not None and name not in value.columns for name in value.index.names):
            value = value.reset_index(allow_duplicates=True)
        rows = value.astype(object).where(value.notna(), None).to_numpy().tolist()
        return [str(name) for name in value.columns], rows
    return None
