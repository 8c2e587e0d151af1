"""Where the cars are under a timetable: on which train, and waiting in which yard."""

from collections import defaultdict
from itertools import accumulate
from math import fsum

from railga.timetable.evaluation import Evaluation, Journey, Ride


class Traffic:
    def __init__(self, times: Evaluation) -> None:
        self.times, trains = times, times.instance.trains
        self.paths = paths = {train.id: train.path for train in trains}
        #: By train and stop.
        self.boarding, self.alighting = ({t.id: [0.0] * len(t.path) for t in trains} for _ in range(2))
        for trip in times.instance.trips or ():
            for leg in times.filled.legs[trip.id]:
                self.boarding[leg.train][leg.board] += trip.cars
                self.alighting[leg.train][leg.alight] += trip.cars
        #: By train and link.
        self.aboard = {
            name: [
                abs(round(cars, 6)) for cars in accumulate(map(float.__sub__, on[:-1], self.alighting[name]))
            ]
            for name, on in self.boarding.items()
        }
        #: By yard: the rides that cars wait for there, with those cars.
        self.waits: dict[str, list[tuple[Ride, float]]] = defaultdict(list)
        for journey in times.journeys:
            for ride in journey.rides[journey.trip.ready is None :]:
                self.waits[paths[ride.leg.train][ride.leg.board]].append((ride, journey.trip.cars))

    def yards(self, ride: Ride) -> tuple[str, ...]:
        return self.paths[ride.leg.train][ride.leg.board : ride.leg.alight + 1]

    def ends(self, journey: Journey) -> tuple[str, str]:
        first, last = journey.rides[0].leg, journey.rides[-1].leg
        return self.paths[first.train][first.board], self.paths[last.train][last.alight]


def hours(minutes: float) -> float:
    return round(minutes / 60, 2)


def mean_hours(entries: list[tuple[int, float]]) -> float | None:
    """Of minutes, each with its cars. Where there are no cars, each counts alike."""
    if not (cars := fsum(cars for _, cars in entries)):
        return hours(sum(minutes for minutes, _ in entries) / len(entries)) if entries else None
    return hours(fsum(minutes * cars for minutes, cars in entries) / cars)


def mean_transit(journeys: list[Journey]) -> float | None:
    return mean_hours([(journey.minutes, journey.trip.cars) for journey in journeys])
