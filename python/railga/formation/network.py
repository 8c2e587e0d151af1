"""A formation instance as the Rust core holds it, and plans on their way to and from the core."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from railga._core import Catalogue, Formation
from railga.engine.job import Job
from railga.formation.evaluation import with_loads
from railga.formation.instance import Instance, Train
from railga.formation.plan import Itinerary, Plan
from railga.formation.trains import ListedTrains, trains_of
from railga.network.arrays import Floats, Numbers, by_first_column, ends, floats, limits, numbers

#: By shipment.
Rides = Mapping[str, Sequence[Train]]


@dataclass(frozen=True)
class Arrays:
    yards: int
    link_ends: Numbers
    links: Floats  # time, capacity, max cars
    train_paths: list[list[int]] | Catalogue
    trains: (
        Floats  # yard time, capacity, min cars: of each train, or of a catalogue's locals and through trains
    )
    shipment_ends: Numbers
    shipments: Floats  # cars
    curve: Floats  # use, factor
    rules: Sequence[float]  # congestion factor and power, max detour, overload and underload cost


class Network:
    def __init__(self, instance: Instance, job: Job | None = None, locked: Rides | None = None) -> None:
        self.instance, self.locked, given = instance, locked or {}, instance.parameters
        job, began = job or Job(), time.monotonic()
        yards = {yard.id: number for number, yard in enumerate(instance.yards)}
        self.trains = trains_of(instance)
        #: If there was time for the local trains alone, about how many seconds all of them would take to make.
        self.seconds_needed: float | None = None
        self.paths: list[list[int]] | Catalogue
        if isinstance(self.trains, ListedTrains):
            self.paths = [[yards[yard] for yard in train.path] for train in self.trains.listed]
            figures = [limits(t.yard_time, t.capacity, t.min_cars or 0) for t in self.trains.listed]
        else:
            catalogue, share = self.trains.catalogue(job.early_budget())
            self.seconds_needed = (
                None if catalogue is not None else (time.monotonic() - began) / max(share, 0.01)
            )
            self.paths = self.trains.locals() if catalogue is None else catalogue
            figures = [
                limits(given.yard_time, given.train_capacity, least or 0)
                for least in (0, given.through_train_min_cars)
            ]
        self.shipment_numbers = {shipment.id: number for number, shipment in enumerate(instance.shipments)}
        arrays = Arrays(
            yards=len(yards),
            link_ends=ends(instance.links, yards),
            links=floats([limits(link.time, link.capacity, link.max_cars) for link in instance.links], 3),
            train_paths=self.paths,
            trains=floats(figures, 3),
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
        self.core = Formation(arrays, job.early_budget(0.75))
        self.core.lock(self.arrays_of(self.locked))

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance, None, self.locked)

    def number(self, train: Train) -> int:
        if isinstance(self.trains, ListedTrains):
            return self.trains.rank(train)
        assert isinstance(self.paths, Catalogue)
        number = self.paths.number([self.trains.yard_numbers[yard] for yard in train.path])
        assert number is not None, "naming a through train has made the whole catalogue"
        return number

    def train(self, number: int) -> Train:
        if isinstance(self.trains, ListedTrains):
            return self.trains.listed[number]
        assert isinstance(self.paths, Catalogue)
        return self.trains.train(tuple(map(self.trains.yards.__getitem__, self.paths.path(number))))

    def arrays_of(self, rides: Rides) -> Numbers:
        return numbers(
            [(self.shipment_numbers[s], self.number(t)) for s, trains in rides.items() for t in trains], 2
        )

    def plan(self, array: Numbers) -> Plan:
        """Every shipment is there, if need be with no trains."""
        used, places = np.unique(array[:, 1], return_inverse=True)
        names = [self.train(number).id for number in used.tolist()]
        rides = dict(by_first_column(np.column_stack([array[:, 0], places.astype(np.uint32)]), names))
        shipments = enumerate(self.instance.shipments)
        return with_loads(self.instance, (Itinerary(s.id, rides.get(number, ())) for number, s in shipments))
