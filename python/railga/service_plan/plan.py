"""A service plan: an operating plan whose trains have days and times, with cars' trips and locomotives' turns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar

from railga import blocking, operating_plan, timetable, train_design
from railga.errors import InputError, some
from railga.tables import Amount, BasePlan, Id, IdList, extension
from railga.tables.cells.clock import Time
from railga.tables.cells.weekdays import DAILY, Days
from railga.timetable.instance import MinutesList
from railga.timetable.plan import Holds, timings_of
from railga.verdict import NOT_CHARGED


@dataclass(frozen=True)
class Train(train_design.Train):
    """Without `days` it runs daily. In a start or a lock, one without a `departure` is yet to be timed.

    `link_minutes` are a present schedule's, where it is slower than the links allow.
    """

    departure: Time | None = None
    holds: Holds | None = None
    meets: tuple[timetable.Meet, ...] | None = extension(None)
    days: Days | None = extension(None)
    link_minutes: MinutesList | None = extension(None)


@dataclass(frozen=True)
class Trip:
    """Cars of a shipment that take one piece of each of its blocks."""

    shipment: Id
    cars: Amount
    pieces: IdList
    id: Id | None = extension(None)


@dataclass(frozen=True)
class Plan(BasePlan):
    """`blocks` holds the pieces' legs. Without `trips`, shipments fill the pieces of each block in turn."""

    problem: ClassVar[str] = "service-plan"

    shipments: tuple[blocking.Routing, ...] = ()
    pieces: tuple[operating_plan.Piece, ...] = ()
    trains: tuple[Train, ...] = ()
    blocks: tuple[train_design.Trip, ...] = ()
    missed: tuple[train_design.Missed, ...] = ()
    trips: tuple[Trip, ...] = ()
    turns: tuple[timetable.Turn, ...] = ()


@dataclass(frozen=True)
class Objective(operating_plan.Objective):
    """The operating plan's terms and the timetable's, for a mean day."""

    car_time: float = 0.0
    lateness: float = 0.0
    locomotives: float = 0.0
    light_moves: float = 0.0
    recrews: float = field(default=NOT_CHARGED, kw_only=True)


def days_of(train: Train) -> tuple[int, ...]:
    return tuple(train.days or DAILY)


def operating_part(plan: Plan) -> operating_plan.Plan:
    trains = tuple(train_design.Train(train.id, train.runs) for train in plan.trains)
    return operating_plan.Plan(plan.shipments, plan.pieces, trains, plan.blocks, plan.missed)


def timing_of(train: Train) -> timetable.Timing | None:
    return (
        None
        if train.departure is None
        else timetable.Timing(train.id, train.departure, train.holds, meets=train.meets)
    )


def timetable_part(plan: Plan) -> timetable.Plan:
    return timetable.Plan(tuple(filter(None, map(timing_of, plan.trains))), plan.turns)


def untimed(design: operating_plan.Plan) -> Plan:
    trains = tuple(Train(train.id, train.runs) for train in design.trains)
    return Plan(design.shipments, design.pieces, trains, design.blocks, design.missed)


def with_times(plan: Plan, times: timetable.Plan) -> Plan:
    timings = timings_of(times)
    trains = (
        replace(train, departure=its.departure, holds=its.holds, meets=its.meets)
        if (its := timings.get(train.id))
        else train
        for train in plan.trains
    )
    return replace(plan, trains=tuple(trains), turns=times.turns)


def joined(stages: Sequence[object]) -> Plan | None:
    """From an operating plan, and perhaps its timetable. `None` if these are something else."""
    match [untimed(stage) if isinstance(stage, operating_plan.Plan) else stage for stage in stages]:
        case [Plan() as plan]:
            return plan
        case [Plan() as plan, timetable.Plan() as times]:
            if any(train.departure is not None for train in plan.trains):
                raise InputError(
                    "the start is a service plan, which has times of its own: leave the timetable out"
                )
            known = {train.id for train in plan.trains}
            if unknown := [timing.id for timing in times.trains if timing.id not in known]:
                raise InputError(
                    f"the timetable is not that of the operating plan, which lacks trains {some(unknown)}"
                )
            return with_times(plan, times)
    return None
