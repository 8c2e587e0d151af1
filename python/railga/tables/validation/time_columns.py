"""What the bare numbers in a column of times mean: minutes, or hhmm or hours where the column says so."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from numbers import Real

from railga.errors import shown, warn
from railga.names import key, unit_of
from railga.spreadsheets.cells import FailedCell, refused
from railga.tables.cells.clock import DAY, in_minutes, shown_time, time_text
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import is_blank, to_list
from railga.tables.raw.table import RawTable
from railga.tables.schema import Column, columns_by_key, columns_of, hours_name

_HHMM = re.compile(r"[\W_]*(?<![^\W_])h?h:?mm\W*$|hhmm\W*$", re.IGNORECASE)
_BARE = re.compile(r"([0-9]{1,6})(?:\.0)?")
#: The ends of a window that is open all day say nothing.
_PLAIN_MINUTES = (0, DAY - 1, DAY)
_OTHER_UNITS = {
    spelling: unit
    for unit, spellings in {"seconds": "s sec secs", "hours": "h hr hrs hour", "days": "d day"}.items()
    for spelling in (unit, *spellings.split())
}


def _digits(cell: object) -> str | None:
    """Those of a bare number, as it is shown."""
    if isinstance(cell, FailedCell):
        return None
    is_number = isinstance(cell, Real) and not isinstance(cell, bool)
    found = _BARE.fullmatch(shown_time(cell) or (str(cell) if is_number else ""))
    return found and found[1]


def _bare_numbers(column: Column, cells: Iterable[object]) -> list[str]:
    """The digits of each, also in lists."""
    items = (
        item
        for cell in cells
        for item in (cell.split(">") if column.is_list and isinstance(cell, str) else (cell,))
    )
    return [digits for item in items if (digits := _digits(item))]


def _is_clock(digits: str) -> bool:
    return int(digits) % 100 < 60 and int(digits) < 3000


def hhmm_reader(header: str, column: Column, cells: Collection[object]) -> Callable[[object], object] | None:
    """If the column's bare numbers are hhmm, what puts the colon into a cell."""
    bare = [digits for cell in cells if (digits := _digits(cell))]
    padded = next((digits for digits in bare if len(digits) in (3, 4) and digits[0] == "0"), None)
    if _HHMM.search(header):
        why = "the header says so"
    elif padded and column.is_time and (len(padded) == 4 or all(map(_is_clock, bare))):
        why = f"the column has {padded}"
    else:
        return None

    def with_colon(cell: object) -> object:
        if column.is_list and isinstance(cell, str) and ">" in cell:
            return " > ".join(str(with_colon(item)) for item in to_list(cell))
        if (digits := _digits(cell)) is None:
            return cell
        if int(digits) % 100 >= 60:
            return refused(digits, f"is not hhmm, and must be since {why}", "write it as 06:30")
        return f"{int(digits) // 100:02}:{int(digits) % 100:02}"

    return with_colon


def bare_numbers_warning(columns: Iterable[tuple[str, Column, Collection[object]]]) -> str | None:
    """For the columns of one table, each with its header and cells: a warning, if minutes look like hhmm."""
    times: dict[str, list[str]] = {}
    padded: dict[str, list[str]] = {}
    has_hhmm = False
    for header, column, cells in columns:
        if hhmm_reader(header, column, cells):
            has_hhmm |= column.is_time
        elif not unit_of(header).startswith("min"):
            bare = _bare_numbers(column, cells)
            if column.is_time:
                times[header] = [digits for digits in bare if int(digits) not in _PLAIN_MINUTES]
            else:
                padded[header] = [d for d in bare if len(d) == 4 and d[0] == "0" and _is_clock(d)]
    numbers = [int(digits) for bare in times.values() for digits in bare]
    # 720 and 840 are round as minutes, and would be odd as 07:20 and 08:40.
    are_round = all(n % 15 == 0 for n in numbers) and any(n % 100 % 15 for n in numbers)
    look_like = all(_is_clock(str(n)) for n in numbers) and (has_hhmm or not are_round)
    for found in (times if look_like else {}, padded):
        if first := next((d for bare in found.values() for d in bare if int(d) >= 100), None):
            headers = [header for header, bare in found.items() if bare]
            hhmm = f"{int(first) // 100:02}:{int(first) % 100:02}"
            return (
                f"the numbers in {' and '.join(map(shown, headers))} look like clock times, but were read as "
                f"minutes, so {first} is {time_text(int(first))}; write {hhmm}, or end the header in (hhmm). "
                "A header that ends in (minutes) confirms minutes"
            )
    return None


def with_plain_times(table: RawTable, row_type: type, notation: Notation) -> RawTable:
    """The table with hhmm and hours written out, so that each cell can be read by itself."""
    if not len(table) or not any(column.is_time or column.is_duration for column in columns_of(row_type)):
        return table
    headers = table.headers
    timed = list(_timed(table, headers, row_type))
    # In JSON and in code, a number is not typed as on a clock.
    if warning := bare_numbers_warning(
        (
            table.labels.get(header, header),
            column,
            cells if table.layouts is None else [cell for cell in cells if isinstance(cell, str)],
        )
        for header, column, cells in timed
    ):
        warn(f"{table.place}: {warning}")
    for header, column, cells in timed:
        if with_colon := hhmm_reader(header, column, cells):
            name = header if key(header) in columns_by_key(row_type) else column.header
            if name == header or key(name) not in map(key, headers):
                table = table.with_column(
                    name, [with_colon(c) for c in table.cells(header)], replacing=header
                )
    for column in columns_of(row_type):
        for header in (header for header in headers if key(header) == key(hours_name(column) or "-")):
            table = _from_hours(table, header, column, notation)
    return table


def _timed(
    table: RawTable, headers: Sequence[str], row_type: type
) -> Iterator[tuple[str, Column, Collection[object]]]:
    for header in headers:
        column = columns_by_key(row_type).get(key(_HHMM.sub("", header)))
        if column is not None and (column.is_time or column.is_duration):
            yield header, column, [c for c in table.column(header).values if isinstance(c, str | int | float)]


def _from_hours(table: RawTable, header: str, column: Column, notation: Notation) -> RawTable:
    """A column that cannot be read so, or that says otherwise than the minutes do, stays the user's own."""
    name = table.header_of(column.header) or column.header
    cells, numbers = table.cells(name), table.numbers
    given = table.cells(header)
    notation = notation.after_seeing(cell for cell in given if isinstance(cell, str))
    for position, cell in enumerate(given):
        if is_blank(cell):
            continue
        minutes = _minutes(cell, notation)
        with suppress(ValueError):
            if minutes is not None and (
                is_blank(cells[position]) or column.read(cells[position], notation) == minutes
            ):
                cells[position] = minutes
                continue
        why = "is not a number of hours" if minutes is None else f"differs from {name}"
        message = (
            f"{table.place}, row {numbers[position]}: {shown(cell)} {why}, so {shown(header)} was not read"
        )
        warn(message)
        return table
    return table.with_column(name, cells, replacing=header)


def _minutes(hours: object, notation: Notation) -> int | None:
    """To the nearest whole one."""
    with suppress(ValueError, TypeError, OverflowError):
        if ":" in shown_time(hours):
            minutes = in_minutes(hours)
        elif not isinstance(hours, bool | FailedCell):
            minutes = round(60 * (notation.parse(hours) if isinstance(hours, str) else float(hours)))  # type: ignore[arg-type]
        else:
            return None
        return minutes if isinstance(minutes, int) and 0 <= minutes <= 10**9 else None
    return None


def _last_word(header: str, column: Column) -> str:
    """As in transit_hours, RunSec or Days. A time of day, or minutes per hour, are no such thing."""
    units = "secs|seconds|hrs|hours?|days"
    if column.is_duration:
        header, units = " " + re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header), f"{units}|sec|hr|h"
    found = re.search(rf"(?<!per)(?<!of)[\W_]({units})$", header.casefold())
    return found[1] if found else ""


def wrong_unit(header: str, column: Column, cells: Iterable[object]) -> ValueError | None:
    """Cells such as 06:30 say their own unit."""
    if not (column.is_time or column.is_duration):
        return None
    if unit_of(header) in ("mmss", "minsec") and not all(map(is_blank, cells)):
        return ValueError(
            "is in minutes and seconds", "give whole minutes, or hours and minutes, and rename it"
        )
    if (unit := _OTHER_UNITS.get(unit_of(header) or _last_word(header, column))) is None:
        return None
    if all(is_blank(cell) or ":" in shown_time(cell) for cell in cells):
        return None
    remedy = (
        "write its times as 06:30" if column.is_time else "convert it and rename it, or scale it in a recipe"
    )
    return ValueError(f"is in {unit}, but minutes are wanted", remedy)
