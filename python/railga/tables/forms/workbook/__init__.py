"""The workbook form: one sheet per table, `parameters` among them, in an xlsx, xls or ods file."""

import time
from collections.abc import Mapping

from railga.errors import refusal, shown, warn
from railga.names import key
from railga.spreadsheets.reading import send_sheets
from railga.system import limits
from railga.system.child_process import ChildDied, messages
from railga.tables.base import BaseInstance
from railga.tables.cells.numerals import Notation
from railga.tables.raw.from_grid import to_instance_table
from railga.tables.raw.grid import Grid, Source
from railga.tables.raw.table import RawInstance, RawTable
from railga.tables.schema import misspelt, tables_of
from railga.tables.validation.headers import warn_of_table

ENDINGS = (".xlsx", ".xls", ".ods")


def read_grids(data: bytes, place: str, decimal: str | None) -> dict[str, Grid]:
    """Each sheet that holds anything.

    A damaged workbook, or one stray cell in a far corner, can make calamine abort or take all memory, so it
    runs in a process of its own.
    """
    deadline = time.monotonic() + limits.MAX_WORKBOOK_SECONDS
    try:
        answers = list(messages(send_sheets, (data, place), lambda: time.monotonic() > deadline))
    except (ChildDied, MemoryError):
        answers = []
    if not answers:
        remedy = "look for a stray cell far from the tables, or save the tables as CSV"
        raise refusal(place, "is damaged, or too large to open", remedy)
    # Numbers that a spreadsheet holds as text follow no known convention.
    notation = Notation(decimal, point_is_usual=False)
    return {
        name: Grid(Source(f"{place}, sheet {name}", notation), rows, merged, hidden=hidden)
        for name, (rows, merged, hidden) in answers[0].items()
        if rows
    }


def only_grid(data: bytes, place: str, name: str, decimal: str | None, *, is_alone: bool = True) -> Grid:
    """The table `name` from a workbook: its one sheet, or else the sheet of that name.

    Where it `is_alone` in its workbook, any other sheet gets a warning.
    """
    grids = read_grids(data, place, decimal)
    if not grids:
        return Grid(Source(place), [])
    chosen = [sheet for sheet in grids if len(grids) == 1 or key(sheet) == key(name)]
    if len(chosen) != 1:
        message = f"has the sheets {', '.join(map(shown, grids))}"
        raise refusal(place, message, f"keep one, or name one {name}")
    if others := [shown(sheet) for sheet in grids if is_alone and sheet not in chosen]:
        warn(f"{place}: only the sheet {name} was read, not {', '.join(others)}")
    return grids[chosen[0]]


def add_tables(raw: RawInstance, grids: Mapping[str, Grid], declared: type[BaseInstance]) -> None:
    tables = {key(table.field): table for table in tables_of(declared)}
    absent = [table for name, table in tables.items() if name not in map(key, grids)]
    for name, grid in grids.items():
        place = grid.source.name
        if table := tables.get(key(name)):
            raw.tables.append(to_instance_table(name, grid, place, table.row_type, raw.faults))
        elif (like := misspelt(name, absent)) and not like.is_extension:
            raw.tables.append(RawTable.spoilt(name, grid.source))
        elif key(name) != "parameters":
            warn_of_table(f"{place}:", declared.problem, like)
