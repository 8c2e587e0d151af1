"""A blocking plan: the yards at which each shipment is classified, and the blocks that follow from that."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import fsum
from typing import ClassVar, TypeVar

from railga.blocking.instance import Shipment
from railga.tables import BasePlan, Id, IdList, Number, Text
from railga.verdict import Costs

Pair = tuple[str, str]
ShipmentT = TypeVar("ShipmentT", bound=Shipment)


@dataclass(frozen=True)
class Routing:
    """`via` runs from origin to destination, and each pair in it is a block. Empty, the shipment is unserved."""

    id: Id
    via: IdList = ()
    reason: Text | None = None


@dataclass(frozen=True)
class Block:
    origin: Id
    destination: Id
    cars: Number = 0.0


@dataclass(frozen=True)
class Plan(BasePlan):
    """`blocks` is for the reader: whoever takes a plan in works the blocks out from `shipments`."""

    problem: ClassVar[str] = "blocking"

    shipments: tuple[Routing, ...] = ()
    blocks: tuple[Block, ...] = ()


@dataclass(frozen=True)
class Objective(Costs):
    car_distance: float = 0.0
    handling: float = 0.0
    blocks: float = 0.0
    unserved: float = 0.0


def paths_of(routings: Iterable[Routing]) -> dict[str, tuple[str, ...]]:
    """The served shipments' paths. Where an id is repeated, its first entry counts."""
    paths: dict[str, tuple[str, ...]] = {}
    for routing in routings:
        paths.setdefault(routing.id, tuple(routing.via))
    return {name: path for name, path in paths.items() if path}


def contents(
    shipments: Iterable[ShipmentT], paths: Mapping[str, tuple[str, ...]]
) -> dict[Pair, list[ShipmentT]]:
    """The shipments in each block."""
    found = defaultdict(list)
    for shipment in shipments:
        for pair in pairwise(paths.get(shipment.id, ())):
            found[pair].append(shipment)
    return dict(sorted(found.items()))


def cars_of(shipments: Iterable[Shipment]) -> float:
    return fsum(shipment.cars for shipment in shipments)


def with_blocks(shipments: Iterable[Shipment], routings: Iterable[Routing]) -> Plan:
    listed = tuple(routings)
    blocks = contents(shipments, paths_of(listed)).items()
    return Plan(listed, tuple(Block(*pair, round(cars_of(held), 9)) for pair, held in blocks))
