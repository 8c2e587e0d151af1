"""A blocking instance: yards, links, shipments, candidate blocks and parameters, and what makes them valid."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

from railga.tables import (
    Amount,
    Audit,
    BaseInstance,
    Count,
    Detour,
    Flag,
    Header,
    Id,
    Latitude,
    Longitude,
    Row,
    Text,
)


@dataclass(frozen=True)
class Yard(Row):
    """`max_cars` counts all the cars that the yard puts into blocks, its own included."""

    id: Id
    max_blocks: Count | None = None
    max_cars: Amount | None = None
    handling_cost: Amount = 0.0
    block_cost: Amount = 0.0
    name: Text | None = None
    lon: Annotated[Longitude | None, Header("lon", "longitude", "lng")] = None
    lat: Annotated[Latitude | None, Header("lat", "latitude")] = None


@dataclass(frozen=True)
class Link(Row):
    origin: Annotated[Id, Header("from")]
    destination: Annotated[Id, Header("to")]
    distance: Amount


@dataclass(frozen=True)
class Shipment(Row):
    id: Id
    origin: Id
    destination: Id
    cars: Amount


@dataclass(frozen=True)
class CandidateBlock(Row):
    """A block that may be built. Its `max_cars`, if given, stands in for `max_block_cars`."""

    origin: Id
    destination: Id
    max_cars: Amount | None = None


@dataclass(frozen=True)
class Parameters:
    """A limit of `None` is no limit. Without `unserved_car_cost`, every shipment must be served."""

    car_distance_cost: Amount
    max_reclassifications: Count | None = None
    max_detour: Detour | None = None
    min_block_cars: Amount = 0.0
    max_block_cars: Amount | None = None
    same_next_block: Flag = False
    unserved_car_cost: Amount | None = None


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(BaseInstance):
    """A valid instance. Without `candidate_blocks`, any pair of yards may have a block."""

    problem: ClassVar[str] = "blocking"

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    shipments: tuple[Shipment, ...]
    candidate_blocks: tuple[CandidateBlock, ...] | None = None
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit.network()
        audit_traffic(audit)


def audit_traffic(audit: Audit) -> None:
    audit.unique("shipments", "id")
    audit.unique("candidate_blocks", "origin", "destination")
    for table in ("shipments", "candidate_blocks"):
        audit.journeys(table)
