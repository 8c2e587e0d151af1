"""Lengths of time in whole minutes, and times on a repeating clock as minutes from 00:00 on day 1."""

import re
from datetime import date, datetime, timedelta
from typing import Annotated

from pydantic import BeforeValidator, ValidationInfo

from railga.spreadsheets.cells import PaddedNumber
from railga.tables.cells.dates import Moment, moment_text
from railga.tables.cells.values import Count, to_integer, trim

DAY = 1440
_FORMS = "give minutes such as 390, or a time such as 06:30, day 2 06:30 or Tue 06:30"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HOURS = r"(?P<hours>[0-9]{1,15}):(?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9]))?"
_DAY = re.compile(r"(?:day\s*([0-9]{1,7})|([a-z]{2,9})\.?),?\s+(.+)", re.IGNORECASE)
_TIME = re.compile(rf"{_HOURS}\s*(?P<half>[ap]m)?", re.IGNORECASE)
_LENGTH = re.compile(rf"(?P<sign>-?){_HOURS}")
#: How an ods file holds a time of 24 hours or more.
_ISO = re.compile(r"PT([0-9]{1,7})H([0-9]{1,2})M([0-9]{1,2}(?:\.[0-9]+)?)S")
_WHOLE_HOUR = re.compile(r"([0-2]?[0-9])[.,]00")
#: The day before the first, in each of the two calendars of spreadsheets.
_EPOCHS = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


class WrittenTime(int):
    """A time that was not a bare number. A fault that is found later quotes its `text`."""

    text = ""


class Overnight(WrittenTime):
    """A time written as 25:10. Past the end of a period it means the start of the next; a bare number does not."""


def clock_text(minutes: int) -> str:
    day, rest = divmod(minutes, DAY)
    return f"day {day + 1} {rest // 60:02}:{rest % 60:02}" if minutes >= 0 else str(minutes)


def time_text(minutes: int) -> str:
    """Without the day, up to 24:00 on the first."""
    return f"{minutes // 60:02}:{minutes % 60:02}" if 0 <= minutes <= DAY else clock_text(minutes)


def duration_text(minutes: int) -> str:
    return f"{'-' * (minutes < 0)}{abs(minutes) // 60}:{abs(minutes) % 60:02}"


def wrapped(time: int, period: int) -> int:
    """As a plain number of minutes, within the period if it was written `Overnight`."""
    return time % period if isinstance(time, Overnight) and period < time < 2 * period + DAY else int(time)


def shown_time(value: object) -> str:
    """A cell of text or of time as a spreadsheet shows it. A plain number has no such text."""
    if isinstance(value, date) and value.month == 1 and value.year in _EPOCHS:
        # So a spreadsheet holds a time that has passed 24:00.
        value = datetime.fromisoformat(value.isoformat()) - _EPOCHS[value.year]
    elif isinstance(value, str) and (iso := _ISO.fullmatch(value)):
        value = timedelta(hours=int(iso[1]), minutes=int(iso[2]), seconds=float(iso[3]))
    if isinstance(value, PaddedNumber):
        return value.text
    return moment_text(value) if isinstance(value, Moment) else trim(value) if isinstance(value, str) else ""


def is_overnight(value: object) -> bool:
    text = shown_time(value)
    found = _TIME.fullmatch(text)
    return isinstance(value, Overnight) or (found is not None and int(found["hours"]) >= 24) or _is_late(text)


def as_written(minutes: int, cell: object) -> int:
    if isinstance(cell, WrittenTime):
        return cell
    if ":" not in (text := shown_time(cell)) and not _DAY.fullmatch(text):
        return minutes
    time = Overnight(minutes) if is_overnight(cell) else WrittenTime(minutes)
    time.text = text
    return time


def weekday_text(time: int) -> str | None:
    """As it was written, if that was with a weekday."""
    dated = _DAY.fullmatch(time.text) if isinstance(time, WrittenTime) else None
    return dated[0] if dated and dated[2] else None


def _is_late(text: str) -> bool:
    """Such as Sun 25:10."""
    dated = _DAY.fullmatch(text)
    return dated is not None and is_overnight(dated[3])


def _whole_minutes(found: re.Match[str], hours: int) -> int:
    if found["seconds"] not in (None, "00"):
        raise ValueError("has seconds", "round it to a whole minute")
    return 60 * hours + int(found["minutes"])


def _day_of(dated: re.Match[str]) -> int:
    """From 0. A week begins on Monday."""
    if dated[1] is not None:
        if int(dated[1]) < 1:
            raise ValueError("is before the first day", "days count from 1")
        return int(dated[1]) - 1
    for day, name in enumerate(WEEKDAYS):
        if name.startswith(dated[2].lower()):
            return day
    raise ValueError("is not a time on one day", _FORMS)


def refuse_shown_unit(value: object) -> None:
    """A number that its format shows as 2 h is no bare number."""
    if isinstance(value, PaddedNumber) and re.search("[^0-9:]", value.text):
        remedy = "type it as hours and minutes, such as 2:00, or clear the cell's format if it is minutes"
        raise ValueError(f"is formatted as {value.text!r}, but would be read as minutes", remedy)


def _to_minutes(value: object, info: ValidationInfo) -> int:
    refuse_shown_unit(value)
    text, day = shown_time(value), 0
    if isinstance(value, date) and not _TIME.fullmatch(text):
        raise ValueError("is a date, but the clock repeats and has none", _FORMS)
    if hour := _WHOLE_HOUR.fullmatch(text):
        raise ValueError("could be minutes or a time of day", f"write {int(hour[1])} or {hour[1]}:00")
    if dated := _DAY.fullmatch(text):
        day, text = _day_of(dated), dated[3]
    if re.fullmatch("[0-9]{4}" if dated else "0[0-9]{3}", text):
        text = f"{text[:2]}:{text[2:]}"
    if (found := _TIME.fullmatch(text)) is None:
        try:
            return to_integer(value, info)
        except ValueError:
            raise ValueError("is neither whole minutes nor a time", _FORMS) from None
    hours, half = int(found["hours"]), (found["half"] or "").lower()
    if half and not 1 <= hours <= 12:
        raise ValueError("is not a time", _FORMS)
    return day * DAY + _whole_minutes(found, hours % 12 + 12 * (half == "pm") if half else hours)


def in_minutes(value: object) -> object:
    """A length of time such as 2:40 as a number. Anything else, a list among it, is left as it is."""
    refuse_shown_unit(value)
    if isinstance(value, int) or (":" not in (text := shown_time(value)) and not isinstance(value, date)):
        return value
    if found := _LENGTH.fullmatch(text):
        return _whole_minutes(found, int(found["hours"])) * (-1 if found["sign"] else 1)
    if ">" in text:
        return value
    raise ValueError("is not a length of time", "give minutes such as 160, or hours and minutes such as 2:40")


#: Marks a cell type as a length of time, or a list of such.
IN_MINUTES = BeforeValidator(in_minutes)
Duration = Annotated[Count, IN_MINUTES]
#: Marks a cell type as a time on the clock.
READS_TIMES = BeforeValidator(_to_minutes)
Time = Annotated[int, READS_TIMES]
