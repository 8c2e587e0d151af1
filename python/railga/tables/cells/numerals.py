"""Numbers written as text, with either decimal mark and any usual thousands separator."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_TIDY = str.maketrans(
    {"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"} | dict.fromkeys("$€£¥", "")
)
_FULL_WIDTH = {code + 0xFEE0: code for code in b"0123456789+-.,"}
_MARK_NAMES = {".": "point", ",": "comma"}


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{separator} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


#: Most numbers: those with no mark, or with a point that cannot separate thousands.
_PLAIN = re.compile(r"-?(?:\d+(?:\.(?:\d\d?|\d{4,}))?|(?:0|\d{4,})\.\d{3})", re.ASCII)
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes sense of it."""
    text = text.translate(_TIDY).translate(_FULL_WIDTH).strip()
    return {
        mark: float((text.replace(match["gap"], "") if match["gap"] else text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if (match := pattern.fullmatch(text))
    }


def is_ambiguous(text: str) -> bool:
    """Whether it is another number with a decimal comma than with a point, as 1.250 is."""
    return len(set(_readings(text).values())) > 1


@dataclass(frozen=True)
class Notation:
    """How one source writes numbers.

    `stated` is the decimal mark that the user named. `seen` holds the marks that its numbers prove.
    `point_is_usual` holds for code, JSON and comma-separated files, where 1.250 needs no further proof.
    """

    stated: str | None = None
    point_is_usual: bool = True
    seen: frozenset[str] = frozenset()

    def after_seeing(self, texts: Iterable[str]) -> "Notation":
        seen: set[str] = set()
        for text in texts:
            may_tell = "," in text or text.count(".") > ("." in seen)
            if may_tell and len(readings := _readings(text)) == 1:
                seen.update(readings)
        return Notation(self.stated, self.point_is_usual, frozenset(seen))

    def parse(self, text: str) -> float:
        if self.stated != "," and _PLAIN.fullmatch(text):
            return float(text)
        readings = _readings(text)
        if not readings:
            raise ValueError("is not a number")
        if self.stated is not None:
            if self.stated not in readings:
                raise ValueError(f"is not a number with a decimal {_MARK_NAMES[self.stated]}")
            return readings[self.stated]
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        marks = self.seen | {"."} if self.point_is_usual and "." in text else self.seen
        if len(marks) == 1:
            return readings[next(iter(marks))]
        raise ValueError(
            f"could be {readings['.']:g} or {readings[',']:g}",
            "write it without a thousands separator, or name the decimal mark with the option "
            "decimal (--decimal . or --decimal ,)",
        )
