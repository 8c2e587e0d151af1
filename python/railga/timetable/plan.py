"""A timetable: each train's departure and holds, and the turns of the locomotives."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from railga.railway.rows import From, To
from railga.tables import BasePlan, Id, Integer
from railga.tables.cells.clock import IN_MINUTES, Time
from railga.tables.cells.values import to_list
from railga.verdict import Costs

Holds = Annotated[tuple[Annotated[Integer, IN_MINUTES], ...], BeforeValidator(to_list), IN_MINUTES]
#: On one train. Far more than any railway has, and few enough for the core's sums.
MOST_LOCOMOTIVES = 1_000_000
Locomotives = Annotated[Integer, Field(le=MOST_LOCOMOTIVES)]


@dataclass(frozen=True)
class Timing:
    """`holds` has an entry for each yard between the train's ends. Without it, the train is held nowhere."""

    id: Id
    departure: Time
    holds: Holds | None = None


@dataclass(frozen=True)
class Turn:
    """Locomotives go from the end of the train `origin` to the start of the train `destination`."""

    origin: From
    destination: To
    locomotives: Locomotives


@dataclass(frozen=True)
class Plan(BasePlan):
    problem: ClassVar[str] = "timetable"

    trains: tuple[Timing, ...] = ()
    turns: tuple[Turn, ...] = ()


@dataclass(frozen=True)
class Objective(Costs):
    car_time: float = 0.0
    lateness: float = 0.0
    locomotives: float = 0.0
    light_moves: float = 0.0


def timings_of(plan: Plan) -> dict[str, Timing]:
    """Where a train is repeated, its first entry counts."""
    return {timing.id: timing for timing in reversed(plan.trains)}


def turns_of(plan: Plan) -> dict[tuple[str, str], int]:
    """The locomotives between each two trains that have any."""
    turns: dict[tuple[str, str], int] = {}
    for turn in plan.turns:
        if turn.locomotives > 0:
            turns[turn.origin, turn.destination] = (
                turns.get((turn.origin, turn.destination), 0) + turn.locomotives
            )
    return turns
