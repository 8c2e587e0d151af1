"""A timetable: each train's departure and holds, and the turns of the locomotives."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from railga.railway.rows import From, To
from railga.tables import BasePlan, Id, Integer, extension
from railga.tables.cells.clock import IN_MINUTES, Time
from railga.tables.cells.values import to_list
from railga.tables.cells.weekdays import Weekday
from railga.verdict import NOT_CHARGED, Costs

Holds = Annotated[tuple[Annotated[Integer, IN_MINUTES], ...], BeforeValidator(to_list), IN_MINUTES]
#: On one train. Far more than any railway has, and few enough for the core's sums.
MOST_LOCOMOTIVES = 1_000_000
Locomotives = Annotated[Integer, Field(le=MOST_LOCOMOTIVES)]


#: A link of a train, from 0, and one of its sidings, from 1. Siding 0 is the yard before the link.
Place = tuple[int, int]
#: A turn's two trains, and their days if it has them.
TurnKey = tuple[str, str, int | None, int | None]


@dataclass(frozen=True)
class Meet:
    """A wait in a siding. A train's links count from 0, and a link's sidings from 1 in the direction of travel."""

    link: Integer
    siding: Integer
    minutes: Annotated[Integer, IN_MINUTES]


@dataclass(frozen=True)
class Timing:
    """`holds` has an entry for each yard between the train's ends. Without it, the train is held nowhere."""

    id: Id
    departure: Time
    holds: Holds | None = None
    meets: tuple[Meet, ...] | None = extension(None)


@dataclass(frozen=True)
class Turn:
    """Locomotives go from the end of the train `origin` to the start of the train `destination`.

    The days are those on which the two leave their origins. Without `from_day` the turn is made on each of the first
    train's days, and without `to_day` to the next running that it can reach.
    """

    origin: From
    destination: To
    locomotives: Locomotives
    from_day: Weekday | None = extension(None)
    to_day: Weekday | None = extension(None)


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
    recrews: float = NOT_CHARGED


def timings_of(plan: Plan) -> dict[str, Timing]:
    """Where a train is repeated, its first entry counts."""
    return {timing.id: timing for timing in reversed(plan.trains)}


def waits_of(timing: Timing) -> dict[Place, int]:
    """Its holds and its meets."""
    waits = {(stop, 0): hold for stop, hold in enumerate(timing.holds or (), 1) if hold}
    for meet in timing.meets or ():
        if meet.minutes:
            waits[meet.link, meet.siding] = waits.get((meet.link, meet.siding), 0) + meet.minutes
    return waits


def turns_of(plan: Plan) -> dict[TurnKey, int]:
    """The locomotives of each turn that has any."""
    turns: dict[TurnKey, int] = {}
    for turn in plan.turns:
        if turn.locomotives > 0:
            which = turn.origin, turn.destination, turn.from_day, turn.to_day
            turns[which] = turns.get(which, 0) + turn.locomotives
    return turns


def has_days(plan: Plan) -> bool:
    return any(turn.from_day is not None or turn.to_day is not None for turn in plan.turns)
