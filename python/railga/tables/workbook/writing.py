"""Sheets as the bytes of an xlsx, xls or ods file. Text is always written as text, never as a formula."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from xml.sax.saxutils import escape, quoteattr

from railga.errors import Fault, InputError
from railga.tables.cells import cell_text
from railga.tables.sheets import Sheet

Cell = str | float | None
#: The most rows and columns of each format.
_SIZES = {".xlsx": (1_048_576, 16_384), ".xls": (65_536, 256), ".ods": (1_048_576, 16_384)}
_MOST_CHARACTERS = 32_766


def to_workbook(sheets: Mapping[str, Sheet], ending: str, place: str) -> bytes:
    grids = {name: list(_cells(sheet)) for name, sheet in sheets.items()}
    most_rows, most_columns = _SIZES[ending]
    for name, rows in grids.items():
        longest = max(len(cell) for row in rows for cell in row if isinstance(cell, str))
        if len(rows) > most_rows or len(rows[0]) > most_columns or longest > _MOST_CHARACTERS:
            message = f"cannot hold the table {name}: it has too many rows or columns, or too long a text"
            raise InputError(Fault(source=place, message=message, remedy="write JSON or a folder"))
    buffer = io.BytesIO()
    {".xlsx": _write_xlsx, ".xls": _write_xls, ".ods": _write_ods}[ending](buffer, grids)
    return buffer.getvalue()


def _cells(sheet: Sheet) -> Iterator[list[Cell]]:
    yield list(sheet.headers)
    for row in sheet.rows:
        yield [
            cell
            if cell is None or (isinstance(cell, int | float) and not isinstance(cell, bool))
            else cell_text(cell)
            for cell in row
        ]


def _write_xlsx(buffer: io.BytesIO, grids: Mapping[str, list[list[Cell]]]) -> None:
    import xlsxwriter

    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for name, rows in grids.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        # xlsxwriter takes <r>...</r> for its own markup. Readers trim the space.
                        safe = f"{cell} " if cell.endswith("</r>") else cell
                        sheet.write_string(number, column, safe, text if number else bold)
                    elif cell is not None and float(f"{cell:.16G}") == cell:
                        sheet.write_number(number, column, cell)
                    elif cell is not None:
                        # It writes 16 digits, and this number needs 17.
                        sheet.write_string(number, column, repr(cell))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
            sheet.autofit(420)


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


def _write_ods(buffer: io.BytesIO, grids: Mapping[str, list[list[Cell]]]) -> None:
    def cell_xml(cell: Cell) -> str:
        if cell is None:
            return "<table:table-cell/>"
        if not isinstance(cell, str):
            return f'<table:table-cell office:value-type="float" office:value="{cell!r}"/>'
        lines = (escape(line).replace("  ", " <text:s/>") for line in cell.split("\n"))
        paragraphs = "".join(f"<text:p>{line}</text:p>" for line in lines)
        return f'<table:table-cell office:value-type="string">{paragraphs}</table:table-cell>'

    def table_xml(name: str, rows: list[list[Cell]]) -> str:
        body = "".join(f"<table:table-row>{''.join(map(cell_xml, row))}</table:table-row>" for row in rows)
        columns = f'<table:table-column table:number-columns-repeated="{len(rows[0])}"/>'
        return f"<table:table table:name={quoteattr(name)}>{columns}{body}</table:table>"

    def declared(*names: str) -> str:
        return " ".join(f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in names)

    kind, prologue = (
        "application/vnd.oasis.opendocument.spreadsheet",
        '<?xml version="1.0" encoding="UTF-8"?>',
    )
    tables = "".join(table_xml(name, rows) for name, rows in grids.items())
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", kind, zipfile.ZIP_STORED)
        archive.writestr(
            "META-INF/manifest.xml",
            f'{prologue}<manifest:manifest {declared("manifest")} manifest:version="1.2">'
            f'<manifest:file-entry manifest:full-path="/" manifest:media-type="{kind}"/>'
            '<manifest:file-entry manifest:full-path="content.xml" manifest:media-type="text/xml"/>'
            "</manifest:manifest>",
        )
        archive.writestr(
            "content.xml",
            f'{prologue}<office:document-content {declared("office", "table", "text")} office:version="1.2">'
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
