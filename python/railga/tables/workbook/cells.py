"""From a workbook's bytes to the rows of its sheets. Runs in a child process."""

import io
import zipfile
from contextlib import suppress

from railga.errors import Fault, InputError
from railga.isolated import Send
from railga.tables import limits
from railga.tables.workbook.failed import failed_cells

Rows = list[tuple[int, list[object]]]


def send_sheets(send: Send, data: bytes, place: str) -> None:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

    _limit_memory()
    try:
        _refuse_large_archive(data, place)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {}
        for name in (meta.name for meta in book.sheets_metadata if meta.typ == SheetTypeEnum.WorkSheet):
            sheet = book.get_sheet_by_name(name)
            top, left = sheet.start or (0, 0)
            _refuse_large_sheet(top + sheet.height, left + sheet.width, f"{place}, sheet {name}")
            sheets[name] = {
                number: [*[""] * left, *row]
                for number, row in enumerate(sheet.to_python(), top)
                if any(c != "" for c in row)
            }
        for name, number, column, text in failed_cells(data):
            _refuse_large_sheet(number + 1, column + 1, f"{place}, sheet {name}")
            row = sheets[name].setdefault(number, [])
            row += [""] * (column + 1 - len(row))
            row[column] = text
    except (InputError, MemoryError):
        raise
    except PasswordError:
        raise InputError(
            Fault(source=place, message="has a password", remedy="save a copy without one")
        ) from None
    except BaseException as error:  # A panic in calamine is no Exception.
        remedy = "look for a stray cell far from the tables, and save it again as xlsx"
        raise InputError(
            Fault(source=place, message=f"is not a readable workbook ({error})", remedy=remedy)
        ) from None
    send({name: [(number + 1, rows[number]) for number in sorted(rows)] for name, rows in sheets.items()})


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
                raise InputError(Fault(source=place, message=message, remedy="save its tables as CSV"))


def _refuse_large_sheet(rows: int, columns: int, place: str) -> None:
    if rows > limits.MAX_ROWS or columns > limits.MAX_COLUMNS or rows * columns > limits.MAX_SHEET_CELLS:
        message = f"spans {rows:,} rows and {columns:,} columns, which is beyond the limits"
        raise InputError(
            Fault(source=place, message=message, remedy="look for a stray cell far from the table")
        )
