"""A train-design instance: yards, links, crew segments, blocks and parameters, and what makes them valid."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, Literal, NamedTuple

from railga.errors import shown
from railga.network.parts import connected_parts
from railga.network.routes import both_ways
from railga.railway.audit import audit_journeys, audit_network
from railga.railway.instance import RailwayInstance
from railga.railway.rows import (
    BaseLink,
    BaseShipment,
    BaseYard,
    CautionLimits,
    From,
    Lat,
    Lon,
    To,
    TrainLimits,
)
from railga.railway.times import LinkTrack, ShipmentTimes, YardWork
from railga.tables import Amount, Audit, Count, Detour, Id, IdList, Row, Text, extension
from railga.tables.schema import Stages


@dataclass(frozen=True)
class Yard(BaseYard):
    """Its `work_event_cost` and `reversal_cost`, where given, stand in for the parameters'."""

    swap_cost: Amount = 0.0
    name: Text | None = None
    lon: Lon = None
    lat: Lat = None
    work_event_cost: Amount | None = extension(None)
    reversal_cost: Amount | None = extension(None)
    terminal_cost: Amount | None = extension(None)
    _carried: ClassVar[Stages] = {"timetable": YardWork}


@dataclass(frozen=True)
class Link(TrainLimits, BaseLink):
    """Track between two yards, usable both ways. A limit of `None` is no limit."""

    _carried: ClassVar[Stages] = {"timetable": LinkTrack}

    @property
    def label(self) -> str:
        return f"{self.origin} - {self.destination}"


@dataclass(frozen=True)
class CrewSegment(Row):
    """The stretch that one crew works. Without a `path`, any shortest path between its ends will do."""

    id: Id
    origin: From
    destination: To
    path: IdList | None = None


@dataclass(frozen=True)
class Block(BaseShipment):
    """Cars that travel together. `length` and `weight` are those of the whole block."""

    length: Amount
    weight: Amount
    _: KW_ONLY
    max_swaps: Count | None = extension(None)
    _carried: ClassVar[Stages] = {"timetable": ShipmentTimes}
    _known_extra = ()


@dataclass(frozen=True)
class Parameters(CautionLimits):
    """Unit costs and limits. A limit of `None` is no limit."""

    train_start_cost: Amount
    train_distance_cost: Amount
    car_distance_cost: Amount
    work_event_cost: Amount
    missed_car_cost: Amount
    crew_imbalance_cost: Amount = 0.0
    train_imbalance_cost: Amount = 0.0
    max_blocks_per_train: Count | None = None
    max_swaps_per_block: Count | None = None
    max_work_events_per_train: Count | None = None
    block_limit_scope: Literal["link", "train"] = "link"
    max_train_distance: Amount | None = extension(None)
    max_block_detour: Detour | None = extension(None)
    reversal_cost: Amount = extension(0.0)


class YardCosts(NamedTuple):
    """The costs in force at a yard."""

    swap: float
    work_event: float
    reversal: float
    terminal: float


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance. Rows and parameters may be given as dicts or as typed objects.

    Values are checked here and not by the row classes, so that one `InputError` lists every fault.
    """

    problem: ClassVar[str] = "train-design"

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    crew_segments: tuple[CrewSegment, ...] | None = None
    blocks: tuple[Block, ...]
    parameters: Parameters

    @cached_property
    def segments(self) -> tuple[CrewSegment, ...]:
        """The crew segments in force: those given, or else one along each link, numbered from 1."""
        if self.crew_segments is not None:
            return self.crew_segments
        return tuple(
            CrewSegment(str(number), link.origin, link.destination, (link.origin, link.destination))
            for number, link in enumerate(self.links, 1)
        )

    @cached_property
    def track(self) -> dict[tuple[str, str], Link]:
        """The link from one yard to another, either way round."""
        return both_ways(self.links)

    @cached_property
    def segments_between(self) -> dict[frozenset[str], list[CrewSegment]]:
        found: dict[frozenset[str], list[CrewSegment]] = {}
        for segment in self.segments:
            found.setdefault(frozenset((segment.origin, segment.destination)), []).append(segment)
        return found

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit_network(audit)
        audit.unique("blocks", "id")
        audit_journeys(audit, "blocks")
        audit_segments(audit)


def yard_costs(instance: Instance) -> dict[str, YardCosts]:
    given = instance.parameters
    return {
        yard.id: YardCosts(
            yard.swap_cost,
            given.work_event_cost if yard.work_event_cost is None else yard.work_event_cost,
            given.reversal_cost if yard.reversal_cost is None else yard.reversal_cost,
            yard.terminal_cost or 0.0,
        )
        for yard in instance.yards
    }


def max_swaps(parameters: Parameters, block: Block) -> int | None:
    return parameters.max_swaps_per_block if block.max_swaps is None else block.max_swaps


def audit_segments(audit: Audit) -> None:
    audit.unique("crew_segments", "id")
    audit_journeys(audit, "crew_segments")
    audit.known("crew_segments", "path", among="yards")
    _audit_segment_ends(audit)
    # A link with an unreadable end would make sound segments look cut off.
    if audit.complete("links", "origin", "destination"):
        _audit_segment_track(audit)


def _audit_segment_ends(audit: Audit) -> None:
    for row, (origin, destination, path) in audit.cells("crew_segments", "origin", "destination", "path"):
        if path is not None and (path[0], path[-1]) != (origin, destination):
            message = f"does not run from {shown(origin)} to {shown(destination)}"
            audit.fault("crew_segments", row, "path", message, "list every yard in order, both ends included")


def _audit_segment_track(audit: Audit) -> None:
    yards = {yard for _, (yard,) in audit.cells("yards", "id")}
    links = {
        (a, b) for _, (a, b) in audit.cells("links", "origin", "destination") if a in yards and b in yards
    }
    part = connected_parts(yards, links)
    for row, (origin, destination, path) in audit.cells("crew_segments", "origin", "destination", "path"):
        for a, b in pairwise(path or ()):
            if a in yards and b in yards and links.isdisjoint(((a, b), (b, a))):
                message = f"goes from {shown(a)} to {shown(b)}, which no link joins"
                audit.fault("crew_segments", row, "path", message, "add the yards between them, or the link")
        if path is None and origin in part and destination in part and part[origin] != part[destination]:
            message = f"cannot be reached from {shown(origin)} over the links"
            audit.fault("crew_segments", row, "destination", message, "add the missing link")
