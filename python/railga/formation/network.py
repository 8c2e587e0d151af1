"""A formation instance as the Rust core holds it, and plans on their way to and from the core."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from railga._core import Formation
from railga.arrays import Floats, Numbers, ends, floats, limits, numbers
from railga.formation.instance import Instance
from railga.formation.plan import Itinerary, Plan, with_loads

#: By shipment, the ids of its trains.
Rides = Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Arrays:
    yards: int
    link_ends: Numbers
    links: Floats  # time, capacity, max cars
    train_paths: list[list[int]]
    trains: Floats  # yard time, capacity, min cars
    shipment_ends: Numbers
    shipments: Floats  # cars
    curve: Floats  # use, factor
    rules: Sequence[float]  # congestion factor and power, max detour, overload and underload cost


class Network:
    def __init__(self, instance: Instance, threads: int = 1, locked: Rides | None = None) -> None:
        self.instance, self.locked, given = instance, locked or {}, instance.parameters
        yards = {yard.id: number for number, yard in enumerate(instance.yards)}
        self.train_numbers = {train.id: number for number, train in enumerate(instance.all_trains)}
        self.shipment_numbers = {shipment.id: number for number, shipment in enumerate(instance.shipments)}
        arrays = Arrays(
            yards=len(yards),
            link_ends=ends(instance.links, yards),
            links=floats([limits(link.time, link.capacity, link.max_cars) for link in instance.links], 3),
            train_paths=[[yards[yard] for yard in train.path] for train in instance.all_trains],
            trains=floats([limits(t.yard_time, t.capacity, t.min_cars or 0) for t in instance.all_trains], 3),
            shipment_ends=ends(instance.shipments, yards),
            shipments=floats([[shipment.cars] for shipment in instance.shipments], 1),
            curve=floats(sorted((point.use, point.factor) for point in instance.congestion_curve or ()), 2),
            rules=limits(
                given.congestion_factor,
                given.congestion_power,
                given.max_detour,
                given.overload_cost,
                given.underload_cost,
            ),
        )
        self.core = Formation(arrays, threads)
        self.core.lock(self.arrays_of(self.locked))

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance, 1, self.locked)

    def arrays_of(self, rides: Rides) -> Numbers:
        return numbers(
            [
                (self.shipment_numbers[s], self.train_numbers[t])
                for s, trains in rides.items()
                for t in trains
            ],
            2,
        )

    def rides(self, array: Numbers) -> dict[str, list[str]]:
        """Every shipment is there, if need be with no trains."""
        found: dict[str, list[str]] = {shipment.id: [] for shipment in self.instance.shipments}
        for shipment, train in array.tolist():
            found[self.instance.shipments[shipment].id].append(self.instance.all_trains[train].id)
        return found

    def plan(self, array: Numbers) -> Plan:
        return with_loads(self.instance, (Itinerary(name, tuple(t)) for name, t in self.rides(array).items()))
