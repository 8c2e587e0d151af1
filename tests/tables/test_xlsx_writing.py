"""The cells of an xlsx file are railga's own work, and come out as XlsxWriter would have made them."""

import io
import re
import zipfile

import pytest
import xlsxwriter

from railga.spreadsheets import xlsx_writing

GRIDS = {
    "a": [
        ["id", "note", "cars"],
        ["#1", " a<&\r\nWWWWWWWW", 1],
        ["東京é", None, 1e-7],
        ["_x0041_", "", -2.5],
        ["#1", "cars", "many"],
        ["x" * 300, None, None],
    ],
    "empty": [["id"]],
}


def plain(grids):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for name, rows in grids.items():
            sheet = book.add_worksheet(name)
            sheet.set_row(0, None, text)
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, place, cell, text if number else bold)
                    elif cell is not None:
                        sheet.write_number(number, place, cell)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
            sheet.autofit(420)
    return buffer


def parts(buffer):
    """With each text in its cell, and without what a row says of itself."""
    with zipfile.ZipFile(buffer) as archive:
        found = {name: archive.read(name).decode() for name in archive.namelist() if "docProps" not in name}
    texts = re.findall("<si>(.*?)</si>", found.pop("xl/sharedStrings.xml"), re.DOTALL)
    found = {name: re.sub(r'(<row r="\d+")[^>]*', r"\1", part) for name, part in found.items()}
    return {
        name: re.sub(r'(?<=t="s"><v>)\d+', lambda n: texts[int(n[0])], part) for name, part in found.items()
    }


@pytest.mark.parametrize("grids", [GRIDS, {"a": [["cars"], ["x"], [1234567.5]]}])
def test_a_workbook_is_what_the_library_makes(grids, monkeypatch):
    monkeypatch.setattr(xlsx_writing, "_ROWS_AT_ONCE", 2)
    xlsx_writing.write_xlsx(buffer := io.BytesIO(), grids)
    floats = {
        name: [[float(cell) if isinstance(cell, int) else cell for cell in row] for row in rows]
        for name, rows in grids.items()
    }
    assert parts(buffer) == parts(plain(floats))


def test_the_library_is_not_given_every_cell(monkeypatch):
    calls = []
    monkeypatch.setattr(xlsxwriter.worksheet.Worksheet, "write_number", lambda *cell: calls.append(cell))
    xlsx_writing.write_xlsx(io.BytesIO(), {"a": [["cars"], *([number] for number in range(100))]})
    assert len(calls) == 1
