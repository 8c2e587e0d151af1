"""Rows as an xlsx file.

XlsxWriter makes the workbook: its styles, panes, filters and column widths. It takes many times too long over the
cells of a large table, so those are written here, each distinct value of a column once.
"""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from html import escape

import xlsxwriter

Cell = str | float | None

#: The numbers of the styles, which XlsxWriter gives in the order of their first use.
_TEXT, _HEADER = 1, 2
#: In pixels.
_WIDEST_COLUMN, _DIGIT_WIDTH = 420, 7
#: The first byte of a character in UTF-8 has its width, and the others none.
_BYTE_WIDTHS = bytes(
    0 if 0x80 <= byte < 0xC0 else xlsxwriter.utility.xl_pixel_width(chr(byte)) for byte in range(256)
)
#: Stands for the number of a cell's row.
_ROW = "#"
_ROWS_AT_ONCE = 2000
#: Characters that are written as _x000D_, and text that would be taken for that.
_CODED = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


def write_xlsx(buffer: io.BytesIO, grids: Mapping[str, Sequence[Sequence[Cell]]]) -> None:
    """The first row of each grid holds its headers, and all its rows are as long."""
    texts: dict[str, int] = {}
    sheets = {name: _Sheet(rows, texts) for name, rows in grids.items()}
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets.values(), 1)}
    with (
        zipfile.ZipFile(_frame(sheets)) as frame,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in frame.namelist():
            content = frame.read(name).decode()
            with archive.open(name, "w") as part:
                if name in parts:
                    before, _, after = re.split("</?sheetData>", content)
                    part.write(f"{before}<sheetData>".encode())
                    part.writelines(map(str.encode, parts[name].row_elements()))
                    content = f"</sheetData>{after}"
                elif name == "xl/sharedStrings.xml":
                    before = content.partition(" count=")[0]
                    content = f"{before}>{''.join(map(_text_element, texts))}</sst>"
                part.write(content.encode())


class _Sheet:
    """`texts` numbers the texts of the whole workbook."""

    def __init__(self, rows: Sequence[Sequence[Cell]], texts: dict[str, int]) -> None:
        self.headers, self.rows = rows[0], rows[1:]
        letters = list(map(xlsxwriter.utility.xl_col_to_name, range(len(self.headers))))
        self._heading = "".join(
            _cell_element(letter, cell, _HEADER, texts)
            for letter, cell in zip(letters, self.headers, strict=True)
        )
        #: By column: the element for each of its values.
        self.columns = [
            {cell: _cell_element(letter, cell, _TEXT, texts) for cell in dict.fromkeys(column)}
            for letter, column in zip(letters, zip(*self.rows, strict=True), strict=False)
        ]

    def row_elements(self) -> Iterator[str]:
        yield f'<row r="1">{self._heading.replace(_ROW, "1")}</row>'
        element = dict.__getitem__
        for first in range(0, len(self.rows), _ROWS_AT_ONCE):
            yield "".join(
                f'<row r="{_ROW}">{"".join(map(element, self.columns, row))}</row>'.replace(_ROW, str(number))
                for number, row in enumerate(self.rows[first : first + _ROWS_AT_ONCE], first + 2)
            )


def _cell_element(letter: str, cell: Cell, text_style: int, texts: dict[str, int]) -> str:
    if isinstance(cell, str):
        return f'<c r="{letter}{_ROW}" s="{text_style}" t="s"><v>{texts.setdefault(cell, len(texts))}</v></c>'
    if cell is None:
        return ""
    return f'<c r="{letter}{_ROW}"><v>{repr(float(cell)).removesuffix(".0").upper()}</v></c>'


def _text_element(text: str) -> str:
    coded = escape(_CODED.sub(lambda found: f"_x{ord(found[0]):04X}_", text), quote=False)
    return (
        f"<si><t>{coded}</t></si>"
        if coded == coded.strip()
        else f'<si><t xml:space="preserve">{coded}</t></si>'
    )


def _frame(sheets: Mapping[str, _Sheet]) -> io.BytesIO:
    """The workbook with only the headers, and in the last row a cell as wide as the widest of each column."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for name, own in sheets.items():
            sheet, last = book.add_worksheet(name), len(own.rows)
            # Only a style that is used gets into the file.
            sheet.set_row(0, None, text)
            for place, header in enumerate(own.headers):
                sheet.write_string(0, place, header, bold)
            for place, column in enumerate(own.columns):
                if isinstance(widest := max(column, key=_width), str):
                    sheet.write_string(last, place, widest, text)
                elif widest is not None:
                    sheet.write_number(last, place, float(widest))
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, last, len(own.headers) - 1)
            sheet.autofit(_WIDEST_COLUMN)
    return buffer


def _width(cell: Cell) -> int:
    if not isinstance(cell, str):
        return -1 if cell is None else _DIGIT_WIDTH * len(repr(float(cell)))
    return max(map(_width, cell.split("\n"))) if "\n" in cell else sum(cell.encode().translate(_BYTE_WIDTHS))
