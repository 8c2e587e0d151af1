"""What a workbook holds that calamine does not tell: failed formulas, number formats, hidden rows and merges."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate, pairwise, starmap

from railga.spreadsheets.cells import Area

NOT_CALCULATED = "#NOT CALCULATED"
#: A number as only a time is shown.
PADDED = re.compile(
    r".*[0-9]:[0-9]{2}.*|0[0-9]{2,3}|.*[时時日天秒].*|(?:.*[\W\d])?(?:h|hrs?|hours?|std|stunden?|uhr|heures?|horas?|or[ae]"
    r"|uur|godz|ч|d|days?|tage?|jours?|d[ií]as?|s|secs?|seconds?|sek|[ap]m|clock)(?:[\W\d].*)?",
    re.IGNORECASE,
)
_PLACES = re.compile(r"[0#?][0#?.,]*")


@dataclass
class Findings:
    """By sheet. `failed` pairs cells with what they show, such as `#REF!`.

    calamine reads those as empty or as 0, and either would pass for a limit that the user had set.
    """

    failed: defaultdict[str, list[tuple[Area, str]]] = field(default_factory=lambda: defaultdict(list))
    #: Whether `merged` is filled. Calamine knows those of the other forms, and raises if it is asked for these.
    has_merged: bool = False
    merged: defaultdict[str, list[Area]] = field(default_factory=lambda: defaultdict(list))
    #: Numbers with what they show, such as 06:30 for 630.
    padded: defaultdict[str, list[tuple[Area, str]]] = field(default_factory=lambda: defaultdict(list))
    hidden: defaultdict[str, list[range]] = field(default_factory=lambda: defaultdict(list))


def digit_pattern(code: str) -> str | None:
    """A number format without its escapes, if it shows a time: 0000, 00:00 or 0 h. A zero that is mere text is NUL."""
    pattern = re.sub(
        r'"([^"]*)"|\\(.)|\[[^]]*]|[_*].',
        lambda found: (found[1] or found[2] or "").replace("0", "\0"),
        re.sub("(?i)general", "0", code.partition(";")[0]),
    ).strip()
    return pattern if _PLACES.search(pattern) and padded_text(1, pattern) else None


def padded_text(number: float, pattern: str) -> str | None:
    """What a number shows in that format, but for rounding, if that is a time."""
    widths = [len(places) for places in _PLACES.findall(pattern)[1:]]
    least = 0 if re.search("[.,]", pattern) else pattern.count("0")
    digits = f"{number:.15g}".zfill(max(least, sum(widths) + 1))
    parts = starmap(slice, pairwise(accumulate([0, len(digits) - sum(widths), *widths])))
    text = _PLACES.sub(lambda _: digits[next(parts)], pattern).replace("\0", "0")
    return text if PADDED.fullmatch(text) else None
