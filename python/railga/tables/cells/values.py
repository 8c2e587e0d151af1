"""The types that a cell can have, and how each is read from and written as text.

A reader raises `ValueError(message)` or `ValueError(message, remedy)`; the message follows the quoted value.
"""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from numbers import Integral, Real
from typing import Annotated

from pydantic import BeforeValidator, Field, ValidationInfo

from railga.errors import shown
from railga.system.limits import MAX_NUMBER
from railga.tables.cells.dates import Moment, moment_text
from railga.tables.cells.numerals import Notation

_EDGES = re.compile(r"^[\s\u200b\ufeff]+|(?<![\s\u200b\ufeff])[\s\u200b\ufeff]+$")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff]")
_SPREADSHEET_WHOLE = re.compile(r"(0|-?[1-9][0-9]*)[.,]00?")
_PLAIN_ID = re.compile(r"[A-Za-z][!-~]*(?: [!-~]+)*")
_LIST_TOKEN = re.compile(r"\\[\\>]|.", re.DOTALL)
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def trim(text: str) -> str:
    return text.strip() if text.isascii() else _EDGES.sub("", text)


def is_blank(value: object) -> bool:
    if isinstance(value, str):
        return not trim(value)
    return value is None or (isinstance(value, list | tuple) and not value)


def to_text(value: object) -> str:
    if isinstance(value, str):
        if _UNPRINTABLE.search(value):
            raise ValueError("holds an unprintable character", "remove it, or check the file's encoding")
        text = unicodedata.normalize("NFC", trim(str(value)))
        return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise ValueError("is not text")
    if isinstance(value, Integral) and -(10**40) < int(value) < 10**40:
        return str(int(value))
    return number_text(_finite(value))


def to_id(value: object) -> str:
    if type(value) is str and _PLAIN_ID.fullmatch(value):
        return value
    text = to_text(value)
    if not text:
        raise ValueError("has an empty id")
    if "\n" in text:
        raise ValueError("runs over several lines", "an id is one line: look for a stray quotation mark")
    whole = _SPREADSHEET_WHOLE.fullmatch(text)
    return whole[1] if whole else text


def id_or_none(cell: object) -> str | None:
    try:
        return to_id(cell)
    except ValueError:
        return None


def _finite(value: Real | Decimal | float) -> float:
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise ValueError("is not a finite number")
    if abs(number) > MAX_NUMBER:
        raise ValueError(f"is beyond {MAX_NUMBER:g}")
    return number + 0.0  # Turns -0.0 into 0.0.


def _to_number(value: object, info: ValidationInfo) -> float:
    if isinstance(value, str):
        return _finite((info.context or Notation()).parse(trim(value)))
    if isinstance(value, bool) or not isinstance(value, float | Real | Decimal):
        raise ValueError("is not a number")
    return _finite(value)


def to_integer(value: object, info: ValidationInfo) -> int:
    number = _to_number(value, info)
    if not number.is_integer():
        raise ValueError("is not a whole number", "round it")
    return int(number)


def _to_flag(value: object) -> bool:
    flag = value if isinstance(value, bool) else _FLAGS.get(to_text(value).casefold())
    if flag is None:
        raise ValueError("is neither true nor false")
    return flag


def to_list(value: object) -> tuple[object, ...]:
    if isinstance(value, Mapping | Set | bytes):
        raise ValueError("is not a list", "give an array, or text such as A > B > C")
    if not isinstance(value, str):
        items = tuple(value) if isinstance(value, Iterable) else (value,)
        if not items:
            raise ValueError("is an empty list")
        return items
    if "\\" not in value:
        return tuple(value.split(">"))
    parts: list[list[str]] = [[]]
    for token in _LIST_TOKEN.findall(value):
        if token == ">":
            parts.append([])
        else:
            parts[-1].append(token[-1])
    return tuple("".join(part) for part in parts)


def number_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(number).removesuffix(".0")


def cell_text(value: object) -> str:
    """A validated value as the text of a cell."""
    if isinstance(value, tuple):
        return " > ".join(re.sub(r"[\\>]", r"\\\g<0>", cell_text(item)) for item in value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, Moment):
        return moment_text(value)
    return "" if value is None else str(value)


def shown_cell(value: object) -> str:
    """A cell as it is quoted in a message."""
    if isinstance(value, Moment):
        return moment_text(value)
    return shown(str(value) if isinstance(value, str) else value)


Text = Annotated[str, BeforeValidator(to_text)]
Id = Annotated[str, BeforeValidator(to_id)]
Flag = Annotated[bool, BeforeValidator(_to_flag)]
Number = Annotated[float, BeforeValidator(_to_number)]
Integer = Annotated[int, BeforeValidator(to_integer)]
Amount = Annotated[Number, Field(ge=0)]
#: Something to divide by.
Capacity = Annotated[Number, Field(ge=1e-6)]
Detour = Annotated[Number, Field(ge=1)]
Count = Annotated[Integer, Field(ge=0)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
IdList = Annotated[tuple[Id, ...], BeforeValidator(to_list)]
CountList = Annotated[tuple[Count, ...], BeforeValidator(to_list)]
