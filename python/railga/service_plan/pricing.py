"""The operating plan that the design search solves: with flat prices for time, and for trains of so many days."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple, Self

from railga import operating_plan
from railga.blocking.instance import unserved_car_cost
from railga.network.arrays import Floats, floats, limits
from railga.operating_plan.instance import size_of
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.instance import Instance, Link, operating_of, track_of
from railga.service_plan.plan import Plan, days_of
from railga.tables.base import trusted
from railga.tables.cells.clock import DAY
from railga.timetable.instance import filled
from railga.timetable.network import Risk

#: The waits of a first timetable are taken to fall to this share, and those of cars with a promise to this.
WAIT_SHARE, PROMISED_SHARE = 0.85, 0.25
#: A new run is priced with this share of a mean train's locomotives.
POWER_SHARE = 0.7
#: Lateness is priced at so many times its cost, since a wait that turns out longer is not made good by a shorter one.
LATE_FACTOR = 3.0
#: A piece that is left behind costs so many times its cars being unserved, so that blocking makes that choice.
MISSED_FACTOR = 3
#: Where a shipment must be served, a car that is left behind costs at least so many trains over all the links.
MISSED_TRAINS = 10
#: With no headroom, one car's room more saves so many late cars; and with each standard deviation of headroom, fewer by
#: e to this power. `headroom.rs` has the curve.
FIRST_SAVING, SAVING_DECAY = 8.5, 3.05
#: No train is filled to within less than the best headroom, less so many standard deviations.
HEADROOM_LEEWAY = 0.4


def longest_gap(days: int) -> int:
    """From one running to the next, where so many are spread over the week."""
    return math.ceil(7 / days)


def minutes_lost(days: int) -> float:
    """By cars that come on any day, to a train that runs on so many."""
    gap, longer = divmod(7, days)
    return DAY * (days * gap * (gap - 1) / 2 + longer * gap) / 7


@dataclass(frozen=True)
class Experience:
    """What the timetables so far have shown, or else what is usual."""

    #: The minutes, beyond the least and whole days, that cars wait at a connection, and a locomotive for a train.
    wait: float = 300.0
    idle: float = 120.0
    #: Of a mean train.
    locomotives: float = 2.0
    #: What a plan pays for one car's place on a train.
    room_price: float = 80.0

    @classmethod
    def of(cls, service: Evaluation) -> Self:
        times, known, slacks = service.times, service.times.filled, []
        for journey in times.journeys:
            for ride in journey.rides[1:]:
                yard = known.trains[ride.leg.train].path[ride.leg.board]
                least = (known.classification if ride.leg.classified else known.swap)[yard]
                slacks.append(((ride.waited - least) % DAY, journey.cars))
        idle = [
            ((m.minutes - m.light - known.turn[m.before.train.path[-1]]) % DAY, m.locomotives)
            for m in times.moves
        ]
        return cls(
            WAIT_SHARE * _mean(slacks, cls.wait),
            WAIT_SHARE * _mean(idle, cls.idle),
            _mean([(count, 1) for count in service.locomotives.values()], cls.locomotives),
            _room_price(service) or cls.room_price,
        )


def _room_price(service: Evaluation) -> float:
    given, times = service.instance.parameters, service.times
    distance = math.fsum(
        times.filled.links[hop].distance for t in times.instance.trains for hop in pairwise(t.path)
    )
    cost = given.train_start_cost * len(times.trains) + given.train_distance_cost * distance
    cars = math.fsum(journey.cars * len(journey.rides) for journey in times.journeys)
    return (cost + given.locomotive_cost * times.fleet) / (cars or math.inf)


def _mean(weighted: list[tuple[int, float]] | list[tuple[int, int]], usual: float) -> float:
    weights = [weight for _, weight in weighted]
    return fmean([value for value, _ in weighted], weights) if any(weights) else usual


@dataclass(frozen=True)
class Times:
    """As the core takes them. No limit is infinity."""

    yards: Floats  # the minutes of a swap, a classification and a turn
    links: Floats  # the minutes there and back
    promises: list[float]
    dwell: tuple[float, float]  # at a work event, and at a change of crews
    prices: tuple[float, ...]  # a minute of a car, late, of a locomotive and light; a recrew; a minute lost
    locomotive_weight: float
    max_crew_minutes: float
    days: tuple[int, int]  # the least, and those that the prices are for
    locked_days: list[int]
    waits: tuple[float, float, float]  # of cars, of those with a promise, and of locomotives
    guides: tuple[float, float, float]  # time's part of train distance, car distance and a work event
    #: A late car's price, lumpiness, the usual headroom, a car's weight and max locomotives; each link's two limits.
    headroom: tuple[Sequence[float], Floats] | None


class Aim(NamedTuple):
    """Trains are designed for `days`, or as few as `min_days` where that pays. `power` scales a locomotive's price."""

    days: int
    min_days: int
    power: float = 1.0


class Pricing:
    """The trains of `given` plans still fit. With a `risk`, trains are given headroom."""

    def __init__(
        self,
        instance: Instance,
        aim: Aim,
        seen: Experience,
        lock: Plan,
        given: list[Evaluation],
        most_trains: Mapping[frozenset[str], int],
        risk: Risk | None = None,
    ) -> None:
        self.late_price = risk.price if risk else 0.0
        #: In standard deviations of a running's cars: where one more car's room costs what it saves.
        self.headroom = math.log(max(FIRST_SAVING * self.late_price / seen.room_price, 1)) / SAVING_DECAY
        self.days, self.seen, self.known = aim.days, seen, filled(track_of(instance))
        self.service, self.most_trains = instance, most_trains
        self.car, self.share = instance.parameters.car_hour_cost / 60, aim.days / 7
        self.locomotive = aim.power * instance.parameters.locomotive_cost / DAY
        self.times = self._times(aim.min_days, lock)
        self.instance = self._instance(self._loads(given))

    def _guides(self) -> tuple[float, float, float]:
        given, links = self.service.parameters, track_of(self.service).links
        minutes = sum(self.known.minutes[link.origin, link.destination] for link in links)
        minutes += given.crew_minutes * min(len(self.service.crew_segments or links), len(links))
        pace = minutes / (math.fsum(link.distance for link in links) or math.inf)
        power = self.share * max(POWER_SHARE * self.seen.locomotives, 1)
        locomotives, stop = (
            power * self.locomotive,
            max(given.work_minutes - given.crew_minutes, 0),
        )
        cars = power * given.locomotive_weight / (given.car_weight or math.inf) / longest_gap(self.days)
        return locomotives * pace, self.car * pace, stop * (locomotives + self.car * min(cars / 2, 100))

    def _times(self, min_days: int, lock: Plan) -> Times:
        instance, given, known, seen = self.service, self.service.parameters, self.known, self.seen
        promised = math.fsum(s.cars for s in instance.shipments if s.max_minutes is not None)
        late = LATE_FACTOR * given.late_hour_cost / 60 * (promised > 0)
        lost = self.car + late * promised / (math.fsum(s.cars for s in instance.shipments) or 1)
        ways = (((k.origin, k.destination), (k.destination, k.origin)) for k in instance.links)
        tied = {name for turn in lock.turns for name in (turn.origin, turn.destination)}
        return Times(
            yards=floats(
                [(known.swap[y.id], known.classification[y.id], known.turn[y.id]) for y in instance.yards], 3
            ),
            links=floats([[known.minutes.get(way, math.inf) for way in both] for both in ways], 2),
            promises=[
                limits(s.max_minutes)[0] - (s.ready is not None) * PROMISED_SHARE * seen.wait
                for s in instance.shipments
            ],
            dwell=(given.work_minutes, given.crew_minutes),
            prices=(
                self.car,
                late,
                self.locomotive,
                given.light_hour_cost / 60,
                given.recrew_cost or 0,
                lost,
            ),
            locomotive_weight=given.locomotive_weight,
            max_crew_minutes=limits(given.max_crew_minutes)[0],
            days=(min_days, self.days),
            locked_days=[
                len(days_of(t)) * (t.days is not None or t.departure is not None or t.id in tied)
                for t in lock.trains
            ],
            waits=(seen.wait, PROMISED_SHARE * seen.wait, seen.idle),
            guides=self._guides(),
            headroom=self._headroom() if self.late_price else None,
        )

    def _car(self) -> tuple[float, float]:
        """The length and weight of a mean car."""
        cars, length, weight = size_of(operating_of(self.service), self.service.shipments)
        return length / (cars or 1), weight / (cars or 1)

    def _headroom(self) -> tuple[Sequence[float], Floats]:
        given = self.service.parameters
        return (
            limits(
                self.late_price, given.lumpiness or 1, self.headroom, self._car()[1], given.max_locomotives
            ),
            floats([limits(link.max_length, link.max_weight) for link in self.service.links], 2),
        )

    def _with_headroom(self, limit: float, each: float) -> float:
        """The mean load that leaves the least headroom under a limit, with cars of this size."""
        half = (
            max(self.headroom - HEADROOM_LEEWAY, 0)
            * math.sqrt((self.service.parameters.lumpiness or 1) * each)
            / 2
        )
        return (math.sqrt(half**2 + limit) - half) ** 2 if half else limit

    def _loads(self, given: list[Evaluation]) -> dict[frozenset[str], list[float]]:
        """By link: the most length and weight of a mean day on trains that really run on no more days than these."""
        most: dict[frozenset[str], list[float]] = {}
        for service in given if self.days < 7 or self.late_price else ():
            for name, stops in service.operated.hauled.trains.items():
                for stop, ahead in pairwise(stops) if len(days_of(service.trains[name])) <= self.days else ():
                    loads = most.setdefault(frozenset((stop.yard, ahead.yard)), [0.0, 0.0])
                    loads[:] = max(loads[0], stop.total("length")), max(loads[1], stop.total("weight"))
        return most

    def _link(self, link: Link, loads: list[float], car: tuple[float, float], heaviest: float) -> Link:
        """The search counts the weight for locomotives down from a limit, so each link gets one."""
        length, weight = (
            limit
            if limit is None or (self.days == 7 and not self.late_price)
            else min(max(self._with_headroom(limit, each) / longest_gap(self.days) - 1e-6, load), limit)
            for limit, load, each in zip((link.max_length, link.max_weight), loads, car, strict=True)
        )
        most = self.most_trains.get(frozenset((link.origin, link.destination)), link.max_trains)
        return replace(
            link, max_length=length, max_weight=heaviest if weight is None else weight, max_trains=most
        )

    def _instance(self, loads: dict[frozenset[str], list[float]]) -> operating_plan.Instance:
        instance, given, share = operating_of(self.service), self.service.parameters, self.share
        (on_trains, on_cars, on_stops), waiting = self.times.guides, self.seen.wait + minutes_lost(self.days)

        def scaled(cost: float | None, more: float = 0.0) -> float | None:
            return None if cost is None else share * cost + more

        def late(unserved: float | None) -> float | None:
            return None if unserved is None else unserved + self.late_price

        yards = tuple(
            replace(
                yard,
                handling_cost=yard.handling_cost + self.car * (self.known.classification[yard.id] + waiting),
                work_event_cost=scaled(yard.work_event_cost, on_stops),
                reversal_cost=scaled(yard.reversal_cost),
                terminal_cost=scaled(yard.terminal_cost),
            )
            for yard in instance.yards
        )
        heaviest, car = 2 * size_of(instance, instance.shipments)[2] + 1, self._car()
        links = tuple(
            self._link(k, loads.get(frozenset((k.origin, k.destination)), [0.0, 0.0]), car, heaviest)
            for k in self.service.links
        )
        parameters = replace(
            given,
            train_start_cost=share * given.train_start_cost,
            train_distance_cost=share * given.train_distance_cost + on_trains,
            car_distance_cost=given.car_distance_cost + on_cars,
            work_event_cost=share * given.work_event_cost + on_stops,
            reversal_cost=share * given.reversal_cost,
            crew_imbalance_cost=share * given.crew_imbalance_cost,
            train_imbalance_cost=share * given.train_imbalance_cost,
            missed_car_cost=missed_car_cost(self.service) + MISSED_FACTOR * self.late_price,
            unserved_car_cost=late(given.unserved_car_cost),
        )
        shipments = tuple(
            replace(s, unserved_car_cost=late(s.unserved_car_cost)) if s.unserved_car_cost is not None else s
            for s in instance.shipments
        )
        return trusted(
            operating_plan.Instance,
            **vars(instance)
            | {"yards": yards, "links": links, "shipments": shipments, "parameters": parameters},
        )


def missed_car_cost(instance: Instance) -> float:
    """A price at which a design carries all that is in its blocks."""
    given = instance.parameters
    costs = [unserved_car_cost(given, shipment) for shipment in instance.shipments]
    highest = MISSED_FACTOR * max((cost for cost in costs if cost is not None), default=0.0)
    if None not in costs:
        return highest
    rate, hourly = (
        given.train_distance_cost + given.car_distance_cost,
        given.car_hour_cost + given.locomotive_cost / 24,
    )
    each = (
        given.train_start_cost
        + given.work_event_cost
        + given.crew_imbalance_cost
        + given.train_imbalance_cost
        + 1
    )
    train = math.fsum(rate * link.distance + each for link in instance.links)
    train += hourly * sum(filled(track_of(instance)).minutes.values()) / 60
    fewest = min(shipment.cars or 1 for shipment in instance.shipments)
    return max(highest, MISSED_TRAINS * train / min(max(fewest, 0.01), 1))
