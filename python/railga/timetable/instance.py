"""A timetable instance: yards, links, trains, the cars' trips on them, and parameters."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Annotated, ClassVar

from pydantic import BeforeValidator, Field

from railga.errors import Fault
from railga.network.routes import both_ways
from railga.railway.instance import RailwayInstance
from railga.railway.rows import BaseLink, BaseYard, CautionLimits, From, Lat, Lon, To
from railga.railway.times import (
    MOST_MINUTES,
    LinkTrack,
    Minutes,
    ShipmentTimes,
    TimeOfPeriod,
    YardWork,
    minutes_at,
)
from railga.tables import Amount, Audit, Capacity, Count, Flag, Id, IdList, Integer, Row, Text, extension
from railga.tables.cells.clock import IN_MINUTES, Duration
from railga.tables.cells.values import CountList, to_list
from railga.tables.cells.weekdays import DAILY, Days
from railga.tables.raw.table import RawTable
from railga.tables.validation.rows import TypedTable
from railga.timetable.audit import audit_timetable
from railga.timetable.directions import join_directions
from railga.timetable.forms import STAND_INS, written_out
from railga.timetable.track import Ends, SingleTrack, Span, closed_minutes

MinutesList = Annotated[tuple[Minutes, ...], BeforeValidator(to_list), IN_MINUTES]


@dataclass(frozen=True)
class Yard(YardWork, BaseYard):
    """Its minutes, where given, stand in for the parameters'."""

    name: Text | None = None
    lon: Lon = None
    lat: Lat = None


@dataclass(frozen=True)
class Link(LinkTrack, BaseLink):
    """Without `minutes`, it is run at the parameter `speed`. Its two limits hold only in a simulation."""

    max_length: Amount | None = extension(None, may_be_own=True)
    max_weight: Amount | None = extension(None, may_be_own=True)


@dataclass(frozen=True)
class Train(Row):
    """`link_minutes` has an entry for each link, and `dwell` one for each yard between its ends.

    `days` are the weekdays on which it leaves its origin, with Monday as 1. `crew_changes` are stops, numbered from 0.
    `max_cars` holds only in a simulation.
    """

    id: Id
    path: IdList
    link_minutes: MinutesList | None = None
    dwell: MinutesList | None = None
    locomotives: Annotated[Count, Field(le=1000)] = 0
    fleet: Id | None = None
    earliest: TimeOfPeriod | None = None
    latest: TimeOfPeriod | None = None
    days: Days | None = extension(None, may_be_own=True)
    crew_changes: CountList | None = extension(None, may_be_own=True)
    max_cars: Amount | None = extension(None, may_be_own=True)


@dataclass(frozen=True)
class _Cars(Row):
    id: Id
    cars: Amount


@dataclass(frozen=True)
class Trip(ShipmentTimes, _Cars):
    """Cars that travel together: so many in every period, or on each of its `days`. Sizes are for a simulation."""

    days: Days | None = extension(None, may_be_own=True)
    car_length: Amount | None = extension(None, may_be_own=True)
    car_weight: Amount | None = extension(None, may_be_own=True)


@dataclass(frozen=True)
class Leg(Row):
    """A trip's ride on one train, between two of its stops. They are numbered from 0.

    In a simulation, cars that find no room may take another trip's legs of the same `block`.
    """

    trip: Id
    train: Id
    board: Count
    alight: Count
    classified: Flag = False
    block: Id | None = extension(None, may_be_own=True)


@dataclass(frozen=True)
class Closure(Row):
    """In every period, no train is on the link in either direction from `start` until `end`."""

    origin: From
    destination: To
    start: TimeOfPeriod
    end: TimeOfPeriod


@dataclass(frozen=True)
class _Period:
    period: Annotated[Integer, Field(ge=1, le=MOST_MINUTES), IN_MINUTES] = 1440


@dataclass(frozen=True)
class TimeParameters(CautionLimits):
    """Those that a service plan has too."""

    speed: Capacity | None = None
    headway: Minutes = 0
    swap_minutes: Minutes = 0
    classification_minutes: Minutes = 0
    turn_minutes: Minutes = 0
    max_hold: Duration = 0
    max_locomotives: Count | None = None
    car_hour_cost: Amount = 0.0
    late_hour_cost: Amount = 0.0
    locomotive_cost: Amount = 0.0
    light_hour_cost: Amount = 0.0
    siding_spacing: Capacity | None = extension(None)
    max_crew_minutes: Annotated[Minutes, Field(ge=1)] | None = extension(None)
    recrew_cost: Amount | None = extension(None)
    delay_minutes: Annotated[Amount, Field(le=100_000)] | None = extension(None)
    late_tolerance: Minutes | None = extension(None)
    lumpiness: Annotated[Amount, Field(ge=1, le=1000)] | None = extension(None)
    wait_for_locomotives: Flag | None = extension(None)


@dataclass(frozen=True)
class Parameters(TimeParameters, _Period):
    """Only a simulation reads the three sizes."""

    car_length: Amount | None = extension(None)
    car_weight: Amount | None = extension(None)
    locomotive_weight: Capacity | None = extension(None)


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance."""

    problem: ClassVar[str] = "timetable"
    _stand_ins = STAND_INS

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    trains: tuple[Train, ...]
    trips: tuple[Trip, ...] | None = None
    legs: tuple[Leg, ...] | None = None
    closures: tuple[Closure, ...] | None = extension(None)
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit_timetable(audit)

    @classmethod
    def _written_out(cls, tables: dict[str, RawTable], faults: list[Fault]) -> dict[str, RawTable]:
        return written_out(super()._written_out(tables, faults), faults)

    @classmethod
    def _tidy(cls, tables: Mapping[str, TypedTable], place: str, faults: list[Fault]) -> list[str]:
        if links := tables.get("links"):
            join_directions(links, faults)
        return super()._tidy(tables, place, faults)

    @cached_property
    def _filled(self) -> "Filled":
        return Filled(self)


class Filled:
    """An instance's rows by id, with every empty cell filled as the rules say."""

    def __init__(self, instance: Instance) -> None:
        given = self.parameters = instance.parameters
        self.links = both_ways(instance.links)
        self.trains = {train.id: train for train in instance.trains}
        #: By yard.
        self.swap, self.classification, self.turn = (
            {yard.id: _or(getattr(yard, name), getattr(given, name)) for yard in instance.yards}
            for name in ("swap_minutes", "classification_minutes", "turn_minutes")
        )
        #: By a link's ends, either way round. One without minutes is of use only to a train that has its own.
        self.headway = {ends: _or(link.headway, given.headway) for ends, link in self.links.items()}
        self.minutes = {
            ends: _or(link.minutes, minutes_at(link.distance, given.speed) if given.speed else 0)
            for ends, link in self.links.items()
            if link.minutes is not None or given.speed
        }
        #: The same: those of single track, and the start and the minutes of each closure.
        self.single: dict[Ends, SingleTrack] = {}
        self.closures: dict[Ends, list[Span]] = {}
        for link in instance.links:
            there, back = (link.origin, link.destination), (link.destination, link.origin)
            if link.minutes_back is not None:
                self.minutes[back] = link.minutes_back
            if link.tracks == 1:
                track = SingleTrack.of(there, link.distance, link.sidings, given.siding_spacing)
                self.single[there] = self.single[back] = track
        for closure in instance.closures or ():
            span = closure.start % given.period, closed_minutes(closure.start, closure.end, given.period)
            for way in ((closure.origin, closure.destination), (closure.destination, closure.origin)):
                self.closures.setdefault(way, []).append(span)
        #: Whether some train has a day off.
        self.is_weekly = any(self.days(train) != DAILY for train in instance.trains)
        #: By train: its minutes on each link, and its dwell at each stop, which is 0 at its ends.
        self.running = {
            t.id: t.link_minutes or tuple(map(self.minutes.__getitem__, pairwise(t.path)))
            for t in instance.trains
        }
        self.dwell = {t.id: (0, *(t.dwell or [0] * (len(t.path) - 2)), 0) for t in instance.trains}
        self.legs: dict[str, list[Leg]] = defaultdict(list)
        for leg in instance.legs or ():
            self.legs[leg.trip].append(leg)

    def days(self, row: Train | Trip) -> tuple[int, ...]:
        return row.days or DAILY

    def can_be_held(self, train: Train, stop: int) -> bool:
        """At a yard between its ends."""
        before, here, after = train.path[stop - 1 : stop + 2]
        return self.dwell[train.id][stop] > 0 or (before, here) in self.single or (here, after) in self.single

    def window(self, train: Train) -> tuple[int, int]:
        """Its earliest departure, and how much later it may leave."""
        period = self.parameters.period
        earliest, latest = train.earliest or 0, _or(train.latest, period - 1)
        if train.latest is None and earliest == period:
            earliest = 0
        return earliest % period, min(
            latest - earliest if earliest <= latest else (latest - earliest) % period, period - 1
        )

    def most_locomotives(self, train: Train) -> int | None:
        """The limit is on spare ones, so a train always has room for those that it needs."""
        most = self.parameters.max_locomotives
        return None if most is None else max(most, train.locomotives)


def filled(instance: Instance) -> Filled:
    return instance._filled


def _or(own: int | None, usual: int) -> int:
    return usual if own is None else own
