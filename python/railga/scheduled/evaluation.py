"""When a plan's trains, blocks and cars are where, and the loads that follow. It shares no code with the search."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import fsum
from operator import attrgetter

from railga.railway.figures import Figure
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Block, Itinerary, Plan, Run
from railga.scheduled.rows import Service, Shipment
from railga.verdict import Violation, breach, exceeds


def calls(service: Service, departure: int) -> list[tuple[int, int]]:
    """For each yard of the path, the periods of arrival and departure. They run on past the end of the cycle."""
    times = [(departure, departure)]
    for yard, periods in zip(service.path[1:], service.link_periods, strict=True):
        arrival = times[-1][1] + periods
        times.append((arrival, arrival + (yard in (service.stops or ()))))
    return times


@dataclass(frozen=True)
class Ride:
    """A leg: the places in the service's path where it boards and alights, and its periods."""

    run: Run
    board: int
    alight: int
    yards: tuple[str, ...]
    leaves: int
    arrives: int


@dataclass(frozen=True)
class Haul:
    """A block. It leaves within the first cycle, and its later periods run on from there."""

    block: Block
    rides: tuple[Ride, ...]
    distance: float

    @property
    def origin(self) -> str:
        return self.rides[0].yards[0]

    @property
    def destination(self) -> str:
        return self.rides[-1].yards[-1]

    @property
    def leaves(self) -> int:
        return self.rides[0].leaves

    @property
    def periods(self) -> int:
        return self.rides[-1].arrives - self.leaves


@dataclass(frozen=True)
class Stage:
    haul: Haul
    classified: int
    leaves: int
    arrives: int


@dataclass(frozen=True)
class Trip:
    """An itinerary. Its periods run on from the one in which the cars are ready."""

    itinerary: Itinerary
    shipment: Shipment
    stages: tuple[Stage, ...]

    @property
    def cars(self) -> float:
        return self.itinerary.cars

    @property
    def periods(self) -> int:
        return self.stages[-1].arrives - self.shipment.ready

    @property
    def is_late(self) -> bool:
        return exceeds(self.periods, self.shipment.max_periods)


class _Broken(Exception):
    """Takes a rule and a message."""


class Evaluation:
    """What cannot be followed from end to end is left out, with a line in `breaches`."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan, self.cycle = instance, plan, instance.parameters.periods
        self.reasons = {entry.shipment: entry.reason for entry in plan.unserved}
        self.services = {service.id: service for service in instance.all_services}
        self.shipments = {shipment.id: shipment for shipment in instance.shipments}
        self.breaches: list[Violation] = []
        self.runs: dict[Run, Service] = {}
        self.hauls: dict[str, Haul] = {}
        self.trips: list[Trip] = []
        self._block_ids = {block.id for block in plan.blocks}
        for items, add, kind, name in (
            (plan.services, self._add_run, "service", str),
            (plan.blocks, self._add_block, "block", attrgetter("id")),
            (plan.itineraries, self._add_trip, "shipment", attrgetter("shipment")),
        ):
            for item in items:
                try:
                    add(item)  # type: ignore[arg-type]
                except _Broken as broken:
                    self.breaches.append(breach(*broken.args, **{kind: name(item)}))
        self._count()

    def _service(self, run: Run, who: str) -> Service:
        if (service := self.services.get(run.id)) is None:
            raise _Broken("unknown_service", f"{who} {run.id}, which is not a service of the instance")
        if run.departure not in self.instance.departures(service):
            raise _Broken("departure", f"{who} {run.id} in period {run.departure}, when it is not on offer")
        return service

    def _add_run(self, run: Run) -> None:
        if run in self.runs:
            raise _Broken("repeated_id", f"service {run.id} runs more than once in period {run.departure}")
        self.runs[run] = self._service(run, "the plan runs")

    def _next(self, earliest: int, period: int) -> int:
        return earliest + (period - earliest) % self.cycle

    def _add_block(self, block: Block) -> None:
        who, rides = f"block {block.id}", list[Ride]()
        if block.id in self.hauls:
            raise _Broken("repeated_id", f"{block.id} is in the plan's blocks more than once")
        if not block.legs:
            raise _Broken("legs_join", f"{who} has no legs")
        for leg in block.legs:
            service = self._service(leg.run, f"{who} rides")
            if not {leg.board, leg.alight} <= set(service.halts):
                raise _Broken("halts", f"{who} goes from {leg}, which does not stop at both")
            board, alight = service.path.index(leg.board), service.path.index(leg.alight)
            if board >= alight:
                raise _Broken("halts", f"{who} goes from {leg}, which does not run that way")
            if rides and rides[-1].yards[-1] != leg.board:
                raise _Broken(
                    "legs_join", f"{who} alights at {rides[-1].yards[-1]} and boards at {leg.board}"
                )
            times = calls(service, leg.departure)
            leaves = self._next(rides[-1].arrives + 1 if rides else 0, times[board][1])
            arrives = leaves + times[alight][0] - times[board][1]
            rides.append(Ride(leg.run, board, alight, service.path[board : alight + 1], leaves, arrives))
        links = (self.instance.directions[hop] for ride in rides for hop in pairwise(ride.yards))
        self.hauls[block.id] = Haul(block, tuple(rides), fsum(link.distance for link in links))

    def _add_trip(self, itinerary: Itinerary) -> None:
        if (shipment := self.shipments.get(itinerary.shipment)) is None:
            raise _Broken("unknown_shipment", f"shipment {itinerary.shipment} is not in the instance")
        self.trips.append(self._trip(itinerary, shipment))

    def is_late(self, itinerary: Itinerary, shipment: Shipment) -> bool:
        """If it were that shipment's. One that cannot be followed is not."""
        try:
            return self._trip(itinerary, shipment).is_late
        except _Broken:
            return False

    def _trip(self, itinerary: Itinerary, shipment: Shipment) -> Trip:
        who, stages = f"shipment {itinerary.shipment}", []
        if itinerary.cars < 0 or any(step.wait < 0 for step in itinerary.steps):
            raise _Broken("negative", f"{who} has an itinerary with negative cars or a negative wait")
        yard, now = shipment.origin, shipment.ready
        for step in itinerary.steps:
            if (haul := self.hauls.get(step.block)) is None:
                how = "cannot be built" if step.block in self._block_ids else "is not in the plan"
                raise _Broken("unknown_block", f"{who} rides block {step.block}, which {how}")
            if haul.origin != yard:
                raise _Broken(
                    "steps_join", f"{who} is at {yard}, but block {step.block} leaves from {haul.origin}"
                )
            leaves = self._next(now + step.wait + 1, haul.leaves)
            stages.append(Stage(haul, now + step.wait, leaves, leaves + haul.periods))
            yard, now = haul.destination, leaves + haul.periods
        if yard != shipment.destination:
            raise _Broken(
                "steps_join", f"{who} has an itinerary that ends at {yard}, not {shipment.destination}"
            )
        return Trip(itinerary, shipment, tuple(stages))

    def _count(self) -> None:
        self.trains: Counter[tuple[str, str, int]] = Counter(
            (a, b, period % self.cycle) for run in self.runs for a, b, period in self._occupied(run)
        )
        build = range(1, self.instance.parameters.block_build_periods + 1)
        self.tracks: Counter[tuple[str, int]] = Counter(
            (haul.origin, (haul.leaves - before) % self.cycle)
            for haul in self.hauls.values()
            for before in build
        )
        self.trips_of: dict[str, list[Trip]] = defaultdict(list)
        self.riders: dict[str, list[Trip]] = defaultdict(list)
        sorting, aboard = defaultdict(list), defaultdict(list)
        for trip in self.trips:
            self.trips_of[trip.shipment.id].append(trip)
            for stage in trip.stages:
                sorting[stage.haul.origin, stage.classified % self.cycle].append(trip.cars)
                self.riders[stage.haul.block.id].append(trip)
        self.in_block = {name: fsum(trip.cars for trip in self.riders[name]) for name in self.hauls}
        self.hauled: dict[Run, list[tuple[str, Ride]]] = defaultdict(list)
        for name, haul in self.hauls.items():
            for ride in haul.rides:
                self.hauled[ride.run].append((name, ride))
                for link in range(ride.board, ride.alight):
                    aboard[ride.run, link].append(self.in_block[name])
        self.classified = {key: fsum(cars) for key, cars in sorting.items()}
        #: By run, and place in its path of the yard where the link begins.
        self.aboard = {key: fsum(cars) for key, cars in aboard.items()}
        self.delivered = {name: fsum(trip.cars for trip in self.trips_of[name]) for name in self.shipments}

    def _occupied(self, run: Run) -> Iterator[tuple[str, str, int]]:
        service = self.runs[run]
        for (a, (_, leaves)), (b, (arrives, _)) in pairwise(
            zip(service.path, calls(service, run.departure), strict=True)
        ):
            yield from ((a, b, period) for period in range(leaves, arrives))

    def left_behind(self) -> dict[str, float]:
        """The shipments that are not wholly delivered, with the cars that are not."""
        shipments = self.shipments.values()
        return {
            s.id: s.cars - self.delivered[s.id] for s in shipments if exceeds(s.cars, self.delivered[s.id])
        }

    def figures(self) -> list[Figure]:
        return [Figure.of("Services run", len(self.runs)), Figure.of("Blocks", len(self.hauls))]
