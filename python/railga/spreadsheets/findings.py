"""What a workbook holds that calamine does not tell: failed formulas, number formats, hidden rows and merges."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from railga.spreadsheets.cells import Area

NOT_CALCULATED = "#NOT CALCULATED"
#: A number as only a time is shown.
PADDED = re.compile(r"[0-9]+:[0-9]{2}(?::[0-9]{2})?|0[0-9]{2,3}")


@dataclass
class Findings:
    """By sheet. `failed` pairs cells with what they show, such as `#REF!`.

    calamine reads those as empty or as 0, and either would pass for a limit that the user had set.
    """

    failed: defaultdict[str, list[tuple[Area, str]]] = field(default_factory=lambda: defaultdict(list))
    merged: defaultdict[str, list[Area]] = field(default_factory=lambda: defaultdict(list))
    #: Numbers with what they show, such as 06:30 for 630.
    padded: defaultdict[str, list[tuple[Area, str]]] = field(default_factory=lambda: defaultdict(list))
    hidden: defaultdict[str, list[range]] = field(default_factory=lambda: defaultdict(list))


def digit_pattern(code: str) -> str | None:
    """A number format without its escapes, if it shows digits as a clock does: 0000 or 00:00."""
    pattern = re.sub(r'\[[^]]*]|["\\]|_.', "", code.partition(";")[0]).strip()
    return pattern if re.fullmatch(r"[0#?]+(?::[0#]{2}){1,2}|0{3,4}", pattern) else None


def padded_text(number: float, pattern: str) -> str | None:
    """What a number shows in that format, if that is not just its digits."""
    if not 0 <= number < 1e9 or number % 1:
        return None
    places = pattern.count(":")
    digits = f"{number:.0f}".zfill(max(pattern.count("0"), 2 * places + 1))
    head = len(digits) - 2 * places
    text = ":".join([digits[:head], *(digits[at : at + 2] for at in range(head, len(digits), 2))])
    return text if PADDED.fullmatch(text) else None
