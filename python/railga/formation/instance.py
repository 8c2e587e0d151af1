"""A formation instance: yards, links, trains, shipments and parameters, and what makes them valid."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, ClassVar

from pydantic import Field

from railga.network.routes import both_ways, names_of, routes_between, stretches
from railga.railway.audit import audit_journeys, audit_network, audit_paths
from railga.railway.instance import RailwayInstance
from railga.railway.rows import BaseShipment, BaseYard, Lat, LinkEnds, Lon
from railga.tables import Amount, Audit, Capacity, Detour, Id, IdList, Integer, Number, Row, Text

#: How far through trains are made to stray from the quickest route, unless `max_detour` says.
USUAL_DETOUR = 1.25
#: Begins the id of each train that is made.
PREFIX = "T"


@dataclass(frozen=True)
class Yard(BaseYard):
    name: Text | None = None
    lon: Lon = None
    lat: Lat = None


@dataclass(frozen=True)
class Link(LinkEnds):
    """`capacity` sets the congestion and `max_cars` is a limit; both hold for each direction."""

    time: Amount
    capacity: Capacity | None = None
    max_cars: Amount | None = None


@dataclass(frozen=True)
class Train(Row):
    id: Id
    path: IdList
    yard_time: Amount
    capacity: Capacity | None = None
    min_cars: Amount | None = None


@dataclass(frozen=True)
class Shipment(BaseShipment):
    pass


@dataclass(frozen=True)
class CurvePoint(Row):
    """At this share of its capacity, a link or a train takes `factor` times its time."""

    use: Amount
    factor: Amount


@dataclass(frozen=True)
class Parameters:
    """Without its cost, an overload or an underload is forbidden. The last four shape the trains made for
    an instance that lists none.
    """

    congestion_factor: Amount = 0.0
    congestion_power: Annotated[Number, Field(ge=0, le=10)] = 2.0
    max_detour: Detour | None = None
    overload_cost: Amount | None = None
    underload_cost: Amount | None = None
    yard_time: Amount = 0.0
    train_capacity: Capacity | None = None
    through_train_min_cars: Amount | None = None
    routes_per_pair: Annotated[Integer, Field(ge=1, le=100)] = 4


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance. A `congestion_curve` stands in for `congestion_factor` and `congestion_power`."""

    problem: ClassVar[str] = "formation"

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    trains: tuple[Train, ...] | None = None
    shipments: tuple[Shipment, ...]
    congestion_curve: tuple[CurvePoint, ...] | None = None
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit_network(audit)
        audit.unique("shipments", "id")
        audit_journeys(audit, "shipments")
        audit.unique("trains", "id")
        audit_paths(audit, "trains")
        audit.unique("congestion_curve", "use")
        for position, _ in list(audit.cells("congestion_curve", "factor"))[:1]:
            if audit.parameters.get("congestion_factor"):
                message = "begins a curve, but congestion_factor gives another"
                audit.fault("congestion_curve", position, "factor", message, "keep one of the two")

    @cached_property
    def all_trains(self) -> tuple[Train, ...]:
        """`trains`; or without that table, a local each way on every link, and a through train on every stretch of
        each shipment's quickest routes.
        """
        if self.trains is not None:
            return self.trains
        given = self.parameters
        routes = routes_between(
            [yard.id for yard in self.yards],
            [(link.origin, link.destination, link.time) for link in self.links],
            [(shipment.origin, shipment.destination) for shipment in self.shipments],
            given.max_detour or USUAL_DETOUR,
            given.routes_per_pair,
        )
        paths = {part for found in routes.values() for route in found for part in stretches(route)}
        names = names_of(PREFIX, paths.union(self.directions))
        return tuple(made_train(given, name, path) for path, name in names.items())

    @cached_property
    def directions(self) -> dict[tuple[str, str], Link]:
        """Each link by its ends, forwards and then backwards."""
        return both_ways(self.links)


def made_train(given: Parameters, name: str, path: tuple[str, ...]) -> Train:
    least = given.through_train_min_cars if len(path) > 2 else None
    return Train(name, path, given.yard_time, given.train_capacity, least)
