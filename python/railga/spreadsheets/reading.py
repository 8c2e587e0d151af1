"""From a workbook's bytes to the rows of its sheets. Runs in a child process."""

import io
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from contextlib import suppress

from railga.errors import InputError, refusal
from railga.spreadsheets import ods, xls, xlsx
from railga.spreadsheets.cells import Area, PaddedNumber, refused
from railga.spreadsheets.findings import NOT_CALCULATED, Findings
from railga.system import limits
from railga.system.child_process import Send

Rows = dict[int, list[object]]
# On merely opening a file, LibreOffice keeps the 0 that a library stored as the result.
_RECALCULATE = (
    "type the value, or recalculate everything (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save"
)


def send_sheets(send: Send, data: bytes, place: str) -> None:
    """Sends each sheet's numbered rows, merged ranges and hidden rows, by its name."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    _limit_memory()
    try:
        _refuse_large_archive(data, place)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        findings, sheets = _scan(data, book.sheet_names), {}
        for name in (meta.name for meta in book.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet):
            sheet, sheet_place = book.get_sheet_by_name(name), f"{place}, sheet {name}"
            top, left = sheet.start or (0, 0)
            _refuse_large_sheet(top + sheet.height, left + sheet.width, sheet_place)
            rows: Rows = {
                number: [*[""] * left, *row]
                for number, row in enumerate(sheet.to_python(), top + 1)
                if any(c != "" for c in row)
            }
            for area, text in findings.padded[name]:
                _mark_padded(rows, area, text)
            for area, text in findings.failed[name]:
                _refuse_large_sheet(area.bottom, area.right + 1, sheet_place)
                _mark_failed(rows, area, text)
            merged = (
                findings.merged[name]
                if findings.has_merged
                else [
                    Area(first[0] + 1, first[1], last[0] + 1, last[1])
                    for first, last in sheet.merged_cell_ranges or ()
                ]
            )
            hidden = (
                row for span in findings.hidden[name] for row in span[: top + sheet.height] if row in rows
            )
            sheets[name] = _visible(rows, merged), merged, frozenset(hidden)
    except (InputError, MemoryError):
        raise
    except PasswordError:
        raise refusal(place, "has a password", "save a copy without one") from None
    except BaseException as error:  # A panic in calamine is no Exception.
        remedy = "look for a stray cell far from the tables, and save it again as xlsx"
        raise refusal(place, f"is not a readable workbook ({error})", remedy) from None
    send(sheets)


def _scan(data: bytes, names: Sequence[str]) -> Findings:
    if not data.startswith(b"PK"):
        return xls.scan(data, names)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return ods.scan(archive) if "content.xml" in archive.namelist() else xlsx.scan(archive)


def _mark_failed(rows: Rows, area: Area, text: str) -> None:
    if text == NOT_CALCULATED:
        message, remedy = "is a formula that was never calculated", _RECALCULATE
    else:
        message, remedy = "is a formula that failed", "correct it, or type the value"
    for number in range(area.top, area.bottom + 1):
        row = rows.setdefault(number, [])
        row += [""] * (area.right + 1 - len(row))
        for column in range(area.left, area.right + 1):
            row[column] = refused(text, f"in cell {_letters(column)}{number} {message}", remedy)


def _mark_padded(rows: Rows, area: Area, text: str) -> None:
    for row in (rows.get(number, []) for number in range(area.top, area.bottom + 1)):
        for column, value in enumerate(row[area.left : area.right + 1], area.left):
            if isinstance(value, int | float):
                row[column] = cell = PaddedNumber(value)
                cell.text = text


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _visible(rows: Rows, merged: Sequence[Area]) -> list[tuple[int, list[object]]]:
    """The rows in order, without the old values that may lie hidden under a merged cell."""
    numbers = sorted(rows)
    for area in merged:
        for number in numbers[bisect_left(numbers, area.top) : bisect_right(numbers, area.bottom)]:
            hidden = slice(area.left + (number == area.top), area.right + 1)
            rows[number][hidden] = [""] * len(rows[number][hidden])
    return [(number, rows[number]) for number in numbers if any(cell != "" for cell in rows[number])]


def _limit_memory() -> None:
    """Where the system can; elsewhere the time limit still holds."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (limits.MAX_WORKBOOK_MEMORY,) * 2)


def _refuse_large_archive(data: bytes, place: str) -> None:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                message = f"unpacks to over {limits.MAX_UNPACKED_BYTES / 2**20:g} MiB"
                raise refusal(place, message, "save its tables as CSV")


def _refuse_large_sheet(rows: int, columns: int, place: str) -> None:
    if rows > limits.MAX_ROWS or columns > limits.MAX_COLUMNS or rows * columns > limits.MAX_SHEET_CELLS:
        message = f"spans {rows:,} rows and {columns:,} columns, which is beyond the limits"
        raise refusal(place, message, "look for a stray cell far from the table")
