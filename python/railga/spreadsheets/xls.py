"""The findings in an xls file.

No library tells a formula from its result, so this walks the file's records, as [MS-XLS] describes them.
"""

import io
import struct
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from railga.spreadsheets.cells import Area
from railga.spreadsheets.findings import NOT_CALCULATED, Findings, digit_pattern, padded_text

_SHEET, _FORMULA, _FLAG_OR_ERROR, _ROW, _FORMAT = 0x0085, 0x0006, 0x0205, 0x0208, 0x041E
_IS_HIDDEN = 0x20
#: RecalcId and DBCell. Spreadsheet programs write at least one of the two, and xlwt writes neither.
_SIGNS_OF_CALCULATION = (0x01C1, 0x00D7)
_ERROR, _EMPTY_TEXT, _NO_NUMBER = 2, 3, b"\xff\xff"


def scan(data: bytes, names: Sequence[str]) -> Findings:
    """`names` are those of all the sheets, in their order."""
    from xlrd import compdoc, error_text_from_code

    document = compdoc.CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    starts, suspects, hidden, is_calculated, has_patterns = [], [], [], False, False
    for at, kind, body in _records(stream):
        if kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
        elif kind == _ROW and body[12] & _IS_HIDDEN:
            hidden.append((at, int.from_bytes(body[:2], "little") + 1))
        elif kind == _FORMAT:
            code = body[5:].decode("utf-16le" if body[4:5] == b"\1" else "latin-1", "ignore")
            has_patterns |= bool(digit_pattern(code))
        elif kind in _SIGNS_OF_CALCULATION:
            is_calculated = True
        elif kind == _FLAG_OR_ERROR and body[7]:
            suspects.append((at, body[:4], error_text_from_code.get(body[6], "#N/A")))
        elif kind == _FORMULA:
            result = body[6:14]
            if result.endswith(_NO_NUMBER) and result[0] == _ERROR:
                suspects.append((at, body[:4], error_text_from_code.get(result[2], "#N/A")))
            elif not any(result) or (result.endswith(_NO_NUMBER) and result[0] == _EMPTY_TEXT):
                suspects.append((at, body[:4], NOT_CALCULATED))

    findings, sheets = Findings(), sorted(zip(starts, names, strict=True))

    def sheet_at(at: int) -> str:
        return sheets[bisect_right(sheets, at, key=lambda sheet: sheet[0]) - 1][1]

    for at, row in hidden:
        findings.hidden[sheet_at(at)].append(range(row, row + 1))
    if has_patterns:
        _find_padded(data, findings)
    for at, position, text in suspects:
        if text != NOT_CALCULATED or not is_calculated:
            row, column = struct.unpack("<HH", position)
            findings.failed[sheet_at(at)].append((Area(row + 1, column, row + 1, column), text))
    return findings


def _find_padded(data: bytes, findings: Findings) -> None:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    patterns = [digit_pattern(book.format_map[style.format_key].format_str or "") for style in book.xf_list]
    for sheet in book.sheets():
        for row, cells in enumerate(sheet.get_rows(), 1):
            for column, cell in enumerate(cells):
                pattern = cell.ctype == xlrd.XL_CELL_NUMBER and patterns[cell.xf_index]
                if pattern and (text := padded_text(cell.value, pattern)):
                    findings.padded[sheet.name].append((Area(row, column, row, column), text))


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Each record's offset, type and content."""
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield at, kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
