"""What the page may send."""

from typing import Annotated, Any, Literal

from pydantic import Field

from railga.simulation.arrays import MOST_RUNS, RUNS
from railga.workbench.railways import RailwayChange, Strict

Kind = Literal["suggest", "optimise", "simulate"]
Name = Annotated[str, Field(min_length=1, max_length=80)]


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
