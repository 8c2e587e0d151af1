"""Lengths of time in whole minutes, and times on a repeating clock as minutes from 00:00 on day 1."""

import re
from datetime import date, datetime, timedelta
from typing import Annotated

from pydantic import BeforeValidator, ValidationInfo

from railga.tables.cells import Count, to_integer, trim
from railga.tables.moments import Moment, moment_text

DAY = 1440
_FORMS = "give minutes such as 390, or a time such as 06:30 or day 2 06:30"
_TIME = re.compile(
    r"(?:day\s*([0-9]{1,7}),?\s+)?([0-9]{1,7}):([0-5][0-9])(?::([0-5][0-9]))?\s*([ap]m)?", re.IGNORECASE
)
_WITHOUT_COLON = re.compile(r"(0[0-9])([0-9]{2})|([0-2]?[0-9])[.,](00)")


def clock_text(minutes: int) -> str:
    day, rest = divmod(minutes, DAY)
    return f"day {day + 1} {rest // 60:02}:{rest % 60:02}" if minutes >= 0 else str(minutes)


def _to_minutes(value: object, info: ValidationInfo) -> int:
    if isinstance(value, date) and (value.year, value.month) == (1900, 1):
        # So a spreadsheet holds a time that has passed 24:00.
        value = timedelta(days=1) + (datetime.fromisoformat(value.isoformat()) - datetime(1900, 1, 1))
    if isinstance(value, date):
        raise ValueError("is a date, but the clock repeats and has none", _FORMS)
    text = moment_text(value) if isinstance(value, Moment) else trim(value) if isinstance(value, str) else ""
    if doubtful := _WITHOUT_COLON.fullmatch(text):
        clock = ":".join(filter(None, doubtful.groups()))
        raise ValueError("could be minutes or a time of day", f"write {int(doubtful[3] or text)} or {clock}")
    if (found := _TIME.fullmatch(text)) is None:
        try:
            return to_integer(text or value, info)
        except ValueError:
            raise ValueError("is neither whole minutes nor a time", _FORMS) from None
    day, hours, half = int(found[1] or 1), int(found[2]), (found[5] or "").lower()
    if found[4] not in (None, "00"):
        raise ValueError("has seconds", "round it to a whole minute")
    if day < 1:
        raise ValueError("is before the first day", "days count from 1")
    if half and not 1 <= hours <= 12:
        raise ValueError("is not a time", _FORMS)
    return (day - 1) * DAY + 60 * (hours % 12 + 12 * (half == "pm") if half else hours) + int(found[3])


def without_colon(value: object) -> object:
    if isinstance(value, str) and ":" in value:
        raise ValueError("is not a number", "give a length of time in minutes, such as 90 for 1:30")
    return value


#: Marks a cell type as a length of time, or a list of such.
IN_MINUTES = BeforeValidator(without_colon)
Duration = Annotated[Count, IN_MINUTES]
#: Marks a cell type as one that takes a spreadsheet's time cell.
READS_TIMES = BeforeValidator(_to_minutes)
Time = Annotated[int, READS_TIMES]
