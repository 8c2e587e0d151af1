"""Sheets as the bytes of an xlsx, xls or ods file. Text is always written as text, never as a formula."""

import io
import math
from collections.abc import Iterator, Mapping
from itertools import chain

from railga.errors import refusal
from railga.tables.cells.values import cell_text
from railga.tables.forms.sheets import Sheet
from railga.tables.forms.workbook.ods_writing import Cell, write_ods

#: The most rows and columns of each format.
_SIZES = {".xlsx": (1_048_576, 16_384), ".xls": (65_536, 256), ".ods": (1_048_576, 16_384)}
_MOST_CHARACTERS = 32_766


def to_workbook(sheets: Mapping[str, Sheet], ending: str, place: str) -> bytes:
    grids = {name: list(_cells(sheet)) for name, sheet in sheets.items()}
    most_rows, most_columns = _SIZES[ending]
    for name, rows in grids.items():
        longest = max(len(cell) for cell in set(chain.from_iterable(rows)) if isinstance(cell, str))
        if len(rows) > most_rows or len(rows[0]) > most_columns or longest > _MOST_CHARACTERS:
            message = f"cannot hold the table {name}: it has too many rows or columns, or too long a text"
            raise refusal(place, message, "write JSON or a folder")
    buffer = io.BytesIO()
    {".xlsx": _write_xlsx, ".xls": _write_xls, ".ods": write_ods}[ending](buffer, grids)
    return buffer.getvalue()


def _cells(sheet: Sheet) -> Iterator[list[Cell]]:
    yield list(sheet.headers)
    for row in map(sheet.for_people, sheet.rows) if sheet.for_people else sheet.rows:
        yield [cell if cell is None or type(cell) is str else _cell(cell) for cell in row]


def _cell(value: object) -> Cell:
    """A number stays one if a spreadsheet can hold it, which it cannot a seed of 19 digits."""
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) <= 2**53:
        return value
    return None if value is None else cell_text(value)


def _write_xlsx(buffer: io.BytesIO, grids: Mapping[str, list[list[Cell]]]) -> None:
    from railga.spreadsheets.xlsx_writing import write_xlsx

    write_xlsx(buffer, grids)


def _write_xls(buffer: io.BytesIO, grids: Mapping[str, list[list[Cell]]]) -> None:
    import xlwt

    book = xlwt.Workbook()
    for name, rows in grids.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if cell is not None:
                    sheet.write(number, column, cell)
    book.save(buffer)
