"""The rows and parameters of a scheduled instance."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from railga.railway.rows import BaseLink, BaseShipment, BaseYard, Lat, Lon
from railga.tables import Amount, Capacity, Count, CountList, Detour, Id, IdList, Integer, Row, Text

#: The longest cycle, and the most periods that a link or the building of a block may take.
MOST_PERIODS = 10_000


@dataclass(frozen=True)
class Yard(BaseYard):
    classification_capacity: Amount | None = None
    block_tracks: Count | None = None
    classification_cost: Amount = 0.0
    name: Text | None = None
    lon: Lon = None
    lat: Lat = None


@dataclass(frozen=True)
class Link(BaseLink):
    """`max_trains` holds for each direction and period."""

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
class Shipment(BaseShipment):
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
