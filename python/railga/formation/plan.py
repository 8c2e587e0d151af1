"""A formation plan: the trains that each shipment rides, and the loads that follow from that."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import fsum
from typing import Annotated, ClassVar

from railga.formation.instance import Instance, Shipment, Train
from railga.formation.trains import MadeTrains, trains_of
from railga.tables import BasePlan, Header, Id, IdList, Number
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

    origin: Annotated[Id, Header("from")]
    destination: Annotated[Id, Header("to")]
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


class Loads:
    """What rides each train and link. Where a shipment is repeated its first entry counts, and unknown trains don't."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        known = trains_of(instance)
        self.listed = {entry.id: tuple(entry.trains) for entry in reversed(plan.shipments)}
        by_path = (
            {t.id: known.on(tuple(t.path)) for t in plan.trains} if isinstance(known, MadeTrains) else {}
        )
        names = {name for its in self.listed.values() for name in its}.union(t.id for t in plan.trains)
        #: Those that the plan names, by its names for them.
        self.trains = {name: train for name in names if (train := by_path.get(name) or known.named(name))}
        self.rides = {
            s.id: [self.trains[name] for name in self.listed.get(s.id, ()) if name in self.trains]
            for s in instance.shipments
        }
        riders = defaultdict(list)
        for shipment in instance.shipments:
            for train in self.rides[shipment.id]:
                riders[train.id].append(shipment)
        running = sorted({t.id: t for t in self.trains.values() if t.id in riders}.values(), key=known.rank)
        self.riders: dict[Train, list[Shipment]] = defaultdict(
            list, {train: riders[train.id] for train in running}
        )
        self.on_train = {train: fsum([s.cars for s in riders[train.id]]) for train in running}
        passing = defaultdict(list)
        for train, cars in self.on_train.items():
            for hop in pairwise(train.path):
                passing[hop].append(cars)
        self.on_link = {ends: fsum(passing[ends]) for ends in instance.directions}


def with_loads(instance: Instance, itineraries: Iterable[Itinerary]) -> Plan:
    listed = tuple(itineraries)
    loads = Loads(instance, Plan(listed))
    return Plan(
        listed,
        tuple(TrainLoad(train.id, train.path, round(cars, 9)) for train, cars in loads.on_train.items()),
        tuple(LinkLoad(*ends, round(cars, 9)) for ends, cars in loads.on_link.items() if cars),
    )
