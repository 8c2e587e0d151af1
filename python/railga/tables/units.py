"""Units are the user's own, but times are in minutes: a header that names another unit of time is refused."""

import re
from collections.abc import Iterable

from railga.tables.cells.clock import shown_time
from railga.tables.cells.values import is_blank
from railga.tables.names import unit_of
from railga.tables.schema import Column

_OTHER_UNITS = {
    spelling: unit
    for unit, spellings in {"seconds": "s sec secs", "hours": "h hr hrs hour", "days": "d day"}.items()
    for spelling in (unit, *spellings.split())
}


def _last_word(header: str) -> str:
    """As in transit_hours. A time of day, or minutes per hour, are no such thing."""
    found = re.search(r"(?<!per)(?<!of)[\W_](secs|seconds|hrs|hours?|days)$", header.casefold())
    return found[1] if found else ""


def wrong_unit(header: str, column: Column, cells: Iterable[object]) -> ValueError | None:
    """Cells such as 06:30 say their own unit."""
    if not (column.is_time or column.is_duration):
        return None
    if unit_of(header) in ("mmss", "minsec") and not all(map(is_blank, cells)):
        return ValueError(
            "is in minutes and seconds", "give whole minutes, or hours and minutes, and rename it"
        )
    if (unit := _OTHER_UNITS.get(unit_of(header) or _last_word(header))) is None:
        return None
    if all(is_blank(cell) or ":" in shown_time(cell) for cell in cells):
        return None
    remedy = (
        "write its times as 06:30" if column.is_time else "convert it and rename it, or scale it in a recipe"
    )
    return ValueError(f"is in {unit}, but minutes are wanted", remedy)
