"""A timetable instance as the Rust core holds it, and plans on their way to and from the core."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise

import numpy as np

from railga._core import Timetable
from railga.engine.job import Budget, Job
from railga.errors import Fault, InputError
from railga.network.arrays import Floats, Numbers, ends, floats, limits, numbers
from railga.system.memory import without_collection
from railga.tables.cells.weekdays import WEEK, day_bits
from railga.timetable.evaluation import Evaluation
from railga.timetable.instance import Instance, Train, filled
from railga.timetable.plan import Meet, Place, Plan, Timing, Turn, has_days, timings_of, turns_of, waits_of

#: Each train's departure and then its holds where it can be held, all in a row; and from, to and locomotives.
Solution = tuple[list[int], Numbers]
#: Stands for the departure of a train that has none yet.
NO_TIME = -1


def further_budget(job: Job) -> Budget:
    """All the time that is left, but no less than the grace, for work that takes no iterations."""
    budget, iterations = job.early_budget(1.0), job.monitor.iterations
    return replace(budget, poll=lambda _, records: budget.poll(iterations, records))


@dataclass(frozen=True)
class Service:
    """What a service plan adds to a week. A train that may change its days gets a departure on a later day instead."""

    may_change_days: list[bool]
    limits: Floats  # each link's length and weight
    sizes: Floats  # each trip's
    locomotive_weight: float
    overload_price: float


@dataclass(frozen=True)
class Risk:
    """For a search that also prices late cars. `queues` are the minutes that classified cars lose at each yard."""

    price: float
    mean_delay: float
    tolerance: int
    queues: list[int]


@dataclass(frozen=True)
class Arrays:
    """Days are bits, of which the lowest is Monday."""

    yards: Floats  # swap, classification and turn minutes
    link_ends: Numbers
    links: Floats  # minutes there and back, headway, whether it is single
    sidings: Floats  # link, share of its distance
    closures: Numbers  # link, start, minutes
    trains: Floats  # locomotives, fleet, earliest, leeway, days
    hops: Numbers  # train, arc, minutes, dwell before it, whether the crew changes there
    trips: Floats  # cars, ready, max minutes, days
    legs: Numbers  # trip, train, board, alight, classified
    limits: Sequence[float]  # period, cycle, max hold, max locomotives, max crew minutes
    prices: Sequence[
        float
    ]  # for a minute: of a car, a late car, a locomotive and a light one; and of a recrew
    service: Service | None
    risk: Risk | None


class Network:
    def __init__(
        self,
        instance: Instance,
        lock: Plan | None = None,
        service: Service | None = None,
        risk: Risk | None = None,
    ) -> None:
        self.service, self.risk = service, risk
        self.instance, self.filled, self.lock = instance, filled(instance), lock or Plan()
        self.numbers = {train.id: number for number, train in enumerate(instance.trains)}
        # Where all trains are daily, no week has better turns than the best day.
        is_weekly = self.filled.is_weekly or has_days(self.lock)
        self.cycle = WEEK if is_weekly else instance.parameters.period
        #: Each train, in a week with each of its days.
        self.runnings = [
            (train.id, day)
            for train in instance.trains
            for day in (self.filled.days(train) if is_weekly else [None])
        ]
        #: A hold of a whole cycle more changes nothing but the cost.
        self.max_hold = min(instance.parameters.max_hold, self.cycle)
        #: By train: the places at which it can be held, in order.
        self.held = {
            train.id: list(self._places(train)) if self.max_hold else [] for train in instance.trains
        }
        self.locked, self.locked_turns = timings_of(self.lock), self._locked_turns(is_weekly)
        turns = numbers([(*pair, count) for pair, count in self.locked_turns.items()], 3)
        locked = [self.numbers[name] for name in self.locked]
        self.core = Timetable(self._arrays(), (self.times(self.locked), turns), locked)

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance, self.lock)

    def _places(self, train: Train) -> Iterator[Place]:
        known = self.filled
        for link, hop in enumerate(pairwise(train.path)):
            if link and known.can_be_held(train, link):
                yield link, 0
            if track := known.single.get(hop):
                yield from ((link, siding) for siding in range(1, len(track.shares) + 1))

    def most_hold(self, train: str, place: Place) -> int:
        """A siding is needed by the train's next running too."""
        if not place[1]:
            return self.max_hold
        days = self.filled.days(self.filled.trains[train])
        gap = min(b - a for a, b in pairwise((*days, days[0] + 7)))
        return min(self.max_hold, gap * self.instance.parameters.period)

    def _locked_turns(self, is_weekly: bool) -> dict[tuple[int, int], int]:
        """Between the numbers of two runnings."""
        if not turns_of(self.lock):
            return {}
        number, turns = {running: n for n, running in enumerate(self.runnings)}, Counter[tuple[int, int]]()
        for (before, after), count in Evaluation(self.instance, self.lock).turns.items():
            if is_weekly and after[1] is None:
                message = f"the turn from {before[0]} to {after[0]} has no to_day, so it depends on the times"
                raise InputError(
                    Fault(source="lock", message=message, remedy="give that day, or lock both trains' times")
                )
            turns[number[before], number[after]] += count
        return turns

    @without_collection()
    def _arrays(self) -> Arrays:
        instance, known, given = self.instance, self.filled, self.instance.parameters
        yards = {yard.id: number for number, yard in enumerate(instance.yards)}
        arcs = {hop: number for number, hop in enumerate(known.links)}
        links = list(arcs)[::2]
        fleets = {
            fleet: number for number, fleet in enumerate(dict.fromkeys(t.fleet for t in instance.trains))
        }
        hops = [
            (number, arcs[hop], minutes, dwell, stop in changes)
            for number, t in enumerate(instance.trains)
            for changes in [set(t.crew_changes or ())]
            for stop, (hop, minutes, dwell) in enumerate(
                zip(pairwise(t.path), known.running[t.id], known.dwell[t.id], strict=False)
            )
        ]
        trips = instance.trips or ()
        legs = (
            number
            for place, trip in enumerate(trips)
            for leg in known.legs[trip.id]
            for number in (place, self.numbers[leg.train], leg.board, leg.alight, leg.classified)
        )
        light = ([known.minutes.get(way, math.inf) for way in (hop, hop[::-1])] for hop in links)
        return Arrays(
            yards=floats([(known.swap[y], known.classification[y], known.turn[y]) for y in yards], 3),
            link_ends=ends(instance.links, yards),
            links=floats(
                [
                    (*both, known.headway[hop], hop in known.single)
                    for hop, both in zip(links, light, strict=True)
                ],
                4,
            ),
            sidings=floats(
                [
                    (n, share)
                    for n, hop in enumerate(links)
                    if hop in known.single
                    for share in known.single[hop].shares
                ],
                2,
            ),
            closures=numbers(
                [(n, *span) for n, hop in enumerate(links) for span in known.closures.get(hop, ())], 3
            ),
            trains=floats(
                [
                    (t.locomotives, fleets[t.fleet], *known.window(t), day_bits(known.days(t)))
                    for t in instance.trains
                ],
                5,
            ),
            hops=numbers(hops, 5),
            trips=floats(
                [
                    limits(trip.cars, trip.ready, trip.max_minutes, day_bits(known.days(trip)))
                    for trip in trips
                ],
                4,
            ),
            legs=np.fromiter(legs, np.uint32).reshape(-1, 5),
            limits=limits(
                given.period, self.cycle, self.max_hold, given.max_locomotives, given.max_crew_minutes
            ),
            prices=[
                given.car_hour_cost / 60,
                given.late_hour_cost / 60,
                given.locomotive_cost / self.cycle,
                given.light_hour_cost / 60 / (self.cycle // given.period),
                given.recrew_cost or 0.0,
            ],
            service=self.service,
            risk=self.risk,
        )

    def times(self, timings: Mapping[str, Timing]) -> list[int]:
        """They must keep the rules of one train. Those of a train that is not locked are cut to what can be of use."""
        times = []
        for name, places in self.held.items():
            timing = timings.get(name)
            waits = waits_of(timing) if timing else {}
            if name not in self.locked:
                waits = {at: min(wait % self.cycle, self.most_hold(name, at)) for at, wait in waits.items()}
            times += [int(timing.departure) if timing else NO_TIME, *(int(waits.get(at, 0)) for at in places)]
        return times

    def plan(self, solution: Solution) -> Plan:
        times, timings = iter(solution[0]), []
        for train in self.instance.trains:
            departure, places = next(times), self.held[train.id]
            held = dict(zip(places, islice(times, len(places)), strict=True))
            holds = tuple(held.get((stop, 0), 0) for stop in range(1, len(train.path) - 1))
            meets = tuple(Meet(*place, minutes) for place, minutes in held.items() if minutes and place[1])
            timings.append(Timing(train.id, departure, holds if any(holds) else None, meets=meets or None))
        turns = ((*self.runnings[a], *self.runnings[b], count) for a, b, count in solution[1].tolist())
        return Plan(
            tuple(timings), tuple(Turn(a, b, n, from_day=day, to_day=then) for a, day, b, then, n in turns)
        )
