"""Units are the user's own, but times are in minutes: a header that names another unit of time is refused."""

from collections.abc import Iterable

from railga.tables.cells import is_blank
from railga.tables.moments import Moment
from railga.tables.names import unit_of
from railga.tables.schema import Column

_DURATIONS = ("minutes", "headway", "dwell", "holds", "max_hold", "period")
_OTHER_UNITS = {
    spelling: unit
    for unit, spellings in {"seconds": "s sec secs", "hours": "h hr hrs hour", "days": "d day"}.items()
    for spelling in (unit, *spellings.split())
}


def wrong_unit(header: str, column: Column, cells: Iterable[object]) -> ValueError | None:
    """Cells such as 06:30 say their own unit."""
    is_minutes = column.is_time or column.field in _DURATIONS or column.field.endswith("_minutes")
    if not is_minutes or (unit := _OTHER_UNITS.get(unit_of(header))) is None:
        return None
    if all(is_blank(cell) or isinstance(cell, Moment) or ":" in str(cell) for cell in cells):
        return None
    return ValueError(
        f"is in {unit}, but minutes are wanted", "convert it and rename it, or scale it in a recipe"
    )
