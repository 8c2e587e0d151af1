"""Finds the cells whose formula failed, or was never worked out.

calamine reads those as empty, and an empty limit is no limit. Given their text (`#REF!`), they are refused
wherever a number is needed.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

#: The sheet, the row and column from 0, and what the cell shows.
Failed = Iterator[tuple[str, int, int, str]]
UNCOMPUTED = "#NOT CALCULATED"


def failed_cells(data: bytes) -> Failed:
    if not data.startswith(b"PK"):
        yield from _in_xls(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        yield from _in_ods(archive) if "content.xml" in archive.namelist() else _in_xlsx(archive)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _in_xls(data: bytes) -> Failed:
    import xlrd

    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets():
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    yield (
                        sheet.name,
                        row,
                        column,
                        xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A"),
                    )


def _in_xlsx(archive: zipfile.ZipFile) -> Failed:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {entry.get("Id"): posixpath.join("/xl", entry.get("Target", ""))[1:] for entry in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        xml = archive.read(parts[_attributes(sheet)["id"]])
        if not re.search(rb"""t=["']e["']|<(\w+:)?f[ >/]""", xml):
            continue
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if _local(element.tag) == "row":
                row, column = int(element.get("r", row + 2)) - 1, -1
                for cell in element.iterfind("{*}c"):
                    column = _column(cell.get("r", "")) if "r" in cell.attrib else column + 1
                    value, kind = cell.findtext("{*}v"), cell.get("t")
                    if kind == "e" or (cell.find("{*}f") is not None and not value and kind != "str"):
                        yield sheet.get("name", ""), row, column, value or UNCOMPUTED
                element.clear()


def _column(reference: str) -> int:
    letters = reference.rstrip("0123456789").upper()
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _in_ods(archive: zipfile.ZipFile) -> Failed:
    xml = archive.read("content.xml")
    if b"formula" not in xml:
        return
    for table in ElementTree.fromstring(xml).iterfind(".//{*}table"):
        row = 0
        for line in table.iterfind(".//{*}table-row"):
            column = 0
            for cell in line:
                found = _attributes(cell)
                if "formula" in found and found.get("value-type", "error") == "error":
                    yield (
                        _attributes(table)["name"],
                        row,
                        column,
                        "".join(cell.itertext()).strip() or UNCOMPUTED,
                    )
                column += int(found.get("number-columns-repeated", 1))
            row += int(_attributes(line).get("number-rows-repeated", 1))
