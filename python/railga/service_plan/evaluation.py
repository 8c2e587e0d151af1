"""All that follows from a service plan: its operating plan, its timetable, and the load of each running.

A broken plan is followed as far as it makes sense. A train that leaves the links has no times, and a trip that
names no piece with sound legs has no journey.
"""

import copy
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

from railga import operating_plan, timetable
from railga.operating_plan.evaluation import Evaluation as Operated
from railga.operating_plan.instance import car_size
from railga.service_plan.instance import Instance, operating_of, track_of
from railga.service_plan.plan import Plan, Train, days_of, operating_part, timing_of
from railga.service_plan.trips import trips_of
from railga.system.memory import without_collection
from railga.tables.base import trusted
from railga.timetable.evaluation import Evaluation as Timed
from railga.timetable.instance import filled
from railga.timetable.traffic import Loads, loads_of, running_loads
from railga.train_design.evaluation import is_forward
from railga.train_design.stops import crew_changes, dwell_of, locomotives_for
from railga.verdict import first_of_each


class _Riding(NamedTuple):
    """`works` are each train's stops with a work event."""

    works: Mapping[str, set[int]]
    trips: tuple[timetable.Trip, ...]
    legs: tuple[timetable.Leg, ...]
    leg_pieces: Mapping[str, Sequence[str]]


class Evaluation:
    @without_collection()
    def __init__(self, instance: Instance, plan: Plan, like: "Evaluation | None" = None) -> None:
        """`like` is of another plan for the same instance, and lends what the two have in common."""
        self.instance, self.plan, self.trains = instance, plan, first_of_each(plan.trains)
        self.shipments = {shipment.id: shipment for shipment in instance.shipments}
        self.pieces: dict[str, operating_plan.Piece] = first_of_each(plan.pieces)
        shares = {name: len(days_of(train)) / 7 for name, train in self.trains.items() if train.days}
        self.operated: Operated = Operated(
            operating_of(instance), operating_part(plan), shares, like.operated if like else None
        )
        self.trips = {trip.id or "": trip for trip in trips_of(instance, plan)}
        self._paths = {name: train.stops for name, train in self.trains.items()}
        self.track = track_of(instance, (hop for path in self._paths.values() for hop in pairwise(path)))
        known = filled(self.track)
        self._paths = {
            name: path
            for name, path in self._paths.items()
            if path[1:] and all(hop in known.minutes for hop in pairwise(path))
        }
        if like and like._carriage() == self._carriage():
            self._riding, self.sizes = like._riding, like.sizes

    def _carriage(self) -> object:
        """All that says what rides where, which times and days leave as it is."""
        return self._paths, self.operated.hauled.legs, self.pieces.keys(), self.trips

    @property
    def leg_pieces(self) -> Mapping[str, Sequence[str]]:
        """By trip, the piece of each of its legs."""
        return self._riding.leg_pieces

    def timetable_with(self, locomotives: Mapping[str, int]) -> timetable.Instance:
        """With these for each train, and else none."""
        _, trips, legs, _ = self._riding
        trains = tuple(replace(train, locomotives=locomotives.get(train.id, 0)) for train in self._trains)
        return trusted(
            timetable.Instance,
            **self.track.tables() | {"trains": trains, "trips": trips, "legs": legs},
            parameters=self.track.parameters,
        )

    @cached_property
    def _riding(self) -> _Riding:
        works: dict[str, set[int]] = {name: set() for name in self._paths}
        rides = {
            name: legs
            for name, legs in self.operated.hauled.legs.items()
            if name in self.pieces
            and all(is_forward(leg, len(self._paths.get(leg.train, ()))) for leg in legs)
        }
        for leg in (leg for legs in rides.values() for leg in legs):
            works[leg.train] |= {leg.board, leg.alight}
        trips, legs, leg_pieces = [], list[timetable.Leg](), dict[str, list[str]]()
        for name, trip in self.trips.items():
            shipment = self.shipments.get(trip.shipment)
            if shipment and trip.pieces and all(map(rides.__contains__, trip.pieces)):
                trips.append(timetable.Trip(name, trip.cars, shipment.ready, shipment.max_minutes))
                pieces = leg_pieces[name] = list[str]()
                for piece in trip.pieces:
                    is_sorted = bool(pieces)
                    for leg in rides[piece]:
                        legs.append(timetable.Leg(name, leg.train, leg.board, leg.alight, is_sorted))
                        pieces.append(piece)
                        is_sorted = False
        return _Riding(works, tuple(trips), tuple(legs), leg_pieces)

    @cached_property
    def _trains(self) -> list[timetable.Train]:
        return [self._train(self.trains[name], its) for name, its in self._riding.works.items()]

    def _train(self, train: Train, works: set[int]) -> timetable.Train:
        given, path = self.instance.parameters, self._paths[train.id]
        return timetable.Train(
            train.id,
            path,
            train.link_minutes if len(train.link_minutes or ()) == len(path) - 1 else None,
            dwell_of(train, works, given.work_minutes, given.crew_minutes),
            days=train.days,
            crew_changes=crew_changes(train),
        )

    @cached_property
    def _unpowered(self) -> Timed:
        """The cars' journeys do not depend on the locomotives, which depend on them."""
        timings = (timing_of(self.trains[name]) for name in self._paths)
        plan = timetable.Plan(tuple(filter(None, timings)), self._timed_turns(self.plan.turns))
        return Timed(self.timetable_with({}), plan)

    def _timed_turns(self, turns: tuple[timetable.Turn, ...]) -> tuple[timetable.Turn, ...]:
        """A turn of a train that has no times is judged once that train is mended."""
        lost = self.trains.keys() - self._paths.keys()
        return tuple(turn for turn in turns if lost.isdisjoint((turn.origin, turn.destination)))

    @cached_property
    def sizes(self) -> dict[str, tuple[float, float]]:
        """The length and weight of each trip whose shipment is known."""
        operating = operating_of(self.instance)
        each = {name: car_size(operating, shipment) for name, shipment in self.shipments.items()}
        return {
            name: (trip.cars * size[0], trip.cars * size[1])
            for name, trip in self.trips.items()
            if (size := each.get(trip.shipment))
        }

    @cached_property
    def loads(self) -> Loads:
        """The length and weight of each running."""
        times = self._unpowered
        if times.filled.is_weekly or len(times.trains) < len(self._paths):
            return running_loads(times, lambda trip: self.sizes[trip.id])
        # On a day like any other, a piece's cars all ride together.
        sizes = defaultdict[str, list[float]](lambda: [0.0, 0.0])
        for name in self.leg_pieces:
            length, weight = self.sizes[name]
            for piece in self.trips[name].pieces:
                size = sizes[piece]
                size[0], size[1] = size[0] + length, size[1] + weight
        rides = self.operated.hauled.legs
        return loads_of(
            times.filled,
            1,
            (
                ((0, leg.train, leg.board, leg.alight), size)
                for piece, size in sizes.items()
                for leg in rides[piece]
            ),
        )

    @cached_property
    def locomotives(self) -> dict[str, int]:
        """Those that each train needs."""
        heaviest = {name: float(loads[..., 1].max()) for name, loads in self.loads.items()}
        return {
            name: locomotives_for(most, self.instance.parameters.locomotive_weight)
            for name, most in heaviest.items()
        }

    @cached_property
    def times(self) -> Timed:
        times = Timed(self.timetable_with(self.locomotives), self._unpowered.plan)
        times.journeys = self._unpowered.journeys
        return times

    def with_turns(self, turns: tuple[timetable.Turn, ...]) -> Self:
        """Those of another plan, which shares all the rest with this one."""
        other = copy.copy(self)
        other.plan = replace(self.plan, turns=turns)
        other.times = Timed(self.times.instance, replace(self.times.plan, turns=self._timed_turns(turns)))
        other.times.journeys = self.times.journeys
        return other

    def overloads(self) -> Iterator[tuple[str, Sequence[int], int, str, float, float]]:
        """Where a train leaves over a limit: its days, the stop, the measure, its most, and the limit."""
        track = self.operated.hauled.instance.track
        for name, loads in self.loads.items():
            for stop, hop in enumerate(pairwise(self._paths[name])):
                for place, (measure, limit) in enumerate(
                    (("length", track[hop].max_length), ("weight", track[hop].max_weight))
                ):
                    if limit is not None and loads[:, stop, place].max() > limit + 1e-6:
                        by_day = loads[:, stop, place]
                        days = [day for day, amount in enumerate(by_day, 1) if amount > limit + 1e-6]
                        yield name, days, stop, measure, float(by_day.max()), limit
