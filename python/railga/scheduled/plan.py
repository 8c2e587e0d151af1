"""A scheduled plan: the services that run, the blocks that they haul, and the cars' itineraries."""

from dataclasses import dataclass
from typing import ClassVar

from railga.engine.entries import reminder
from railga.tables import BasePlan, Id, Integer, Number, Text
from railga.verdict import Costs


@dataclass(frozen=True)
class Run:
    """A service, and the period in which it leaves its origin."""

    id: Id
    departure: Integer

    def __str__(self) -> str:
        return f"{self.id}@{self.departure}"


@dataclass(frozen=True)
class Leg:
    service: Id
    departure: Integer
    board: Id
    alight: Id

    @property
    def run(self) -> Run:
        return Run(self.service, self.departure)

    def __str__(self) -> str:
        return f"{self.board} to {self.alight} on {self.run}"


@dataclass(frozen=True)
class Block:
    id: Id
    legs: tuple[Leg, ...]


@dataclass(frozen=True)
class Step:
    """Cars wait so many periods, are classified, and take the block's next departure."""

    wait: Integer
    block: Id


@dataclass(frozen=True)
class Itinerary:
    shipment: Id
    cars: Number
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Unserved:
    shipment: Id
    cars: Number = 0.0
    reason: Text | None = None
    origin: Text | None = reminder()
    destination: Text | None = reminder()


@dataclass(frozen=True)
class Plan(BasePlan):
    """`unserved` is for the reader: the cars that no itinerary takes are unserved, listed or not."""

    problem: ClassVar[str] = "scheduled"

    services: tuple[Run, ...] = ()
    blocks: tuple[Block, ...] = ()
    itineraries: tuple[Itinerary, ...] = ()
    unserved: tuple[Unserved, ...] = ()


@dataclass(frozen=True)
class Objective(Costs):
    services: float = 0.0
    blocks: float = 0.0
    car_time: float = 0.0
    car_distance: float = 0.0
    handling: float = 0.0
    unserved: float = 0.0
