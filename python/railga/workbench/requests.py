"""What the page may send."""

import re
from typing import Annotated, Any, Literal

from pydantic import Field

from railga.errors import Fault, InputError, shown
from railga.simulation.arrays import MOST_RUNS, RUNS
from railga.tables.cells.clock import DAY
from railga.workbench.railways import RailwayChange, Strict

Kind = Literal["suggest", "optimise", "simulate"]
Name = Annotated[str, Field(min_length=1, max_length=80)]


def typed_time(text: str, period: int) -> str:
    """For an edit, where a bare number would be minutes: here 6, 630 and 6.30 are times of day."""
    if found := re.fullmatch("([0-9]{1,2}?)(?:[:.,]?([0-9]{2}))?", text := text.strip()):
        hours, minutes = int(found[1]), int(found[2] or 0)
        if minutes < 60 and 60 * hours + minutes <= (period if ":" in text else DAY):
            return f"{hours}:{minutes:02}"
    elif not text.isdecimal() and (period > DAY or re.fullmatch("[0-9:]+ ?[ap]m", text, re.IGNORECASE)):
        return text
    remedy = "type it as 06:30 or 0630" + ", or as day 2 06:30" * (period > DAY)
    raise InputError(Fault(value=shown(text), message="is not a time of day", remedy=remedy))


class Change(Strict):
    """`revision` is the last that the page has seen."""

    revision: int


class Editing(Change):
    edit: dict[str, Any]


class Going(Change):
    position: int


class Naming(Change):
    scenario: Name


class Changing(Naming):
    change: RailwayChange


class Locking(Change):
    trains: list[str]


class Taking(Change):
    version: int


class Saving(Change):
    name: str
    railway: str = ""
    as_book: bool = False
    may_replace: bool = False


class Optimising(Change):
    seconds: Annotated[float, Field(gt=0, le=86_400)]
    change_cost: Annotated[float, Field(ge=0, le=1e12)] = 0.0
    on_time: Annotated[float, Field(gt=0, le=1)] | None = None


class Simulating(Change):
    runs: Annotated[int, Field(ge=1, le=MOST_RUNS)] = RUNS


class Stopping(Strict):
    kind: Kind


class Looking(Strict):
    version: int


class Finding(Looking):
    kind: str
    id: str


class Listing(Looking):
    name: str


class Comparing(Strict):
    """Two scenarios. Without a name, it is the present one's plan as it was opened."""

    before: str
    after: str
