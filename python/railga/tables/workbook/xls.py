"""Finds the cells of an xls file whose formula failed, or was never calculated.

No library tells a formula from its result, so this walks the file's records, as [MS-XLS] describes them.
"""

import io
import struct
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from railga.tables.raw import Area
from railga.tables.workbook.findings import NOT_CALCULATED, Findings

_SHEET, _FORMULA, _FLAG_OR_ERROR = 0x0085, 0x0006, 0x0205
#: RecalcId and DBCell. Spreadsheet programs write at least one of the two, and xlwt writes neither.
_SIGNS_OF_CALCULATION = (0x01C1, 0x00D7)
_ERROR, _EMPTY_TEXT, _NO_NUMBER = 2, 3, b"\xff\xff"


def scan(data: bytes, names: Sequence[str]) -> Findings:
    """`names` are those of all the sheets, in their order."""
    from xlrd import compdoc, error_text_from_code

    document = compdoc.CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    starts, suspects, is_calculated = [], [], False
    for at, kind, body in _records(stream):
        if kind == _SHEET:
            starts.append(int.from_bytes(body[:4], "little"))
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
    for at, position, text in suspects:
        if text != NOT_CALCULATED or not is_calculated:
            row, column = struct.unpack("<HH", position)
            _, name = sheets[bisect_right(sheets, at, key=lambda sheet: sheet[0]) - 1]
            findings.failed[name].append((Area(row + 1, column, row + 1, column), text))
    return findings


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Each record's offset, type and content."""
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield at, kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
