"""An operating-plan instance: the tables and parameters of blocking and train design, with car sizes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from railga import blocking, train_design
from railga.blocking.instance import audit_traffic
from railga.blocking.plan import Choices, Key
from railga.operating_plan.plan import Piece, Plan, blocking_part
from railga.railway.audit import audit_network
from railga.railway.instance import RailwayInstance
from railga.railway.rows import CarSize
from railga.railway.times import ShipmentTimes
from railga.tables import Amount, Audit, extension
from railga.tables.base import trusted
from railga.tables.schema import Stages
from railga.train_design.instance import audit_segments


@dataclass(frozen=True)
class Yard(train_design.Yard, blocking.Yard):
    pass


@dataclass(frozen=True)
class Shipment(CarSize, blocking.Shipment):
    """Its own car sizes, where given, stand in for the parameters'."""

    _carried: ClassVar[Stages] = {"timetable": ShipmentTimes}


@dataclass(frozen=True, kw_only=True)
class Parameters(blocking.Parameters, train_design.Parameters):
    car_length: Amount
    car_weight: Amount


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance. Links and crew segments are train design's rows, and candidate blocks are blocking's."""

    problem: ClassVar[str] = "operating-plan"

    yards: tuple[Yard, ...]
    links: tuple[train_design.Link, ...]
    crew_segments: tuple[train_design.CrewSegment, ...] | None = None
    shipments: tuple[Shipment, ...]
    candidate_blocks: tuple[blocking.CandidateBlock, ...] | None = None
    classes: tuple[blocking.TrafficClass, ...] | None = extension(None)
    block_sizes: tuple[blocking.BlockSize, ...] | None = extension(None)
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit_network(audit)
        audit_traffic(audit)
        audit_segments(audit)

    @cached_property
    def _plain_links(self) -> tuple[blocking.Link, ...]:
        return tuple(blocking.Link(link.origin, link.destination, link.distance) for link in self.links)


def _common(instance: Instance) -> dict[str, object]:
    """These rows are those of both problems at once."""
    return {"yards": instance.yards, "parameters": instance.parameters}


def blocking_of(instance: Instance) -> blocking.Instance:
    """Trains choose the track, so its links have no limits."""
    tables = {
        name: getattr(instance, name) for name in ("shipments", "candidate_blocks", "classes", "block_sizes")
    }
    return trusted(blocking.Instance, **_common(instance), links=instance._plain_links, **tables)


def train_design_of(instance: Instance, pieces: Iterable[Piece]) -> train_design.Instance:
    """With the pieces for its blocks."""
    blocks = tuple(
        train_design.Block(p.id, p.origin, p.destination, p.cars, p.length, p.weight) for p in pieces
    )
    return trusted(
        train_design.Instance,
        **_common(instance),
        links=instance.links,
        crew_segments=instance.crew_segments,
        blocks=blocks,
    )


def car_size(instance: Instance, shipment: Shipment) -> tuple[float, float]:
    """The length and weight of each of its cars."""
    given = instance.parameters
    return (
        given.car_length if shipment.car_length is None else shipment.car_length,
        given.car_weight if shipment.car_weight is None else shipment.car_weight,
    )


def size_of(instance: Instance, shipments: Iterable[Shipment]) -> tuple[float, float, float]:
    """The cars, length and weight of some shipments together."""
    cars, length, weight = 0.0, 0.0, 0.0
    for shipment in shipments:
        car_length, car_weight = car_size(instance, shipment)
        cars += shipment.cars
        length += shipment.cars * car_length
        weight += shipment.cars * car_weight
    return cars, length, weight


def choices_of(instance: Instance, plan: Plan) -> Choices:
    return Choices.of(blocking_of(instance), blocking_part(plan))


def block_of(instance: Instance, piece: Piece) -> Key:
    return Key(piece.origin, piece.destination, (instance.classes and piece.traffic_class) or "")
