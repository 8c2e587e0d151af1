"""Where the cars are under a timetable: on which train, and waiting in which yard."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate, chain
from math import fsum

import numpy as np
from numpy.typing import NDArray

from railga.tables.cells.clock import DAY
from railga.tables.cells.weekdays import DAILY
from railga.timetable.evaluation import Evaluation, Journey, Ride
from railga.timetable.instance import Filled, Train, Trip

#: By train: for each day of the week and each link, some measures of its load. If all days are alike, there is one.
Loads = dict[str, NDArray[np.float64]]
#: A day from 0, or -1 for every day; a train; and two of its stops.
Riding = tuple[int, str, int, int]


def running_loads(times: Evaluation, size_of: Callable[[Trip], Sequence[float]], measures: int = 2) -> Loads:
    """`size_of` gives the measures of a trip's cars on each of its days."""
    known, leaving = times.filled, {name: timed.leaves for name, timed in times.trains.items()}
    is_even = not known.is_weekly and all(known.days(trip) == DAILY for trip in times.instance.trips or ())
    days, rides = 1 if is_even else 7, list[tuple[Riding, Sequence[float]]]()
    for journey in times.journeys:
        size, released = size_of(journey.trip), [1] if is_even or journey.day else journey.days
        for leg, _, leaves, _ in journey.rides:
            later = (leaves - leaving[leg.train][leg.board]) // DAY
            # Cars that come on every day are on every running.
            own = [-1] if len(released) == 7 else [(day - 1 + later) % days for day in released]
            rides += [((day, leg.train, leg.board, leg.alight), size) for day in own]
    return loads_of(known, days, rides, measures)


def loads_of(
    known: Filled, days: int, rides: Iterable[tuple[Riding, Sequence[float]]], measures: int = 2
) -> Loads:
    counts = [len(train.path) for train in known.trains.values()]
    firsts, listed = dict(zip(known.trains, accumulate(counts, initial=0), strict=False)), list(rides)
    cells = (
        (day, firsts[train] + board, firsts[train] + alight) for (day, train, board, alight), _ in listed
    )
    day, board, alight = np.fromiter(chain.from_iterable(cells), int).reshape(-1, 3).T
    amounts = np.fromiter(chain.from_iterable(size for _, size in listed), float).reshape(-1, measures)
    growth = np.zeros((days + 1, sum(counts), measures))
    np.add.at(growth, (day, board), amounts)
    np.subtract.at(growth, (day, alight), amounts)
    growth = growth[:-1] + growth[-1]
    return {
        name: growth[:, first : first + count - 1].cumsum(axis=1)
        for (name, first), count in zip(firsts.items(), counts, strict=True)
    }


class Traffic:
    def __init__(self, times: Evaluation) -> None:
        self.times, trains = times, times.instance.trains
        self.paths = paths = {train.id: train.path for train in trains}
        #: By train and stop, on a mean running.
        self.boarding, self.alighting = ({t.id: [0.0] * len(t.path) for t in trains} for _ in range(2))
        runnings = {train.id: len(times.filled.days(train)) for train in trains}
        for trip in times.instance.trips or ():
            released = len(times.filled.days(trip))
            for leg in times.filled.legs[trip.id]:
                cars = trip.cars * (released / runnings[leg.train])
                self.boarding[leg.train][leg.board] += cars
                self.alighting[leg.train][leg.alight] += cars
        #: By train and link.
        self.aboard = {
            name: [
                abs(round(cars, 6)) for cars in accumulate(map(float.__sub__, on[:-1], self.alighting[name]))
            ]
            for name, on in self.boarding.items()
        }
        #: By yard: the rides that cars wait for there, with those cars on a mean day.
        self.waits: dict[str, list[tuple[Ride, float]]] = defaultdict(list)
        for journey in times.journeys:
            for ride in journey.rides[journey.trip.ready is None and not journey.rides[0].waited :]:
                self.waits[paths[ride.leg.train][ride.leg.board]].append((ride, journey.cars))

    @cached_property
    def most_cars(self) -> dict[str, float]:
        """By train: on any link and day."""
        loads = running_loads(self.times, lambda trip: (trip.cars,), 1)
        return {name: max(abs(round(float(its.max()), 6)), *self.aboard[name]) for name, its in loads.items()}

    def locomotives(self, train: Train) -> int:
        """The most on any running."""
        return max(self.times.coming[running] for running in self.times.runnings(train))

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
    return mean_hours([(journey.minutes, journey.cars) for journey in journeys])
