"""The small changes of blocks and trains that are worth a try. Each comes with the draft in which it has been made."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import combinations, pairwise

from railga import edits
from railga.blocking.plan import Key
from railga.editing.applying import change
from railga.editing.block_edits import close_block
from railga.editing.blocks import Chains, hauled_distance
from railga.editing.draft import Draft, Legs, TooLargeError
from railga.editing.rides import cheapest_legs, rooms
from railga.errors import InputError
from railga.service_plan.timing import PATTERNS
from railga.tables.cells.weekdays import DAILY, days_later
from railga.verdict import exceeds

Edits = tuple[edits.Edit, ...]
Idea = tuple[Edits, Draft]
#: The trains that a suggestion may touch.
MOST_TRAINS = 3
#: A cancelled train's blocks are offered to each two of so many trains that share the most of its way.
RECEIVERS = 3
#: So many of the lightest trains are tried in pairs, and with trains that could be extended in their place.
LIGHT_TRAINS = 12


class Ideas:
    def __init__(self, base: Draft) -> None:
        self.base, self.context, self.given = base, base.context, base.context.parameters
        known = self.context.yards
        #: Those that can be followed.
        self.trains = [
            name for name, stops in base.stops.items() if stops[1:] and all(y in known for y in stops)
        ]
        self.chains = Chains(base, base.held)
        # What the base has worked out, its copies need not.
        rooms(base, list(base.trains))
        for key in base.held:
            base.cars_at(key.origin)

    def __iter__(self) -> Iterator[Idea]:
        listed = [self._days, self._cancelled, self._merged, self._rerouted, self._extended, self._moved]
        for source in (*listed * bool(self.context.hauling), self._opened, self._sent):
            for idea in source():
                if trial := self.tried(idea):
                    yield from self._mended(idea, trial)
        yield from self._closed()

    def tried(self, idea: Edits) -> Draft | None:
        with suppress(InputError, TooLargeError):
            return change(self._trial(), idea)
        return None

    def _trial(self) -> Draft:
        trial = self.base.copy()
        trial.most_trains = MOST_TRAINS
        return trial

    def _mended(self, idea: Edits, trial: Draft) -> Iterator[Idea]:
        """Also with the blocks closed that a change of trains has left behind."""
        yield idea, trial
        stranded = (
            name for name in sorted(trial.changed_pieces) if name in self.base.legs and name not in trial.legs
        )
        keys = dict.fromkeys(trial.key_of(trial.pieces[name]) for name in stranded if name in trial.pieces)
        if self.context.sorting and 0 < len(keys) <= MOST_TRAINS:
            more = *idea, *(edits.CloseBlock(*key.ends, key.traffic_class or None) for key in keys)
            if other := self.tried(more):
                yield more, other

    def empty_trains(self) -> list[str]:
        return [
            name
            for name in self.base.trains
            if not any(self.base.pieces[n].cars for n in self.base.riders.get(name, ()))
        ]

    @cached_property
    def _on_hops(self) -> dict[tuple[str, str], list[str]]:
        found = defaultdict(list)
        for name in self.trains:
            for hop in pairwise(self.base.stops[name]):
                found[hop].append(name)
        return found

    @cached_property
    def _light(self) -> list[str]:
        def load(name: str) -> float:
            return sum(self.base.pieces[rider].cars for rider in self.base.riders.get(name, ()))

        return sorted(self.trains, key=load)[:LIGHT_TRAINS]

    def _receivers(self, name: str) -> list[str]:
        shared = Counter(other for hop in pairwise(self.base.stops[name]) for other in self._on_hops[hop])
        return [other for other, _ in shared.most_common(RECEIVERS + 1) if other != name][:RECEIVERS]

    def _cancelled(self) -> Iterator[Edits]:
        stops, empty = self.base.stops, self.empty_trains()
        for name in self.base.trains:
            yield (edits.CancelTrain(name),)
            receivers = self._receivers(name) if name in self.trains and name not in empty else []
            yield from ((edits.CancelTrain(name, pair),) for pair in combinations(receivers, 2))
        # Two that balance each other may only pay together.
        for a, b in combinations(
            dict.fromkeys([*self._light, *(name for name in empty if name in self.trains)]), 2
        ):
            if stops[a][0] == stops[b][-1] or stops[a][-1] == stops[b][0]:
                yield edits.CancelTrain(a), edits.CancelTrain(b)

    def _merged(self) -> Iterator[Edits]:
        base, most = self.base, self.given.max_work_events_per_train
        for name in self.trains:
            for other, stop in base.calls(base.stops[name][-1]):
                if (
                    not stop
                    and other != name
                    and not exceeds(len(base.load(name).works) + len(base.load(other).works), most)
                ):
                    yield (edits.MergeTrains(name, other),)

    def _rerouted(self) -> Iterator[Edits]:
        """By the shortest way between its working stops, and without its first or its last runs."""
        for name in self.trains:
            stops, works, runs = (
                self.base.stops[name],
                self.base.load(name).works,
                self.base.trains[name].runs,
            )
            ends = [0]
            for run in runs:
                ends.append(ends[-1] + len(run.path) - 1)
            steers = [stops[stop] for stop in (0, *sorted(works), len(stops) - 1)]
            shortest = sum(self.context.ways.distances(a)[b] for a, b in pairwise(steers))
            if exceeds(self.context.ways.length(stops), shortest):
                yield (edits.RerouteTrain(name, tuple(steers)),)
            inner = ends[1:-1]
            firsts = {*inner[:1], *[end for end in inner if end <= min(works, default=0)][-1:]}
            lasts = {*inner[-1:], *[end for end in inner if end >= max(works, default=len(stops))][:1]}
            yield from ((edits.RerouteTrain(name, stops[first:]),) for first in sorted(firsts))
            yield from ((edits.RerouteTrain(name, stops[: last + 1]),) for last in sorted(lasts))

    def _extended(self) -> Iterator[Edits]:
        base = self.base
        for name in self.trains:
            stops = base.stops[name]
            for end, here in (("destination", stops[-1]), ("origin", stops[0])):
                # By one run, which may balance crews and trains.
                for run in self.context.ways.onward(here):
                    yield (edits.ExtendTrain(name, **{end: run.path[-1]}),)
                # To where a block that changes trains here, or is missed, begins or ends.
                for piece in (*base.riders.get(name, ()), *self._missed):
                    legs, there = base.legs.get(piece, ()), getattr(base.pieces[piece], end)
                    other = getattr(base.pieces[piece], "origin" if end == "destination" else "destination")
                    is_next = (
                        len(legs) == 2 and legs[end == "origin"].train == name and here == _swap(base, legs)
                    )
                    if is_next or (not legs and other in stops and there not in stops):
                        yield edits.ExtendTrain(name, **{end: there}), edits.MoveBlock(piece, (name,))
                # In place of a light train.
                for light in (
                    light for light in self._light if light != name and here in base.stops[light][1:-1]
                ):
                    there = base.stops[light][-1 if end == "destination" else 0]
                    yield edits.ExtendTrain(name, **{end: there}), edits.CancelTrain(light)

    @cached_property
    def _missed(self) -> list[str]:
        missed = (name for name in self.base.pieces if name not in self.base.legs)
        return sorted(missed, key=lambda name: -self.base.pieces[name].cars)[:LIGHT_TRAINS]

    def _moved(self) -> Iterator[Edits]:
        for name, piece in self.base.pieces.items():
            (trial := self.base.copy()).place(name, ())
            if (legs := cheapest_legs(trial, piece)) and legs != self.base.legs.get(name):
                swaps = tuple(trial.stops[leg.train][leg.board] for leg in legs[1:])
                yield (edits.MoveBlock(name, tuple(leg.train for leg in legs), swaps or None),)

    def _days(self) -> Iterator[Edits]:
        """With one day more or less, moved along the week, or in a usual spread; also with its train back."""
        least = getattr(self.given, "min_days", 7)
        for name in self.trains if least < 7 else ():
            old, stops = getattr(self.base.trains[name], "days", None) or DAILY, self.base.stops[name]
            spreads = (
                *(days_later(days or DAILY, old[0] - 1) for days in PATTERNS.values()),
                *(days_later(old, n) for n in range(7)),
            )
            near = (tuple(sorted(set(old) ^ {day})) for day in DAILY)
            backs = [
                b
                for b, n in self.base.calls(stops[-1])
                if not n and b > name and self.base.stops[b][-1] == stops[0]
            ]
            for days in dict.fromkeys(
                days for days in (*near, *spreads) if len(days) >= least and days != old
            ):
                yield (edits.SetDays(name, days),)
                if len(days) != len(old):
                    yield from ((edits.SetDays(name, days), edits.SetDays(back, days)) for back in backs)

    def _has_track(self, key: Key) -> bool:
        classes, built = self.context.classes, self.base.built.get(key.origin, ())
        tracks = sum(classes[each.traffic_class].takes_track for each in (*built, key))
        return key in built or not exceeds(tracks, self.context.yards[key.origin].max_blocks)

    def _opened(self) -> Iterator[Edits]:
        """Past the yards that sort, and for the unserved."""
        gains = defaultdict[Key, float](float)
        for name, shipment in self.context.shipments.items():
            via, kind = self.base.via(name), shipment.traffic_class or ""
            if not via and shipment.cars:
                gains[Key(shipment.origin, shipment.destination, kind)] += float("inf")
            for a, b in (pair for pair in combinations(range(len(via)), 2) if pair[1] > pair[0] + 1):
                gains[Key(via[a], via[b], kind)] += shipment.cars * self._sorting_cost(via[a : b + 1])
        for key, gain in gains.items():
            if self._has_track(key) and (
                key in self.base.held or gain > self.context.yards[key.origin].block_cost
            ):
                yield (edits.OpenBlock(*key.ends, key.traffic_class or None),)

    def _sorting_cost(self, via: Sequence[str]) -> float:
        """About the most that a car could save by going direct."""
        context, far = self.context, self.context.ways.distances
        detour = sum(far(a)[b] for a, b in pairwise(via)) - far(via[0])[via[-1]]
        cost: float = self.given.car_distance_cost * detour
        for yard in via[1:-1]:
            cost += context.yards[yard].handling_cost
            cost += (
                self.given.car_hour_cost * (context.times.classification[yard] / 60 + 12)
                if context.times
                else 0
            )
        return cost

    def _sent(self) -> Iterator[Edits]:
        for name in (name for name in self.context.shipments if len(self.base.via(name)) != 2):
            if (via := self.chains.with_room(name)) and via != self.base.via(name):
                yield (edits.RerouteShipment(name, via),)

    def _closed(self) -> Iterator[Idea]:
        for key in self.base.held:
            edit = edits.CloseBlock(*key.ends, key.traffic_class or None)
            if key.traffic_class in self.context.classes and self._may_pay_to_close(key):
                try:
                    close_block(trial := self._trial(), edit, self.chains)
                except TooLargeError:
                    continue
                yield (edit,), trial

    def _may_pay_to_close(self, key: Key) -> bool:
        """Its direct cars, and about half of the others, would be sorted once more. It would save its own stops."""
        context, base = self.context, self.base
        most: float = context.yards[key.origin].block_cost
        for name in base.cuts.get(key, ()):
            legs = base.legs.get(name, ())
            if not legs or not base.is_sound(legs):
                return True
            most += self.given.work_event_cost * sum(
                self._workers[leg.train, n] == 1 for leg in legs for n in (leg.board, leg.alight)
            )
            most += (len(legs) - 1) * self._dearest_swap
            most += (
                base.pieces[name].cars
                * self.given.car_distance_cost
                * ((hauled_distance(base, key) or 0.0) - context.ways.distances(key.origin)[key.destination])
            )
        direct = sum(base.served(name) for name in base.held[key] if len(base.via(name)) == 2)
        return (direct + base.cars_in(key)) / 2 * self._cheapest_sort < most

    @cached_property
    def _workers(self) -> Counter[tuple[str, int]]:
        """By train and stop, the pieces that get on or off."""
        return Counter(
            (leg.train, n)
            for legs in self.base.legs.values()
            for leg in legs
            for n in (leg.board, leg.alight)
        )

    @cached_property
    def _cheapest_sort(self) -> float:
        return min(float(yard.handling_cost) for yard in self.context.yards.values())

    @cached_property
    def _dearest_swap(self) -> float:
        return max(costs.swap for costs in self.context.costs.values())


def _swap(draft: Draft, legs: Legs) -> str | None:
    return draft.stops[legs[0].train][legs[0].alight] if draft.is_sound(legs) else None
