"""A timetable or a service plan as the simulation sees it: a timetable, with its cars' sizes, blocks and owners.

Every command imports this, so it imports the two problems only once it has a plan of theirs.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import fsum
from typing import TYPE_CHECKING, NamedTuple

from railga.errors import Fault, InputError, some
from railga.tables import BaseInstance, BasePlan
from railga.tables.cells.weekdays import DAILY

if TYPE_CHECKING:
    from railga import service_plan, timetable
    from railga.service_plan.evaluation import Evaluation as Service
    from railga.timetable.evaluation import Evaluation as Times
    from railga.timetable.instance import TimeParameters

#: What the parameters of these names are where the instance has none.
DELAY_MINUTES, LATE_TOLERANCE = 45.0, 240


class Source(NamedTuple):
    """Where cars come from: a service plan's shipment, or a timetable's trip."""

    id: str
    cars: float
    days: tuple[int, ...]


class Trip(NamedTuple):
    """One that has times. Its `size` is a car's length and weight, and each of its legs may have a block."""

    row: timetable.Trip
    source: int
    size: tuple[float, float]
    blocks: Sequence[Hashable | None]


@dataclass(frozen=True)
class TimedPlan:
    instance: service_plan.Instance | timetable.Instance
    times: Times
    #: What a source is called.
    kind: str
    sources: Sequence[Source]
    trips: Sequence[Trip]

    @property
    def parameters(self) -> TimeParameters:
        return self.instance.parameters

    @property
    def yards(self) -> Sequence[service_plan.Yard | timetable.Yard]:
        return self.instance.yards

    @property
    def delay_minutes(self) -> float:
        return DELAY_MINUTES if self.parameters.delay_minutes is None else self.parameters.delay_minutes

    @property
    def late_tolerance(self) -> int:
        return LATE_TOLERANCE if self.parameters.late_tolerance is None else self.parameters.late_tolerance

    def carried(self) -> list[float]:
        """By source, the cars of its trips. In a plan that breaks rules, they may be more than it has."""
        cars = [0.0] * len(self.sources)
        for trip in self.trips:
            cars[trip.source] += trip.row.cars
        return cars

    def mean_cars(self) -> tuple[float, float]:
        """Of a mean period: all, and those that have no trip."""
        shares = [len(source.days) / 7 for source in self.sources]
        left = (max(s.cars - cars, 0) for s, cars in zip(self.sources, self.carried(), strict=True))
        return (
            fsum(source.cars * share for source, share in zip(self.sources, shares, strict=True)),
            round(fsum(cars * share for cars, share in zip(left, shares, strict=True)), 6),
        )

    def locomotives(self) -> Mapping[str, int]:
        """Those that each train needs."""
        return {name: timed.train.locomotives for name, timed in self.times.trains.items()}

    def hauling(self) -> dict[str, int]:
        """The locomotives that the turns bring to every running of each train."""
        times = self.times
        return {
            name: min(times.coming[r] for r in times.runnings(t.train)) for name, t in times.trains.items()
        }

    def doubts(self) -> Iterator[str]:
        """Limits that can have no effect, or that leave no room at all."""
        links, hauled = self.instance.links, self.instance.parameters.locomotive_weight
        for place, (measure, is_limited) in enumerate(
            (
                ("length", any(link.max_length is not None for link in links)),
                ("weight", bool(hauled) or any(link.max_weight is not None for link in links)),
            )
        ):
            if is_limited and getattr(self.instance.parameters, f"car_{measure}") is None:
                unsized = [trip.row.id for trip in self.trips if not trip.size[place]]
                if unsized:
                    yield f"no limit on {measure} holds back trips without a car_{measure}: {some(unsized)}"
        ridden = {
            leg.train for trip in self.trips if trip.size[1] for leg in self.times.filled.legs[trip.row.id]
        }
        unpowered = [
            name for name, count in self.hauling().items() if hauled and name in ridden and not count
        ]
        if unpowered:
            yield f"these trains get no locomotive from the plan's turns, and so haul no cars: {some(unpowered)}"


def require_timed(instance: BaseInstance, what: str) -> None:
    if instance.problem not in ("service-plan", "timetable"):
        stage = {"operating-plan": "service-plan", "train-design": "timetable"}.get(instance.problem)
        raise InputError(
            Fault(
                message=f"{what} needs a timetable or a service plan, and {instance.problem} has no times in minutes",
                remedy=f"make one with `railga derive {stage}`" if stage else "",
            )
        )


def evaluated(instance: BaseInstance, plan: BasePlan) -> Service | Times:
    from railga import service_plan, timetable
    from railga.service_plan.evaluation import Evaluation as Service
    from railga.timetable.evaluation import Evaluation as Times

    if isinstance(instance, service_plan.Instance) and isinstance(plan, service_plan.Plan):
        return Service(instance, plan)
    assert isinstance(instance, timetable.Instance) and isinstance(plan, timetable.Plan)
    return Times(instance, plan)


def timed_plan(evaluation: Service | Times) -> TimedPlan:
    from railga.timetable.evaluation import Evaluation as Times

    return _of_timetable(evaluation) if isinstance(evaluation, Times) else _of_service(evaluation)


def _timed_trips(times: Times) -> Iterator[tuple[int, timetable.Trip]]:
    for number, trip in enumerate(times.instance.trips or ()):
        if all(leg.train in times.trains for leg in times.filled.legs[trip.id]):
            yield number, trip


def _of_service(service: Service) -> TimedPlan:
    from railga.operating_plan.instance import block_of, car_size
    from railga.service_plan.instance import operating_of

    instance, operating = service.instance, operating_of(service.instance)
    shipments = {s.id: (number, car_size(operating, s)) for number, s in enumerate(instance.shipments)}
    blocks = {name: block_of(operating, piece) for name, piece in service.pieces.items()}
    trips = [
        Trip(row, *shipments[service.trips[row.id].shipment], [blocks[p] for p in service.leg_pieces[row.id]])
        for _, row in _timed_trips(service.times)
    ]
    sources = [Source(shipment.id, shipment.cars, DAILY) for shipment in instance.shipments]
    return TimedPlan(instance, service.times, "shipment", sources, trips)


def _of_timetable(times: Times) -> TimedPlan:
    instance, known, given = times.instance, times.filled, times.instance.parameters

    def size(trip: timetable.Trip) -> tuple[float, float]:
        length = given.car_length if trip.car_length is None else trip.car_length
        weight = given.car_weight if trip.car_weight is None else trip.car_weight
        return length or 0.0, weight or 0.0

    trips = [
        Trip(row, n, size(row), [leg.block for leg in known.legs[row.id]]) for n, row in _timed_trips(times)
    ]
    sources = [Source(trip.id, trip.cars, known.days(trip)) for trip in instance.trips or ()]
    return TimedPlan(instance, times, "trip", sources, trips)
