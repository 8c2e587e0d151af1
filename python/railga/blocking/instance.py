"""A blocking instance: yards, links, shipments, the rules for blocks and parameters, and what makes them valid."""

from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from railga.errors import shown, warn
from railga.names import key
from railga.railway.audit import audit_journeys, audit_network
from railga.railway.instance import RailwayInstance
from railga.railway.rows import (
    BaseLink,
    BaseShipment,
    BaseYard,
    CarSize,
    CautionLimits,
    ClassId,
    Lat,
    Lon,
    TrainCosts,
    TrainLimits,
)
from railga.railway.times import LinkTrack, YardWork
from railga.tables import Amount, Audit, Count, Detour, Flag, Id, Row, Text, extension
from railga.tables.schema import Stages


@dataclass(frozen=True)
class Yard(BaseYard):
    """`max_cars` counts all the cars that the yard puts into blocks, its own included."""

    max_blocks: Count | None = None
    max_cars: Amount | None = None
    handling_cost: Amount = 0.0
    block_cost: Amount = 0.0
    name: Text | None = None
    lon: Lon = None
    lat: Lat = None
    max_reclassified_cars: Amount | None = extension(None)
    owner: Id | None = extension(None, needs="interchange_car_cost")
    _carried: ClassVar[Stages] = {"train-design": TrainCosts, "timetable": YardWork}


@dataclass(frozen=True)
class Link(BaseLink):
    """`max_cars` holds for each direction by itself."""

    max_cars: Amount | None = extension(None)
    max_cars_both_ways: Amount | None = extension(None)
    _carried: ClassVar[Stages] = {"train-design": TrainLimits, "timetable": LinkTrack}


@dataclass(frozen=True)
class Shipment(BaseShipment):
    """Its own `unserved_car_cost`, if given, stands in for the parameter."""

    traffic_class: ClassId = extension(None, needs="classes")
    unserved_car_cost: Amount | None = extension(None)
    _carried: ClassVar[Stages] = {"train-design": CarSize}


@dataclass(frozen=True)
class TrafficClass(Row):
    """Cars that may share a block. `empties` and `empty_weight` are for `derive`."""

    id: Id
    max_reclassifications: Count | None = None
    takes_track: Flag = True
    empties: Literal["return", "pool", "none"] | None = None
    empty_weight: Amount | None = None


@dataclass(frozen=True)
class BlockSize(Row):
    """The least cars in a block whose ends are at least `min_distance` apart."""

    min_distance: Amount
    min_cars: Amount


@dataclass(frozen=True)
class BlockDistance(Row):
    """Stands in for the shortest distance in a block's least size and in `max_block_detour`."""

    origin: Id
    destination: Id
    distance: Amount


@dataclass(frozen=True)
class CandidateBlock(Row):
    """A block that may be built. Its `max_cars`, if given, stands in for `max_block_cars`."""

    origin: Id
    destination: Id
    max_cars: Amount | None = None


@dataclass(frozen=True)
class Parameters(CautionLimits):
    """A limit of `None` is no limit. Without `unserved_car_cost`, every shipment must be served."""

    car_distance_cost: Amount
    max_reclassifications: Count | None = None
    max_detour: Detour | None = None
    min_block_cars: Amount = 0.0
    max_block_cars: Amount | None = None
    same_next_block: Flag = False
    unserved_car_cost: Amount | None = None
    max_block_detour: Detour | None = extension(None)
    interchange_car_cost: Amount | None = extension(None)
    partial_service: Flag = extension(False)


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance. Without `candidate_blocks`, any pair of yards may have a block."""

    problem: ClassVar[str] = "blocking"

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    shipments: tuple[Shipment, ...]
    candidate_blocks: tuple[CandidateBlock, ...] | None = None
    classes: tuple[TrafficClass, ...] | None = extension(None)
    block_sizes: tuple[BlockSize, ...] | None = extension(None)
    block_distances: tuple[BlockDistance, ...] | None = extension(None)
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit_network(audit)
        audit_traffic(audit)


def audit_traffic(audit: Audit) -> None:
    audit.unique("shipments", "id")
    for table in ("candidate_blocks", "block_distances"):
        audit.unique(table, "origin", "destination")
    for table in ("shipments", "candidate_blocks", "block_distances"):
        audit_journeys(audit, table)
    audit.unique("block_sizes", "min_distance")
    audit.unique("classes", "id")
    owners: dict[str, str] = {}
    for _, (owner,) in audit.cells("yards", "owner"):
        if owner is not None and (other := owners.setdefault(key(owner), owner)) != owner:
            message = f"the owners {shown(other)} and {shown(owner)} count as two; if they are one, spell them alike"
            warn(message)
    if audit.has("classes"):
        audit.known("shipments", "traffic_class", among="classes")
        audit.needed("shipments", "traffic_class", "with a classes table, each shipment names its class")


def limits_links(instance: Instance) -> bool:
    return any(link.max_cars is not None or link.max_cars_both_ways is not None for link in instance.links)


def unserved_car_cost(parameters: Parameters, shipment: Shipment) -> float | None:
    """`None` if the shipment must be served."""
    return parameters.unserved_car_cost if shipment.unserved_car_cost is None else shipment.unserved_car_cost


def classes_of(instance: Instance) -> dict[str, TrafficClass]:
    """Each with the limit that is in force. Without a table there is one, whose id is empty."""
    most = instance.parameters.max_reclassifications
    return {
        row.id: row if row.max_reclassifications is not None else replace(row, max_reclassifications=most)
        for row in instance.classes or [TrafficClass("")]
    }
