"""A plan while it is changed. It may break any rule, and it notes what has changed since it was copied."""

import copy
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise, repeat
from typing import Any, NamedTuple, Self, TypeVar

from railga._core import TrainRoom
from railga.blocking.plan import Key, Routing, keys_on
from railga.editing.context import Context
from railga.editing.timing import Schedule, retimed, schedule_of, times_of
from railga.engine.matching import fresh_ids
from railga.operating_plan.plan import Piece
from railga.tables import BasePlan
from railga.train_design.evaluation import is_forward
from railga.train_design.plan import Leg, Train
from railga.verdict import first_of_each

KeyT = TypeVar("KeyT")
ItemT = TypeVar("ItemT")
Legs = tuple[Leg, ...]


class TooLargeError(Exception):
    """A change touches more trains than its draft allows."""


class Load(NamedTuple):
    """By link of a train, on a mean day: the length, weight and number of its pieces. It `works` at some stops."""

    length: list[float]
    weight: list[float]
    pieces: list[int]
    works: frozenset[int]


class Draft:
    """Train design's blocks are pieces here. The values in its tables never change, so that a copy is quick."""

    def __init__(self, context: Context, plan: BasePlan) -> None:
        self.context = context
        self.base: Any = plan
        #: That its changes may touch.
        self.most_trains = math.inf
        self.trains: dict[str, Train] = first_of_each(getattr(plan, "trains", ()))
        self.stops = {name: train.stops for name, train in self.trains.items()}
        self.pieces: dict[str, Piece] = first_of_each(getattr(plan, "pieces", ()))
        if context.hauling and not context.operating:
            blocks = context.hauling.blocks
            self.pieces = {
                b.id: Piece(b.id, b.origin, b.destination, b.cars, b.length, b.weight) for b in blocks
            }
        trips = first_of_each(getattr(plan, "blocks", ()) if context.hauling else ())
        self.legs: dict[str, Legs] = {
            name: t.legs for name, t in trips.items() if t.legs and name in self.pieces
        }
        self.routings: dict[str, Routing] = first_of_each(getattr(plan, "shipments", ()))
        #: By train, the pieces that ride it. By block, its pieces and its shipments. By yard, its blocks.
        self.riders = _grouped((leg.train, name) for name, legs in self.legs.items() for leg in legs)
        self.cuts = _grouped((self.key_of(piece), name) for name, piece in self.pieces.items())
        held = defaultdict[tuple[str, str, str], list[str]](list)
        for name, shipment in context.shipments.items():
            for key in dict.fromkeys(
                zip(via := self.via(name), via[1:], repeat(shipment.traffic_class or ""))
            ):
                held[key].append(name)
        self.held = {Key(*key): tuple(names) for key, names in held.items()}
        self.built = _grouped((key.origin, key) for key in self.held)
        #: What each changed train of a service plan is to keep of its times.
        self.schedules: dict[str, Schedule] = {}
        #: For the finder of rides, by train. One goes when its train changes.
        self.rooms: dict[str, TrainRoom] = {}
        self._loads: dict[str, Load] = {}
        self._times: dict[str, tuple[list[int], list[int]] | None] = {}
        self._cars: dict[Key, float] = {}
        self._sorted: dict[str, tuple[float, float]] = {}
        self._calls: dict[str, tuple[tuple[str, int], ...]] | None = None
        self._begin()

    def _begin(self) -> None:
        #: The trains whose route, times or riders have changed, and those whose load has.
        self.touched, self.loaded = set[str](), set[str]()
        self.changed_pieces, self.changed_blocks, self.changed_shipments = set[str](), set[Key](), set[str]()
        #: What has been done, in a planner's words.
        self.said: list[str] = []

    def copy(self) -> Self:
        """Only a draft that has not been changed may be copied."""
        other = copy.copy(self)
        vars(other).update(
            {name: table.copy() for name, table in vars(self).items() if isinstance(table, dict)}
        )
        other._begin()
        return other

    # Shipments and blocks

    def key_of(self, piece: Piece) -> Key:
        has_classes = self.context.sorting and self.context.sorting.classes
        return Key(piece.origin, piece.destination, (piece.traffic_class if has_classes else None) or "")

    def via(self, shipment: str) -> tuple[str, ...]:
        routing = self.routings.get(shipment)
        is_served = routing and routing.cars != 0 and all(map(self.context.yards.__contains__, routing.via))
        return tuple(routing.via) if routing and is_served else ()

    def keys_of(self, shipment: str) -> list[Key]:
        return list(keys_on(self.context.shipments[shipment], self.via(shipment)))

    def served(self, shipment: str) -> float:
        """Its cars that take its blocks."""
        routing, cars = self.routings.get(shipment), self.context.shipments[shipment].cars
        return (
            0.0
            if not routing or not routing.via
            else cars
            if routing.cars is None
            else min(routing.cars, cars)
        )

    def cars_in(self, key: Key) -> float:
        if key not in self._cars:
            self._cars[key] = math.fsum(map(self.served, self.held.get(key, ())))
        return self._cars[key]

    def cars_at(self, yard: str) -> tuple[float, float]:
        """Those that it puts into blocks, and those among them that it reclassifies."""
        if yard not in self._sorted:
            cars = sum(map(self.cars_in, self.built.get(yard, ())))
            self._sorted[yard] = cars, cars - sum(map(self.served, self.context.leaving.get(yard, ())))
        return self._sorted[yard]

    def route(self, shipment: str, via: Sequence[str], reason: str | None = None) -> None:
        """Its blocks are yet to be recut."""
        before, row = self.keys_of(shipment), self.context.shipments[shipment]
        old = self.routings.get(shipment)
        self.routings[shipment] = Routing(
            shipment,
            tuple(via),
            reason,
            cars=old.cars if old and via and old.cars and old.cars < row.cars else None,
            origin=None if via else row.origin,
            destination=None if via else row.destination,
            traffic_class=row.traffic_class if shipment[0].isdigit() else None,
        )
        after = self.keys_of(shipment)
        for key in (key for key in before if key not in after):
            _remove(self.held, key, shipment)
            if key not in self.held:
                _remove(self.built, key.origin, key)
        for key in after:
            _add(self.held, key, shipment)
            _add(self.built, key.origin, key)
        for key in (*before, *after):
            self._cars.pop(key, None)
            self._sorted.pop(key.origin, None)
        self.changed_blocks.update(set(before) ^ set(after))
        self.changed_shipments.add(shipment)

    # Pieces

    def new_piece(self, key: Key, name: str | None = None) -> str:
        """With no cars."""
        name = name or next(fresh_ids("P", (*self.pieces, *self.changed_pieces)))
        self.pieces[name] = Piece(name, *key.ends, 0.0, 0.0, 0.0, traffic_class=key.traffic_class or None)
        _add(self.cuts, key, name)
        self.changed_pieces.add(name)
        return name

    def resize(self, name: str, cars: float, length: float, weight: float) -> None:
        self.pieces[name] = replace(self.pieces[name], cars=cars, length=length, weight=weight)
        self.changed_pieces.add(name)
        for leg in self.legs.get(name, ()):
            self._loads.pop(leg.train, None)
            self.rooms.pop(leg.train, None)
            self.loaded.add(leg.train)

    def drop_piece(self, name: str) -> None:
        self.place(name, ())
        _remove(self.cuts, self.key_of(self.pieces.pop(name)), name)

    def place(self, name: str, legs: Iterable[Leg], *, only: Collection[str] | None = None) -> None:
        """With no legs, the piece is missed. `only` are the trains on which its legs change, if the caller knows."""
        old, new = self.legs.get(name, ()), tuple(legs)
        for train in (leg.train for leg in (*old, *new)) if only is None else only:
            self.touch(train)
        for leg in old:
            _remove(self.riders, leg.train, name)
        for leg in new:
            _add(self.riders, leg.train, name)
        self.legs.pop(name, None)
        self.legs.update({name: new} if new else {})
        self.changed_pieces.add(name)

    def is_sound(self, legs: Legs) -> bool:
        return all(is_forward(leg, len(self.stops.get(leg.train, ()))) for leg in legs)

    def piece_label(self, name: str) -> str:
        key = self.key_of(self.pieces[name])
        if not self.context.operating:
            return f"block {name}"
        return f"{f'piece {name} of ' * (len(self.cuts[key]) > 1)}block {self.context.label(key)}"

    # Trains

    def touch(self, name: str) -> None:
        """Before any change to a train."""
        if name in self.trains and name not in self.schedules and self.context.times:
            self.schedules[name] = schedule_of(self.context, self.trains[name], self.load(name).works)
        self.touched.add(name)
        if len(self.touched) > self.most_trains:
            raise TooLargeError
        self.loaded.add(name)
        self._loads.pop(name, None)
        self._times.pop(name, None)
        self.rooms.pop(name, None)

    def set_train(self, name: str, train: Train | None, schedule: Schedule | None = None) -> None:
        """`None` takes it out. Its riders' legs are the caller's to mend."""
        self.touch(name)
        if train is None:
            del self.trains[name], self.stops[name]
        else:
            self.trains[name], self.stops[name] = train, train.stops
        self.schedules.update({name: schedule} if schedule else {})
        self._calls = None

    def finished(self, name: str) -> Train:
        """With the departure and holds that keep its schedule."""
        train = self.trains[name]
        if name not in self.schedules:
            return train
        return retimed(self.context, train, self.load(name).works, self.schedules[name])

    def times(self, name: str) -> tuple[list[int], list[int]] | None:
        """When it arrives and leaves, by stop."""
        if name not in self._times:
            self._times[name] = times_of(self.context, self.finished(name), self.load(name).works)
        return self._times[name]

    def legs_on(self, name: str) -> Iterator[tuple[Piece, Leg]]:
        count = len(self.stops[name])
        for rider in self.riders.get(name, ()):
            for leg in self.legs[rider]:
                if leg.train == name and is_forward(leg, count):
                    yield self.pieces[rider], leg

    def load(self, name: str) -> Load:
        if name not in self._loads:
            count, works = len(self.stops[name]), set[int]()
            length, weight, pieces = [0.0] * count, [0.0] * count, [0] * count
            for piece, leg in self.legs_on(name):
                works |= {leg.board, leg.alight}
                for stop, sign in ((leg.board, 1), (leg.alight, -1)):
                    length[stop] += sign * piece.length
                    weight[stop] += sign * piece.weight
                    pieces[stop] += sign
            self._loads[name] = Load(
                list(accumulate(length[:-1])),
                list(accumulate(weight[:-1])),
                list(accumulate(pieces[:-1])),
                frozenset(works - {0, count - 1}),
            )
        return self._loads[name]

    def gap(self, name: str) -> int:
        """The most days whose cars one running takes."""
        days = getattr(self.trains[name], "days", None)
        return max(b - a for a, b in pairwise((*days, days[0] + 7))) if days else 1

    def share(self, name: str) -> float:
        return len(getattr(self.trains[name], "days", None) or range(7)) / 7

    def room(self, name: str, hop: int) -> tuple[float, float]:
        """The length and weight of a mean day that the train could still take there."""
        stops, load, gap = self.stops[name], self.load(name), self.gap(name)
        link = self.context.track.get((stops[hop], stops[hop + 1]))
        if link is None:
            return 0.0, 0.0
        return (
            math.inf if link.max_length is None else link.max_length / gap - load.length[hop],
            math.inf if link.max_weight is None else link.max_weight / gap - load.weight[hop],
        )

    def calls(self, yard: str) -> tuple[tuple[str, int], ...]:
        """Each train that leaves it, with that stop."""
        if self._calls is None:
            self._calls = _grouped(
                (y, (name, n)) for name, stops in self.stops.items() for n, y in enumerate(stops[:-1])
            )
        return self._calls.get(yard, ())


def _grouped(pairs: Iterable[tuple[KeyT, ItemT]]) -> dict[KeyT, tuple[ItemT, ...]]:
    groups = defaultdict[KeyT, dict[ItemT, None]](dict)
    for key, item in pairs:
        groups[key][item] = None
    return {key: tuple(items) for key, items in groups.items()}


def _add(groups: dict[KeyT, tuple[ItemT, ...]], key: KeyT, item: ItemT) -> None:
    if item not in (items := groups.get(key, ())):
        groups[key] = (*items, item)


def _remove(groups: dict[KeyT, tuple[ItemT, ...]], key: KeyT, item: ItemT) -> None:
    if rest := tuple(each for each in groups.get(key, ()) if each != item):
        groups[key] = rest
    else:
        groups.pop(key, None)
