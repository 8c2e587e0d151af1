"""A timetable instance as the Rust core holds it, and plans on their way to and from the core."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from railga._core import Timetable
from railga.engine.job import Budget, Job
from railga.network.arrays import Floats, Numbers, ends, floats, limits, numbers
from railga.system.memory import without_collection
from railga.timetable.instance import Instance, filled
from railga.timetable.plan import Plan, Timing, Turn, timings_of, turns_of

#: Each train's departure and then its holds where it can be held, all in a row; and from, to and locomotives.
Solution = tuple[list[int], Numbers]
#: Stands for the departure of a train that has none yet.
NO_TIME = -1


def further_budget(job: Job) -> Budget:
    """All the time that is left, but no less than the grace, for work that takes no iterations."""
    budget, iterations = job.early_budget(1.0), job.monitor.iterations
    return replace(budget, poll=lambda _, records: budget.poll(iterations, records))


@dataclass(frozen=True)
class Arrays:
    yards: Floats  # swap, classification and turn minutes
    link_ends: Numbers
    links: Floats  # minutes, headway
    trains: Floats  # locomotives, fleet, earliest, leeway
    hops: Numbers  # train, arc, minutes, dwell before it
    trips: Floats  # cars, ready, max minutes
    legs: Numbers  # trip, train, board, alight, classified
    limits: Sequence[float]  # period, max hold, max locomotives
    prices: Sequence[float]  # for a minute: of a car, a late car, a locomotive and a light one


class Network:
    def __init__(self, instance: Instance, lock: Plan | None = None) -> None:
        self.instance, self.filled, self.lock = instance, filled(instance), lock or Plan()
        self.numbers = {train.id: number for number, train in enumerate(instance.trains)}
        #: A hold of a whole period more changes nothing but the cost.
        self.max_hold = min(instance.parameters.max_hold, instance.parameters.period)
        #: By train: the stops at which it can be held.
        self.held = {
            name: [stop for stop, minutes in enumerate(dwell) if minutes and self.max_hold]
            for name, dwell in self.filled.dwell.items()
        }
        self.locked, self.locked_turns = timings_of(self.lock), turns_of(self.lock)
        turns = numbers([(self.numbers[a], self.numbers[b], n) for (a, b), n in self.locked_turns.items()], 3)
        locked = [self.numbers[name] for name in self.locked]
        self.core = Timetable(self._arrays(), (self.times(self.locked), turns), locked)

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance, self.lock)

    @without_collection()
    def _arrays(self) -> Arrays:
        instance, known, given = self.instance, self.filled, self.instance.parameters
        yards = {yard.id: number for number, yard in enumerate(instance.yards)}
        arcs = {hop: number for number, hop in enumerate(known.links)}
        fleets = {
            fleet: number for number, fleet in enumerate(dict.fromkeys(t.fleet for t in instance.trains))
        }
        hops = [
            (number, arcs[hop], minutes, dwell)
            for number, t in enumerate(instance.trains)
            for hop, minutes, dwell in zip(
                pairwise(t.path), known.running[t.id], known.dwell[t.id], strict=False
            )
        ]
        trips = instance.trips or ()
        legs = (
            number
            for place, trip in enumerate(trips)
            for leg in known.legs[trip.id]
            for number in (place, self.numbers[leg.train], leg.board, leg.alight, leg.classified)
        )
        return Arrays(
            yards=floats([(known.swap[y], known.classification[y], known.turn[y]) for y in yards], 3),
            link_ends=ends(instance.links, yards),
            links=floats(
                [(known.minutes.get(hop, math.inf), known.headway[hop]) for hop in list(arcs)[::2]], 2
            ),
            trains=floats([(t.locomotives, fleets[t.fleet], *known.window(t)) for t in instance.trains], 4),
            hops=numbers(hops, 4),
            trips=floats([limits(trip.cars, trip.ready, trip.max_minutes) for trip in trips], 3),
            legs=np.fromiter(legs, np.uint32).reshape(-1, 5),
            limits=limits(given.period, self.max_hold, given.max_locomotives),
            prices=[
                given.car_hour_cost / 60,
                given.late_hour_cost / 60,
                given.locomotive_cost / given.period,
                given.light_hour_cost / 60,
            ],
        )

    def times(self, timings: Mapping[str, Timing]) -> list[int]:
        """They must keep the rules of one train."""
        times = []
        for name, stops in self.held.items():
            timing = timings.get(name, Timing(name, NO_TIME))
            times += [
                int(timing.departure),
                *(int(timing.holds[stop - 1]) if timing.holds else 0 for stop in stops),
            ]
        return times

    def plan(self, solution: Solution) -> Plan:
        times, names, timings = iter(solution[0]), list(self.numbers), []
        for train in self.instance.trains:
            departure, stops = next(times), self.held[train.id]
            held = dict(zip(stops, islice(times, len(stops)), strict=True))
            holds = tuple(held.get(stop, 0) for stop in range(1, len(train.path) - 1))
            timings.append(Timing(train.id, departure, holds if any(holds) else None))
        return Plan(
            tuple(timings), tuple(Turn(names[a], names[b], count) for a, b, count in solution[1].tolist())
        )
