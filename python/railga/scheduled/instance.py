"""A scheduled instance: yards, links, services, shipments and parameters, and what makes them valid."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, ClassVar

from pydantic import Field

from railga.errors import shown
from railga.routes import both_ways
from railga.tables import (
    Amount,
    Audit,
    BaseInstance,
    Capacity,
    Count,
    CountList,
    Detour,
    Header,
    Id,
    IdList,
    Integer,
    Latitude,
    Longitude,
    Row,
    Text,
)

#: The longest cycle, and the most periods that a link or the building of a block may take.
MOST_PERIODS = 10_000


@dataclass(frozen=True)
class Yard(Row):
    id: Id
    classification_capacity: Amount | None = None
    block_tracks: Count | None = None
    classification_cost: Amount = 0.0
    name: Text | None = None
    lon: Annotated[Longitude | None, Header("lon", "longitude", "lng")] = None
    lat: Annotated[Latitude | None, Header("lat", "latitude")] = None


@dataclass(frozen=True)
class Link(Row):
    """`max_trains` holds for each direction and period."""

    origin: Annotated[Id, Header("from")]
    destination: Annotated[Id, Header("to")]
    distance: Amount
    max_trains: Count | None = None


@dataclass(frozen=True)
class Service(Row):
    """Without a `departure`, it is a candidate in every period."""

    id: Id
    path: IdList
    link_periods: CountList
    fixed_cost: Amount
    capacity: Amount | None = None
    stops: IdList | None = None
    departure: Count | None = None

    @property
    def halts(self) -> tuple[str, ...]:
        """Its ends and its stops, in order."""
        return (
            self.path[0],
            *(yard for yard in self.path[1:-1] if yard in (self.stops or ())),
            self.path[-1],
        )


@dataclass(frozen=True)
class Shipment(Row):
    id: Id
    origin: Id
    destination: Id
    cars: Amount
    ready: Count
    max_periods: Count | None = None


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """Those from `service_cost` on shape the services made for an instance that lists none."""

    periods: Annotated[Integer, Field(ge=1, le=MOST_PERIODS)]
    car_period_cost: Amount
    car_distance_cost: Amount
    car_transfer_cost: Amount
    block_cost: Amount
    block_transfer_cost: Amount
    block_capacity: Capacity | None = None
    block_build_periods: Annotated[Integer, Field(ge=0, le=MOST_PERIODS)]
    max_transfers: Count | None = None
    unserved_car_cost: Amount | None = None
    service_cost: Amount = 0.0
    service_distance_cost: Amount = 0.0
    service_stop_cost: Amount = 0.0
    service_capacity: Amount | None = None
    speed: Capacity | None = None
    express_speed: Capacity | None = None
    express_cost_factor: Amount = 1.25
    max_service_links: Annotated[Integer, Field(ge=1, le=20)] = 3
    max_service_stops: Annotated[Integer, Field(ge=0, le=4)] = 2
    max_service_detour: Detour = 1.25
    routes_per_pair: Annotated[Integer, Field(ge=1, le=100)] = 1


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(BaseInstance):
    """A valid instance."""

    problem: ClassVar[str] = "scheduled"

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    services: tuple[Service, ...] | None = None
    shipments: tuple[Shipment, ...]
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit.network()
        audit.unique("shipments", "id")
        audit.journeys("shipments")
        audit.unique("services", "id")
        audit.paths("services")
        for position, (path, taken) in audit.cells("services", "path", "link_periods"):
            if len(taken) != len(path) - 1 > 0:
                message = f"has {len(taken)} numbers, but the path has {len(path) - 1} links"
                audit.fault("services", position, "link_periods", message, "give one for each link")
            elif not 1 <= min(taken) <= max(taken) <= MOST_PERIODS:
                message = f"has a number that is not from 1 to {MOST_PERIODS:,}"
                audit.fault("services", position, "link_periods", message, "round up to whole periods")
        for position, (path, stops) in audit.cells("services", "path", "stops"):
            for stop in [stop for stop in stops or () if stop not in path[1:-1]][:1]:
                message = f"holds {shown(stop)}, which is not between the ends of the path"
                audit.fault("services", position, "stops", message, "list only the stops on the way")
        periods = audit.parameters.get("periods")
        for table, name in (("services", "departure"), ("shipments", "ready")):
            for position, (period,) in audit.cells(table, name):
                if periods and period is not None and period >= periods:
                    remedy = f"periods run from 0 to {periods - 1}"
                    audit.fault(table, position, name, "is past the end of the cycle", remedy)

    @cached_property
    def all_services(self) -> tuple[Service, ...]:
        """`services`; or without that table, those made from routes, speeds and stops."""
        from railga.scheduled.candidates import candidate_services

        return candidate_services(self) if self.services is None else self.services

    @cached_property
    def directions(self) -> dict[tuple[str, str], Link]:
        """Each link by its ends, forwards and then backwards."""
        return both_ways(self.links)

    def departures(self, service: Service) -> range:
        """The periods in which a service may leave its origin."""
        first = service.departure
        return range(self.parameters.periods) if first is None else range(first, first + 1)
