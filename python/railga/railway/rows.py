"""The rows that the problems' own begin with, and the columns that pass from one stage of planning to the next.

A dataclass lists the fields of its last base first, and the order of a public row's fields is fixed. So a yard's
name and place are declared by each problem, where they have always stood.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, ClassVar

from railga.network.arrays import Directed
from railga.tables import Amount, Count, Detour, Header, Id, Latitude, Longitude, Row, extension
from railga.tables.cells.clock import Duration
from railga.tables.schema import columns_of

#: The column of a link's shape. It stays among the user's own, since only maps read it.
GEOMETRY = "geometry"
#: The column that marks shipments of empty cars. So does it, since only `derive` reads it.
EMPTY = "empty"

From = Annotated[Id, Header("from")]
To = Annotated[Id, Header("to")]
ClassId = Annotated[Id | None, Header("class")]
Lon = Annotated[Longitude | None, Header("lon", "longitude", "lng")]
Lat = Annotated[Latitude | None, Header("lat", "latitude")]


class Located:
    name: str | None
    lon: float | None
    lat: float | None


@dataclass(frozen=True)
class BaseYard(Row, Located):
    id: Id


@dataclass(frozen=True)
class LinkEnds(Row):
    """Track between two yards, usable both ways."""

    origin: From
    destination: To
    _known_extra = (GEOMETRY,)


@dataclass(frozen=True)
class BaseLink(LinkEnds):
    distance: Amount


@dataclass(frozen=True)
class BaseShipment(Row):
    """Cars from one yard to another."""

    id: Id
    origin: Id
    destination: Id
    cars: Amount
    _known_extra: ClassVar[Collection[str]] = (EMPTY,)
    _may_be_matrix = True


@dataclass(frozen=True)
class TrainLimits(Row):
    """What a link allows. A limit of `None` is no limit."""

    max_length: Amount | None = None
    max_weight: Amount | None = None
    max_trains: Count | None = None


@dataclass(frozen=True)
class TrainCosts(Row):
    """What a yard charges trains."""

    swap_cost: Amount | None = None
    work_event_cost: Amount | None = None
    reversal_cost: Amount | None = None
    terminal_cost: Amount | None = None


@dataclass(frozen=True)
class CarSize(Row):
    """Where given, these stand in for the parameters'."""

    car_length: Amount | None = None
    car_weight: Amount | None = None


@dataclass(frozen=True, kw_only=True)
class CautionLimits:
    """The thresholds of a plan's cautions. They are no rules, and steer no search."""

    caution_train_cars: Amount | None = extension(None)
    caution_block_cars: Amount | None = extension(None)
    caution_detour: Detour | None = extension(None)
    caution_crew_minutes: Duration | None = extension(None)
    caution_slack_minutes: Duration | None = extension(None)
    caution_yard_share: Amount | None = extension(None)


def link_record(link: Directed) -> dict[str, object]:
    """The cells of a link or a crew segment, by the headers that sheets give them."""
    return {**vars(link), "from": link.origin, "to": link.destination}


def shortest_rides(boards: Sequence[int], alights: Sequence[int]) -> list[tuple[int, int]]:
    """Among a train's calls at two yards: from one of the first to the very next, if that is one of the second."""
    return [
        (a, b) for a in boards for b in alights if a < b and not any(a < c < b for c in (*boards, *alights))
    ]


@cache
def is_traffic(row_type: type) -> bool:
    """Shipments, blocks, trips or flows."""
    return not {"cars", "volume"}.isdisjoint(column.field for column in columns_of(row_type))
