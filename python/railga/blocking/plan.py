"""A blocking plan: the yards at which each shipment is classified, and the blocks that follow from that."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import fsum
from typing import Annotated, ClassVar, NamedTuple, TypeVar

from railga.blocking.instance import Instance, Shipment
from railga.engine.entries import reminder
from railga.railway.rows import ClassId
from railga.tables import BasePlan, Header, Id, IdList, Number, Text, extension
from railga.verdict import NOT_CHARGED, Costs, exceeds

Yards = tuple[str, ...]
ShipmentT = TypeVar("ShipmentT", bound=Shipment)


@dataclass(frozen=True)
class Routing:
    """`via` runs from origin to destination, and each pair in it is a block. Empty, the shipment is unserved.

    `cars` are those that are served, where that is not all. `reason` says why any are not. The rest tell which shipment
    is meant, where `via` does not.
    """

    id: Id
    via: IdList = ()
    reason: Text | None = None
    cars: Number | None = extension(None)
    origin: Text | None = reminder()
    destination: Text | None = reminder()
    traffic_class: Annotated[Text | None, Header("class")] = reminder()


@dataclass(frozen=True)
class Block:
    """`path` lists every yard that it passes. Without one, it takes the shortest way."""

    origin: Id
    destination: Id
    cars: Number = 0.0
    traffic_class: ClassId = extension(None)
    path: IdList | None = extension(None)


@dataclass(frozen=True)
class Plan(BasePlan):
    """Whoever takes a plan in works the blocks out from `shipments`, and takes only their paths from `blocks`."""

    problem: ClassVar[str] = "blocking"

    shipments: tuple[Routing, ...] = ()
    blocks: tuple[Block, ...] = ()


@dataclass(frozen=True)
class Objective(Costs):
    car_distance: float = 0.0
    handling: float = 0.0
    blocks: float = 0.0
    unserved: float = 0.0
    interchange: float = field(default=NOT_CHARGED, kw_only=True)


class Key(NamedTuple):
    """What tells one block from another. Without classes, the class is empty."""

    origin: str
    destination: str
    traffic_class: str = ""

    @property
    def ends(self) -> tuple[str, str]:
        return self.origin, self.destination

    def __str__(self) -> str:
        return f"{self.origin} > {self.destination}" + (self.traffic_class and f" ({self.traffic_class})")


def keys_on(shipment: Shipment, path: Yards) -> Iterator[Key]:
    return (Key(a, b, shipment.traffic_class or "") for a, b in pairwise(path))


def key_of(block: Block, has_classes: bool) -> Key:
    return Key(block.origin, block.destination, (has_classes and block.traffic_class) or "")


@dataclass(frozen=True)
class Choices:
    """All that a plan decides: the served shipments' paths, the cars of those served in part, and blocks' routes."""

    paths: Mapping[str, Yards] = field(default_factory=dict)
    cars: Mapping[str, float] = field(default_factory=dict)
    routes: Mapping[Key, Yards] = field(default_factory=dict)

    @classmethod
    def of(cls, instance: Instance, plan: Plan) -> "Choices":
        """Where an id or a block is repeated, its first entry counts. With 0 of its cars, a shipment is unserved."""
        given = {routing.id: routing.cars for routing in reversed(plan.shipments) if routing.cars is not None}
        paths = paths_of(plan.shipments)
        listed = (s for s in (instance.shipments if given else ()) if s.id in given and s.id in paths)
        cars = {s.id: max(given[s.id], 0.0) for s in listed if exceeds(s.cars, given[s.id])}
        for name in [name for name, served in cars.items() if not served]:
            del paths[name], cars[name]
        routes = {key_of(b, bool(instance.classes)): tuple(b.path) for b in reversed(plan.blocks) if b.path}
        return cls(paths, cars, routes)

    def served(self, shipment: ShipmentT) -> ShipmentT:
        """With only the cars that are served, if it has a path."""
        return replace(shipment, cars=self.cars[shipment.id]) if shipment.id in self.cars else shipment

    def left(self, shipment: Shipment) -> float:
        """Its cars that are unserved."""
        return (
            shipment.cars - self.cars.get(shipment.id, shipment.cars)
            if shipment.id in self.paths
            else shipment.cars
        )

    def is_whole(self, shipment: Shipment) -> bool:
        return shipment.id in self.paths and shipment.id not in self.cars

    def contents(self, shipments: Iterable[ShipmentT]) -> dict[Key, list[ShipmentT]]:
        """The shipments in each block, each with the cars that are served."""
        found = defaultdict(list)
        for shipment in map(self.served, shipments) if self.cars else shipments:
            for a, b in pairwise(self.paths.get(shipment.id, ())):
                found[a, b, shipment.traffic_class or ""].append(shipment)
        return {Key(*key): held for key, held in sorted(found.items())}

    def routing(self, shipment: Shipment, reason: str | None) -> Routing:
        """Only an id that begins with a number can move, and so needs its class."""
        via = self.paths.get(shipment.id, ())
        return Routing(
            shipment.id,
            via,
            reason,
            cars=self.cars.get(shipment.id),
            origin=None if via else shipment.origin,
            destination=None if via else shipment.destination,
            traffic_class=shipment.traffic_class if shipment.id[0].isdigit() else None,
        )

    def blocks(self, shipments: Iterable[Shipment]) -> tuple[Block, ...]:
        return tuple(
            Block(
                *key.ends,
                round(cars_of(held), 9),
                traffic_class=key.traffic_class or None,
                path=self.routes.get(key),
            )
            for key, held in self.contents(shipments).items()
        )


def paths_of(routings: Iterable[Routing]) -> dict[str, Yards]:
    """The served shipments' paths. Where an id is repeated, its first entry counts."""
    paths: dict[str, Yards] = {}
    for routing in routings:
        paths.setdefault(routing.id, tuple(routing.via))
    return {name: path for name, path in paths.items() if path}


def cars_of(shipments: Iterable[Shipment]) -> float:
    return fsum([shipment.cars for shipment in shipments])
