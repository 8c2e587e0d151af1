"""A formation plan: the trains that each shipment rides."""

from dataclasses import dataclass
from typing import ClassVar

from railga.railway.rows import From, To
from railga.tables import BasePlan, Id, IdList, Number
from railga.verdict import Costs


@dataclass(frozen=True)
class Itinerary:
    id: Id
    trains: IdList = ()


@dataclass(frozen=True)
class TrainLoad:
    id: Id
    path: IdList = ()
    cars: Number = 0.0


@dataclass(frozen=True)
class LinkLoad:
    """The cars in one direction."""

    origin: From
    destination: To
    cars: Number = 0.0


@dataclass(frozen=True)
class Plan(BasePlan):
    """The loads are for the reader. Where the instance lists no trains, a train's `path` here says which it is."""

    problem: ClassVar[str] = "formation"

    shipments: tuple[Itinerary, ...] = ()
    trains: tuple[TrainLoad, ...] = ()
    links: tuple[LinkLoad, ...] = ()


@dataclass(frozen=True)
class Objective(Costs):
    link_time: float = 0.0
    yard_time: float = 0.0
    overload: float = 0.0
    underload: float = 0.0
