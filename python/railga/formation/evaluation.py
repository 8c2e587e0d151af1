"""All that follows from a formation plan: the loads of trains and links, and their times. No search uses it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from math import fsum

from railga.formation.instance import Instance, Shipment, Train
from railga.formation.plan import Itinerary, LinkLoad, Plan, TrainLoad
from railga.formation.trains import MadeTrains, trains_of
from railga.railway.figures import Figure


class Evaluation:
    """What rides each train and link. Where a shipment is repeated its first entry counts, and unknown trains don't."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, known = instance, plan, trains_of(instance)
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

    def names(self, shipment: str) -> tuple[str, ...]:
        """The trains that the plan lists for it, under the instance's ids as far as they have any."""
        return tuple(self.trains[n].id if n in self.trains else n for n in self.listed.get(shipment, ()))

    def route(self, shipment: str) -> tuple[str, ...]:
        trains = self.rides[shipment]
        return (trains[0].path[0], *(yard for train in trains for yard in train.path[1:])) if trains else ()

    def link_time(self, ends: tuple[str, str], cars: float = 1) -> float:
        """With congestion."""
        link = self.instance.directions[ends]
        return link.time * cars * _slowing(self.instance, self.on_link[ends], link.capacity)

    def yard_time(self, train: Train, cars: float = 1) -> float:
        return train.yard_time * cars * _slowing(self.instance, self.on_train[train], train.capacity)

    def trip_time(self, shipment: str) -> float:
        trains = self.rides[shipment]
        on_links = (self.link_time(hop) for train in trains for hop in pairwise(train.path))
        return sum(on_links) + sum(map(self.yard_time, trains))

    def over(self, ends: tuple[str, str]) -> float:
        """The cars above `max_cars`."""
        most = self.instance.directions[ends].max_cars
        return 0.0 if most is None else max(self.on_link[ends] - most, 0.0)

    def short(self, train: Train) -> float:
        """The cars below `min_cars`."""
        return max((train.min_cars or 0) - cars, 0.0) if (cars := self.on_train[train]) else 0.0

    def figures(self) -> list[Figure]:
        through = sum(len(train.path) > 2 for train in self.on_train)
        return [
            Figure.of("Through trains", through),
            Figure.of("Local trains", len(self.on_train) - through),
        ]


def with_loads(instance: Instance, itineraries: Iterable[Itinerary]) -> Plan:
    listed = tuple(itineraries)
    loads = Evaluation(instance, Plan(listed))
    return Plan(
        listed,
        tuple(TrainLoad(train.id, train.path, round(cars, 9)) for train, cars in loads.on_train.items()),
        tuple(LinkLoad(*ends, round(cars, 9)) for ends, cars in loads.on_link.items() if cars),
    )


def _slowing(instance: Instance, cars: float, capacity: float | None) -> float:
    """By what factor this load stretches a link's or a train's time."""
    if capacity is None:
        return 1.0
    use, given = cars / capacity, instance.parameters
    if not instance.congestion_curve:
        return float(1 + given.congestion_factor * use**given.congestion_power)
    points = sorted((point.use, point.factor) for point in instance.congestion_curve)
    passed = bisect_right(points, (use, float("inf")))
    if passed == 0 or len(points) == 1:
        return points[0][1]
    (x0, y0), (x1, y1) = points[min(passed, len(points) - 1) - 1 :][:2]
    factor = y0 + (y1 - y0) * (use - x0) / (x1 - x0)
    return max(factor, y1) if passed == len(points) else factor
