"""The simulation of a timetable in plain Python: car by car, with every running written out. It shares no code."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby, pairwise

DAY = 1440


@dataclass
class Running:
    train: object
    number: int
    day: int
    planned: list
    arrives: list = field(default_factory=list)
    leaves: list = field(default_factory=list)
    locomotives: int = 0
    cars: dict = field(default_factory=dict)


@dataclass
class Car:
    trip: object
    row: int
    day: int
    released: int
    planned: int
    blocks: list
    arrived: int
    ready: int | None = None
    found_no_room: bool = False
    is_at_start: bool = True
    ride: int = 0


def _or(*values):
    return next((value for value in values if value is not None), 0)


class Reference:
    """Yards have the parameters' minutes, links their own, and every turn names both its days."""

    def __init__(self, instance, plan, days, delays):
        self.instance, self.plan, self.days, self.given = instance, plan, days, instance.parameters
        self.links = {frozenset((link.origin, link.destination)): link for link in instance.links}
        self.trains = {train.id: train for train in instance.trains}
        self.timings = {timing.id: timing for timing in plan.trains}
        self.runnings = {
            (train.id, day): Running(train, number, day, self.times(train, day, 0))
            for number, train in enumerate(instance.trains)
            for day in range(-14, days + 60)
            if self.weekday(day) in (train.days or range(1, 8))
        }
        for (name, day), running in sorted(self.runnings.items(), key=lambda entry: entry[1].planned[1][0]):
            delay = delays.get((name, day), 0)
            for turn in plan.turns:
                if (turn.destination, turn.to_day) == (name, self.weekday(day)):
                    running.locomotives += turn.locomotives
                    if self.given.wait_for_locomotives:
                        delay = max(delay, self.locomotives_ready(turn, running) - running.planned[1][0])
            running.arrives, running.leaves = self.times(running.train, day, delay)
        self.rides = []
        for trip in instance.trips:
            for block in self.blocks(trip):
                self.rides += [block] * all(self.shape(block) != self.shape(other) for other in self.rides)

    @staticmethod
    def weekday(day):
        return (day - 1) % 7 + 1

    def times(self, train, day, delay):
        timing = self.timings[train.id]
        planned = (day - 1) * DAY + timing.departure
        arrives, leaves = [planned + delay], [planned + delay]
        for stop, hop in enumerate(pairwise(train.path), 1):
            is_last = stop == len(train.path) - 1
            dwell, hold = (0, 0) if is_last else (train.dwell[stop - 1], timing.holds[stop - 1])
            minutes = self.links[frozenset(hop)].minutes
            planned += minutes + dwell + hold
            arrives.append(leaves[-1] + minutes)
            leaves.append(max(planned, arrives[-1] + dwell))
        return arrives, leaves

    def locomotives_ready(self, turn, running):
        yards = [yard.id for yard in self.instance.yards]
        ends = sorted((yards.index(self.trains[turn.origin].path[-1]), yards.index(running.train.path[0])))
        least = self.given.turn_minutes + sum(link.minutes for link in self.instance.links[ends[0] : ends[1]])
        earlier = [
            other
            for (name, day), other in self.runnings.items()
            if (name, self.weekday(day)) == (turn.origin, turn.from_day)
            and other.planned[0][-1] + least <= running.planned[1][0]
        ]
        return earlier[-1].arrives[-1] + least if earlier else -math.inf

    def blocks(self, trip):
        legs = [leg for leg in self.instance.legs if leg.trip == trip.id]
        return [list(its) for _, its in groupby(legs, lambda leg: leg.block or id(leg))]

    @staticmethod
    def shape(block):
        return block[0].block, [
            (leg.train, leg.board, leg.alight, n and leg.classified) for n, leg in enumerate(block)
        ]

    def ends(self, block):
        return self.trains[block[0].train].path[block[0].board], self.trains[block[-1].train].path[
            block[-1].alight
        ]

    def least(self, trip, leg, is_first):
        if is_first and (trip.ready is None or not leg.classified):
            return 0
        return self.given.classification_minutes if leg.classified else self.given.swap_minutes

    def cars(self, releases):
        for row, trip in enumerate(self.instance.trips):
            legs = [leg for block in self.blocks(trip) for leg in block]
            usual = self.times(self.trains[legs[0].train], 1, 0)[1][legs[0].board] % DAY
            for day in range(1, self.days + 1):
                now = released = (day - 1) * DAY + _or(trip.ready, usual)
                for leg in legs if releases.get((trip.id, day)) else ():
                    now += self.least(trip, leg, leg is legs[0])
                    planned = (r.planned for (name, _), r in self.runnings.items() if name == leg.train)
                    now = next(arrives[leg.alight] for arrives, leaves in planned if leaves[leg.board] >= now)
                for _ in range(releases.get((trip.id, day), 0)):
                    yield Car(trip, row, day, released, now - released, self.blocks(trip), released)

    def has_room(self, running, car, leg):
        hauled = (
            math.inf
            if self.given.locomotive_weight is None
            else self.given.locomotive_weight * running.locomotives
        )
        for stop in range(leg.board, leg.alight):
            trips = [*running.cars.get(stop, ()), car.trip]
            link = self.links[frozenset(running.train.path[stop : stop + 2])]
            length = sum(_or(trip.car_length, self.given.car_length) for trip in trips)
            weight = sum(_or(trip.car_weight, self.given.car_weight) for trip in trips)
            loads = (
                (len(trips), running.train.max_cars),
                (length, link.max_length),
                (weight, link.max_weight),
                (weight, hauled),
            )
            if any(limit is not None and load > limit for load, limit in loads):
                return False
        return True

    def board(self, running, car, block):
        leg = block[0]
        for stop in range(leg.board, leg.alight):
            running.cars.setdefault(stop, []).append(car.trip)
        ride = self.ride_of(car) if block is car.blocks[0] else self.rides.index(block)
        car.blocks = [block[1:]] * bool(block[1:]) + car.blocks[1:]
        car.arrived, car.ready, car.found_no_room = running.arrives[leg.alight], None, False
        car.is_at_start, car.ride, car.has_begun = not block[1:], ride, True

    def ride_of(self, car):
        shapes = list(map(self.shape, self.rides))
        return shapes.index(self.shape(car.blocks[0])) if car.is_at_start else car.ride

    def make_ready(self, cars, yard, time, free):
        """Those that have come by then. `free` has the time at which each yard can take its next car."""
        rate = next(each.cars_per_hour for each in self.instance.yards if each.id == yard.id)
        here = [
            c
            for c in cars
            if c.blocks and c.ready is None and c.arrived <= time and self.ends(c.blocks[0])[0] == yard.id
        ]
        for car in sorted(here, key=lambda car: (car.arrived, car.day, car.row)):
            leg, start, is_first = car.blocks[0][0], car.arrived, not hasattr(car, "has_begun")
            if rate and leg.classified and not (is_first and car.trip.ready is None):
                start = max(start, free.get(yard.id, 0))
                free[yard.id] = start + Fraction(60, int(rate))
            car.ready = math.ceil(start) + self.least(car.trip, leg, is_first)

    def run(self, releases):
        """Each counted car's trip, its minutes, those of its plan, and whether it has arrived."""
        cars, end, free = list(self.cars(releases)), self.days * DAY, {}
        yards = {yard.id: yard for yard in self.instance.yards}
        departures = [
            (r.leaves[s], r.number, s, r.day)
            for r in self.runnings.values()
            for s in range(len(r.leaves) - 1)
        ]
        for time, number, stop, day in sorted(each for each in departures if 0 <= each[0] <= end):
            running = self.runnings[self.instance.trains[number].id, day]
            self.make_ready(cars, yards[running.train.path[stop]], time, free)

            def starts_here(block, running=running, stop=stop):
                return (block[0].train, block[0].board) == (running.train.id, stop)

            waiting = [car for car in cars if car.blocks and car.ready is not None and car.ready <= time]
            waiting.sort(key=lambda car: (car.ready, car.day, car.row, self.ride_of(car)))
            for car in (car for car in waiting if starts_here(car.blocks[0])):
                if self.has_room(running, car, car.blocks[0][0]):
                    self.board(running, car, car.blocks[0])
                else:
                    car.found_no_room = True
            for car in (
                car for car in waiting if car.found_no_room and car.is_at_start and car.blocks[0][0].block
            ):
                own = car.blocks[0]
                others = (
                    ride
                    for ride in self.rides
                    if (ride[0].block, self.ends(ride)) == (own[0].block, self.ends(own))
                    and starts_here(ride)
                )
                if ride := next((ride for ride in others if self.has_room(running, car, ride[0])), None):
                    self.board(running, car, ride)
        return [
            (car.trip.id, (car.arrived if has_arrived else end) - car.released, car.planned, has_arrived)
            for car in cars
            for has_arrived in [not car.blocks and car.arrived <= end]
            if 7 < car.day <= self.days - 14
        ]
