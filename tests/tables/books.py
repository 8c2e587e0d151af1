"""Workbooks in each format, made as other programs make them, from rows written in a test."""

import csv
import io
import zipfile
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt
from xlsxwriter.utility import xl_cell_to_rowcol

ENDINGS = [".xlsx", ".xls", ".ods"]
PARAMETERS = """name,value
problem,train-design
train_start_cost,5
train_distance_cost,0
car_distance_cost,0
work_event_cost,0
missed_car_cost,2
"""
NETWORK = {
    "parameters": PARAMETERS,
    "yards": "id\nA\nB\nC\nD",
    "links": "from,to,distance\nA,B,1\nB,C,2\nC,D,3",
    "blocks": "id,origin,destination,cars,length,weight\nb,A,D,10,1,1",
}


@dataclass(frozen=True)
class Formula:
    text: str


def cells(text):
    """The rows of CSV text as a spreadsheet holds them once typed in."""

    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return Formula(cell[1:]) if cell.startswith("=") else cell

    return [list(map(typed, row)) for row in csv.reader(io.StringIO(text))]


def save_book(path, sheets, **merged):
    """`sheets` are CSV text. `merged` gives ranges by sheet, as in "A1:B1 C2:C4"; what they cover stays hidden."""
    areas = {
        name: [
            tuple(edge for corner in area.split(":") for edge in xl_cell_to_rowcol(corner))
            for area in merged.get(name, "").split()
        ]
        for name in sheets
    }
    save = {".xlsx": _save_xlsx, ".xls": _save_xls, ".ods": _save_ods}[path.suffix]
    save(path, {name: cells(text) for name, text in sheets.items()}, areas)
    return path


def rewrite(path, old, new):
    """Replaces text in the parts of an xlsx or ods file."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))
    return path


def _filled(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell != "")


def _save_xlsx(path, grids, areas):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in grids.items():
            sheet = book.add_worksheet(name)
            for row, column, cell in _filled(rows):
                sheet.write(row, column, f"={cell.text}" if isinstance(cell, Formula) else cell)
            # `merge_range` would write every cell of a huge range.
            sheet.merge += map(list, areas[name])


def _save_xls(path, grids, areas):
    book = xlwt.Workbook()
    for name, rows in grids.items():
        sheet = book.add_sheet(name)
        for row, column, cell in _filled(rows):
            sheet.write(row, column, xlwt.Formula(cell.text) if isinstance(cell, Formula) else cell)
        sheet.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in areas[name])
    book.save(path)


def _ods_cell(cell, row, column, areas):
    tag, attributes, shown = "table-cell", "", ""
    for top, left, bottom, right in areas:
        if (row, column) == (top, left):
            attributes = f' table:number-rows-spanned="{bottom - top + 1}"'
            attributes += f' table:number-columns-spanned="{right - left + 1}"'
        elif top <= row <= bottom and left <= column <= right:
            tag = "covered-table-cell"
    if isinstance(cell, Formula):
        attributes += f" table:formula={quoteattr('of:=' + cell.text)}"
    elif isinstance(cell, float):
        attributes += f' office:value-type="float" office:value="{cell}"'
    elif cell:
        attributes, shown = f'{attributes} office:value-type="string"', f"<text:p>{escape(cell)}</text:p>"
    return f"<table:{tag}{attributes}>{shown}</table:{tag}>"


def _save_ods(path, grids, areas):
    tables = ""
    for name, rows in grids.items():
        lines = (
            "".join(_ods_cell(cell, number, at, areas[name]) for at, cell in enumerate(row or [""]))
            for number, row in enumerate(rows)
        )
        body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
        tables += f'<table:table table:name="{name}">{body}</table:table>'
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("meta.xml", "<meta><generator>a test</generator></meta>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
