"""What a plan does, in the same terms for every problem that has trains or blocks. Each has only what it can know."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, Protocol

from railga.railway.rows import BaseLink, BaseYard, CautionLimits
from railga.tables.cells.clock import DAY


class Railway(Protocol):
    @property
    def yards(self) -> Sequence[BaseYard]: ...
    @property
    def links(self) -> Sequence[BaseLink]: ...
    @property
    def parameters(self) -> CautionLimits: ...


class Train(NamedTuple):
    """By stop: its distance so far, and its times if it has any. Without `days` it runs daily."""

    stops: Sequence[str]
    reached: Sequence[float]
    days: Sequence[int] | None = None
    arrives: Sequence[int] | None = None
    leaves: Sequence[int] | None = None

    @classmethod
    def over(cls, stops: Sequence[str], track: Mapping[tuple[str, str], BaseLink]) -> "Train":
        hops = (track[hop].distance if hop in track else 0.0 for hop in pairwise(stops))
        return cls(stops, list(accumulate(hops, initial=0.0)))

    @property
    def share(self) -> float:
        return len(self.days) / 7 if self.days else 1.0


class Leg(Protocol):
    @property
    def train(self) -> str: ...
    @property
    def board(self) -> int: ...
    @property
    def alight(self) -> int: ...


class Haul(NamedTuple):
    """Cars of a mean day that stay coupled over some legs: a piece, a block or a trip."""

    label: str
    cars: float
    legs: Sequence[Leg]


class Ride(NamedTuple):
    """A leg of a flow. Its cars `waited` so many minutes for it, of which `slack` were more than they needed."""

    leg: Leg
    block: str
    is_sorted: bool = False
    waited: int | None = None
    slack: int | None = None


class Flow(NamedTuple):
    """Cars of a mean day that go all their way together. `way` has each yard that they pass.

    `owner` is their shipment, block or trip. `day` is that of their release, if the days differ.
    """

    owner: str
    cars: float
    way: Sequence[str]
    distance: float
    sorts: int
    rides: Sequence[Ride] = ()
    minutes: int | None = None
    promise: int | None = None
    day: int | None = None


class Content(NamedTuple):
    shipment: str
    origin: str
    destination: str
    cars: float


class Block(NamedTuple):
    """`trains` has the trains of each of its pieces."""

    id: str
    origin: str
    destination: str
    traffic_class: str
    cars: float
    contents: Sequence[Content] = ()
    trains: Sequence[Sequence[str]] = ()


class YardLoad(NamedTuple):
    """Against one of its limits. A count is full only at the limit."""

    yard: str
    what: str
    amount: float
    limit: float
    is_count: bool = False


class Crew(NamedTuple):
    train: str
    start: int
    end: int
    minutes: int


@dataclass(frozen=True, kw_only=True)
class Operation:
    instance: Railway
    #: What a flow's owner is.
    kind: str
    flows: Sequence[Flow]
    trains: Mapping[str, Train] | None = None
    hauls: Sequence[Haul] = ()
    blocks: Sequence[Block] | None = None
    loads: Sequence[YardLoad] = ()
    #: Whether it knows where cars are sorted.
    has_sorting: bool = True
    #: By owner whose cars do not all arrive: why.
    reasons: Mapping[str, str] | None = None
    #: Those of a timed plan.
    fleet: float | None = None
    crews: Sequence[Crew] = ()
    max_crew_minutes: int | None = None
    period: int = DAY

    @cached_property
    def names(self) -> dict[str, str]:
        return names_by_id(self.instance)

    @cached_property
    def aboard(self) -> dict[str, list[float]]:
        """By train and link, the cars of a mean running."""
        trains = self.trains or {}
        growth = {name: [0.0] * len(train.stops) for name, train in trains.items()}
        for _, cars, legs in self.hauls:
            for leg in legs:
                growth[leg.train][leg.board] += cars
                growth[leg.train][leg.alight] -= cars
        return {
            name: [abs(round(cars / trains[name].share, 6)) for cars in accumulate(its[:-1])]
            for name, its in growth.items()
        }

    @cached_property
    def connections(self) -> list["Connection"]:
        found = defaultdict[tuple[str, int, str, int, bool], list[tuple[Ride, float]]](list)
        for flow in self.flows:
            for before, ride in pairwise(flow.rides):
                first, second = before.leg, ride.leg
                found[first.train, first.alight, second.train, second.board, ride.is_sorted].append(
                    (ride, flow.cars)
                )
        trains = self.trains or {}
        return [Connection(trains[key[0]].stops[key[1]], *key, rides) for key, rides in found.items()]


class Connection(NamedTuple):
    """Cars come off one train at one of its stops, and go on with another. Each ride has its cars."""

    yard: str
    before: str
    alight: int
    after: str
    board: int
    is_sorted: bool
    rides: Sequence[tuple[Ride, float]]

    @property
    def cars(self) -> float:
        return sum(cars for _, cars in self.rides)

    @property
    def slack(self) -> int | None:
        """On its tightest day."""
        return min((ride.slack for ride, _ in self.rides if ride.slack is not None), default=None)


class _Names(dict[str, str]):
    def __missing__(self, yard: str) -> str:
        return yard


def names_by_id(instance: Railway) -> dict[str, str]:
    """Each yard's name, or else its id."""
    return _Names((yard.id, yard.name or yard.id) for yard in instance.yards)


def block_label(names: Mapping[str, str], origin: str, destination: str, traffic_class: str | None) -> str:
    return f"{names[origin]} to {names[destination]}" + (f" ({traffic_class})" if traffic_class else "")


def way_of(trains: Mapping[str, Train], legs: Iterable[Leg]) -> tuple[list[str], float]:
    """The yards that some legs pass, and their distance."""
    way, distance = list[str](), 0.0
    for leg in legs:
        train = trains[leg.train]
        way += train.stops[leg.board + bool(way) : leg.alight + 1]
        distance += train.reached[leg.alight] - train.reached[leg.board]
    return way, distance
