"""Weekdays as people type them. Monday is 1."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise, product
from typing import Annotated

from pydantic import BeforeValidator, SkipValidation

from railga.spreadsheets.cells import PaddedNumber
from railga.tables.cells.clock import DAY, WEEKDAYS, time_text
from railga.tables.cells.values import to_id

WEEK = 7 * DAY
DAILY = (1, 2, 3, 4, 5, 6, 7)
_FORMS = "write the days as Mo-Fr, Mon Wed Fri, 135, 1111100, MTWTF-- or daily"
_SETS = {
    **dict.fromkeys(("daily", "everyday", "all", "alldays", "täglich"), DAILY),
    **dict.fromkeys(("weekdays", "weekday"), DAILY[:5]),
    **dict.fromkeys(("weekends", "weekend"), DAILY[5:]),
}
#: Each start of a weekday's name, with the days that it could be; then American and German abbreviations.
_NAMES = {
    start: tuple(day for day, other in enumerate(WEEKDAYS, 1) if f"{other}s".startswith(start))
    for name in WEEKDAYS
    for start in (f"{name}s"[:size] for size in range(1, len(name) + 2))
} | {"weds": (3,), "r": (4,), "u": (7,), "di": (2,), "mi": (3,), "do": (4,), "so": (7,)}
#: In names that are run together, as MTuWTh.
_RUN_TOGETHER = re.compile("mon|tue|wed|thu|fri|sat|sun|mo|tu|we|th|fr|sa|su|.")
_DASH = r"[-\u2010-\u2015]"
_RANGE = re.compile(rf"\s*{_DASH}\s*|\s+(?:to|thru|through)\s+")
_EXCEPT = re.compile(r"(.*?)[\s,]*\b(?:except|ex|exc|not)\b\.?\s*(.+)")
_OFF = re.compile(rf"{_DASH}|[._0n*·]")


class BareDay(int):
    """A cell with just one digit, which may as well be a number of days."""


def day_text(day: int) -> str:
    return WEEKDAYS[day - 1][:2].title()


def days_text(days: Iterable[int]) -> str:
    """As Mo-Fr, Mo We Fr or daily."""
    if (listed := tuple(days)) == DAILY:
        return "daily"
    runs = ([day_text(day) for _, day in run] for _, run in groupby(enumerate(listed), lambda p: p[1] - p[0]))
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else " ".join(run) for run in runs)


def day_bits(days: Iterable[int]) -> int:
    """As the core holds them, with Monday as the lowest."""
    return sum(1 << day - 1 for day in days)


def days_later(days: Iterable[int], count: int) -> tuple[int, ...]:
    return tuple(sorted((day - 1 + count) % 7 + 1 for day in days))


def week_text(minutes: int) -> str:
    """A time from 00:00 on a Monday, as Tu 06:30."""
    return f"{day_text(minutes // DAY % 7 + 1)} {time_text(minutes % DAY)}"


def _by_place(text: str) -> list[int] | None:
    """Seven signs, one for each day from Monday on."""
    signs = text.replace(" ", "")
    if len(signs) == 7:
        for marks in ("1111111", "1234567", "mtwtfss", "mtwrfsu", "xxxxxxx", "yyyyyyy"):
            if all(sign == mark or _OFF.fullmatch(sign) for sign, mark in zip(signs, marks, strict=True)):
                return [day for day in DAILY if signs[day - 1] == marks[day - 1]]
    return None


def _named(word: str) -> list[tuple[int, ...]]:
    """Each name in a word, as the days that it could be."""
    if re.fullmatch("[1-7]+", word):
        return [(int(digit),) for digit in word]
    if re.fullmatch("[01]{2,6}", word):
        raise ValueError(
            "has under seven digits", "a spreadsheet drops leading zeros, so write the days as Tu-Sa"
        )
    names = [word] if word in _NAMES else _RUN_TOGETHER.findall(word)
    if not names or not all(name in _NAMES for name in names):
        raise ValueError("does not name weekdays", _FORMS)
    return [_NAMES[name] for name in names]


def _listed(text: str) -> list[int]:
    """Names and ranges. T and S are clear only where just one reading has the days in order."""
    names: list[tuple[int, ...]] = []
    ranges = set[int]()
    for part in filter(
        None, re.split(r"[\s,;/+&>|]+|\band\b", _RANGE.sub("-", re.sub(r"(?<=[a-z])\.", "", text)))
    ):
        ends = [_named(word) for word in part.split("-")]
        if len(ends) > 2 or (len(ends) == 2 and len(ends[0] + ends[1]) > 2):
            raise ValueError("does not name weekdays", _FORMS)
        ranges |= {len(names)} if len(ends) == 2 else set()
        names += (name for end in ends for name in end)
    readings = list(product(*names)) if len(names) <= 7 else []
    if len(readings) > 1:
        readings = [days for days in readings if all(a < b for a, b in pairwise(days))]
        if len(readings) != 1:
            one, other = (WEEKDAYS[day - 1].title() for day in next(name for name in names if len(name) > 1))
            raise ValueError(
                f"has {one[0]}, which could be {one} or {other}", f"write {one[:2]} or {other[:2]}"
            )
    if not readings or len(set(days := readings[0])) < len(days):
        raise ValueError("names a day twice", f"{_FORMS}; a spreadsheet drops the leading zeros of 0000011")
    between = (range(days[at], days[at + 1] + 7 * (days[at + 1] < days[at])) for at in ranges)
    return [*days, *((day - 1) % 7 + 1 for span in between for day in span)]


def _in_text(text: str) -> Iterable[int]:
    if (whole := _SETS.get(re.sub(r"[\s.]", "", text))) is not None:
        return whole
    if found := _EXCEPT.fullmatch(text):
        return set(_in_text(found[1] or "daily")).difference(_listed(found[2]))
    return _listed(text) if (days := _by_place(text)) is None else days


def to_days(value: object) -> tuple[int, ...]:
    """In order. A list has one day in each entry."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping):
        days: Iterable[int] = map(to_weekday, value)
    else:
        text = value.text if isinstance(value, PaddedNumber) else to_id(value)
        if text == "SO":
            raise ValueError("could be Saturdays only, or the German for Sunday", "write Sa or Su")
        days = [BareDay(text)] if re.fullmatch("[1-7]", text) else _in_text(text.casefold())
    if not (found := tuple(sorted(set(days)))):
        raise ValueError("names no day", "give at least one, or remove the row")
    return found


def to_weekday(value: object) -> int:
    if type(value) is int and value in DAILY:
        return value
    try:
        (day,) = _listed(to_id(value).casefold())
    except ValueError as error:
        is_ambiguous = "could be" in str(error)
        raise (
            error if is_ambiguous else ValueError("is not one weekday", "write Mo to Su, or 1 to 7")
        ) from None
    return day


#: Marks a cell type as weekdays.
READS_DAYS = BeforeValidator(to_days)
Days = Annotated[tuple[SkipValidation[int], ...], READS_DAYS]
Weekday = Annotated[int, BeforeValidator(to_weekday)]
