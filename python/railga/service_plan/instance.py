"""A service-plan instance: an operating plan's, with the times and prices of a timetable."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, ClassVar

from pydantic import Field

from railga import blocking, operating_plan, timetable, train_design
from railga.errors import Fault
from railga.network.routes import both_ways
from railga.railway.instance import RailwayInstance
from railga.railway.times import LinkTrack, Minutes, ShipmentTimes, YardWork
from railga.tables import Amount, Audit, Capacity, Integer, extension
from railga.tables.base import trusted
from railga.tables.cells.clock import DAY
from railga.tables.schema import Stages, fields_of
from railga.tables.validation.rows import TypedTable
from railga.timetable.audit import audit_track
from railga.timetable.directions import join_directions
from railga.timetable.instance import TimeParameters

_DERIVE = "`railga derive service-plan` writes out a value for each, from an operating-plan instance"


@dataclass(frozen=True)
class Yard(YardWork, operating_plan.Yard):
    _carried: ClassVar[Stages] = {}


@dataclass(frozen=True)
class Link(LinkTrack, train_design.Link):
    _carried: ClassVar[Stages] = {}


@dataclass(frozen=True)
class Shipment(ShipmentTimes, operating_plan.Shipment):
    """Its cars are released on every day of the week."""

    _carried: ClassVar[Stages] = {}


@dataclass(frozen=True, kw_only=True)
class Parameters(TimeParameters, operating_plan.Parameters):
    car_hour_cost: Amount = field()
    locomotive_cost: Amount = field()
    work_minutes: Minutes = 60
    crew_minutes: Minutes = 20
    locomotive_weight: Capacity = 4500.0
    min_days: Annotated[Integer, Field(ge=1, le=7)] = 7
    _if_missing: ClassVar[Mapping[str, str]] = dict.fromkeys(("car_hour_cost", "locomotive_cost"), _DERIVE)


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance. Crew segments are train design's rows, closures the timetable's, and the rest blocking's."""

    problem: ClassVar[str] = "service-plan"

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    crew_segments: tuple[train_design.CrewSegment, ...] | None = None
    shipments: tuple[Shipment, ...]
    candidate_blocks: tuple[blocking.CandidateBlock, ...] | None = None
    classes: tuple[blocking.TrafficClass, ...] | None = extension(None)
    block_sizes: tuple[blocking.BlockSize, ...] | None = extension(None)
    closures: tuple[timetable.Closure, ...] | None = extension(None)
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        operating_plan.Instance.audit(audit)
        audit.parameters = {**audit.parameters, "period": DAY}
        audit_track(audit)
        links = (
            audit.cells("links", "minutes", "max_trains") if audit.parameters.get("speed", 1) is None else ()
        )
        for position in [position for position, (minutes, most) in links if minutes is None and most != 0][
            :1
        ]:
            message = "has no running time, since speed is missing and the link has no minutes"
            audit.fault("links", position, "distance", message, f"give the parameter speed; {_DERIVE}")

    @classmethod
    def _tidy(cls, tables: Mapping[str, TypedTable], place: str, faults: list[Fault]) -> list[str]:
        if links := tables.get("links"):
            join_directions(links, faults)
        return super()._tidy(tables, place, faults)

    @cached_property
    def _operating(self) -> operating_plan.Instance:
        names = ("yards", "links", "crew_segments", "shipments", "candidate_blocks", "classes", "block_sizes")
        return trusted(
            operating_plan.Instance, **{name: getattr(self, name) for name in (*names, "parameters")}
        )

    @cached_property
    def _closed(self) -> dict[tuple[str, str], Link]:
        return both_ways(link for link in self.links if link.max_trains == 0)

    @cached_property
    def _track(self) -> timetable.Instance:
        return self._track_with(set())

    def _track_with(self, closed: set[Link]) -> timetable.Instance:
        links = tuple(link for link in self.links if link.max_trains != 0 or link in closed)
        ends = {frozenset((link.origin, link.destination)) for link in links}
        return trusted(
            timetable.Instance,
            yards=self.yards,
            links=links,
            trains=(),
            closures=tuple(c for c in self.closures or () if frozenset((c.origin, c.destination)) in ends),
            parameters=timetable.Parameters(**fields_of(TimeParameters, self.parameters)),
        )


def operating_of(instance: Instance) -> operating_plan.Instance:
    """With the same rows."""
    return instance._operating


def track_of(instance: Instance, used: Iterable[tuple[str, str]] = ()) -> timetable.Instance:
    """A timetable instance without trains. Locomotives cannot run light over a link that is closed to trains.

    One that is `used` in spite of that is kept, so that the trains over it have their times and their costs.
    """
    closed = {instance._closed[hop] for hop in used if hop in instance._closed} if instance._closed else None
    return instance._track_with(closed) if closed else instance._track
