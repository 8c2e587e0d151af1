"""About what a change saves, from only the parts of the plan that it touches. The checker has the last word.

It is exact but for a service plan, whose fleet and days off it only guesses, and for blocks with paths of their own.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from railga.blocking.plan import Key
from railga.editing.draft import Draft
from railga.editing.rides import locomotive_price, locomotives, wait_for
from railga.train_design.plan import reversals
from railga.verdict import TOLERANCE, exceeds

#: Of the ways in which a shipment's cars may take the pieces of its blocks, so many are followed.
MOST_WAYS = 4
#: Cars that go another way are taken to save no more than so many hours.
MOST_HOURS = 36
#: A cost, and the number of limits that are broken.
Tally = tuple[float, int]
Account = tuple[str, object]


class Estimate:
    def __init__(self, base: Draft) -> None:
        self.base, self.context, self.given = base, base.context, base.context.parameters
        self.balances = self._balances(base, base.trains)
        self._known: dict[tuple[object, object], Tally] = {}

    def saving(self, trial: Draft, least: float = -math.inf) -> float:
        """Of a copy of the base. Minus infinity if it seems to break another limit, or is far below `least`."""
        saved, broken = self._imbalance(trial)
        parts: tuple[tuple[Callable[[Draft, Any], Tally], Iterable[Any]], ...] = (
            (self._piece, trial.changed_pieces),
            (self._shipment, trial.changed_shipments),
            (self._block, trial.changed_blocks),
            (self._yard, {key.origin for key in trial.changed_blocks}),
            (self._train, trial.loaded),
        )
        for tally, names in parts:
            saved = -math.inf if broken or saved == -math.inf else saved + self._saved(trial, tally, names)
        if not self.context.times or saved == -math.inf:
            return saved
        moved = [name for name in trial.changed_pieces if trial.legs.get(name) != self.base.legs.get(name)]
        cars = sum(trial.pieces[name].cars for name in moved if name in trial.pieces)
        cars += sum(map(trial.served, trial.changed_shipments))
        has_new_days = any(
            name in trial.trains and trial.share(name) > self.base.share(name)
            for name in trial.touched & self.base.trains.keys()
        )
        if (
            not has_new_days
            and saved + cars * MOST_HOURS * (self.given.car_hour_cost + self.given.late_hour_cost) < least
        ):
            return -math.inf
        pieces = set(moved).union(
            *(trial.riders.get(n, ()) for n in trial.touched if self._is_shifted(trial, n))
        )
        keys = (trial.key_of(trial.pieces[name]) for name in pieces if name in trial.pieces)
        return saved + self._saved(
            trial, self._time, trial.changed_shipments.union(*(trial.held.get(k, ()) for k in keys))
        )

    def _saved(self, trial: Draft, tally: Callable[[Draft, Any], Tally], names: Iterable[Any]) -> float:
        saved = 0.0
        for name in sorted(names):
            if (tally, name) not in self._known:
                self._known[tally, name] = tally(self.base, name)
            (before, were), (after, are) = self._known[tally, name], tally(trial, name)
            if are > were:
                return -math.inf
            saved += before - after
        return saved

    def _is_shifted(self, trial: Draft, name: str) -> bool:
        if name not in trial.trains or name not in self.base.trains:
            return name in trial.trains
        return (trial.times(name), trial.share(name)) != (self.base.times(name), self.base.share(name))

    def _balances(self, draft: Draft, trains: Iterable[str]) -> dict[Account, float]:
        sums = defaultdict[Account, float](float)
        for name in (name for name in trains if draft.stops.get(name)):
            share, stops = draft.share(name), draft.stops[name]
            sums["yard", stops[0]] += share
            sums["yard", stops[-1]] -= share
            for run in (run for run in draft.trains[name].runs if run.path):
                sums["segment", run.segment] += share if run.path[0] < run.path[-1] else -share
            for link, passes in Counter(map(self.context.track.get, pairwise(stops))).items():
                sums["link", link] += passes
        return sums

    def _imbalance(self, trial: Draft) -> Tally:
        """Its cost is what is saved."""
        trains = sorted(
            name for name in trial.touched if trial.trains.get(name) != self.base.trains.get(name)
        )
        before, after, saved, broken = (
            self._balances(self.base, trains),
            self._balances(trial, trains),
            0.0,
            0,
        )
        for account in before | after:
            old = self.balances.get(account, 0.0)
            new = old + after.get(account, 0.0) - before.get(account, 0.0)
            if account[0] == "link":
                broken += new > old and exceeds(new, getattr(account[1], "max_trains", None))
            else:
                price = (
                    self.given.train_imbalance_cost
                    if account[0] == "yard"
                    else self.given.crew_imbalance_cost
                )
                saved += price * (abs(old) - abs(new))
        return saved, broken

    def _train(self, draft: Draft, name: str) -> Tally:
        given, costs, stops = self.given, self.context.costs, draft.stops.get(name)
        if not stops or not all(map(costs.__contains__, stops)):
            return 0.0, 0
        load, distance = draft.load(name), self.context.ways.length(stops)
        cost = given.train_start_cost + costs[stops[0]].terminal + costs[stops[-1]].terminal
        cost += given.train_distance_cost * distance + sum(costs[stops[n]].work_event for n in load.works)
        cost = draft.share(name) * (cost + sum(costs[stops[n]].reversal for n in reversals(stops)))
        if self.context.times:
            cost += locomotives(draft, name) * locomotive_price(draft, name)
        count = max(load.pieces) if given.block_limit_scope == "link" else len(draft.riders.get(name, ()))
        limits = (
            (distance, given.max_train_distance),
            (len(load.works), given.max_work_events_per_train),
            (count, given.max_blocks_per_train),
        )
        full = sum(min(draft.room(name, hop)) < -TOLERANCE for hop in range(len(stops) - 1))
        return cost, full + sum(exceeds(*pair) for pair in limits)

    def _piece(self, draft: Draft, name: str) -> Tally:
        piece, legs, ways = draft.pieces.get(name), draft.legs.get(name, ()), self.context.ways
        if piece is None or not draft.is_sound(legs):
            return 0.0, 0
        if not legs:
            return self.given.missed_car_cost * piece.cars, bool(self.context.service)
        distance = sum(ways.length(draft.stops[leg.train][leg.board : leg.alight + 1]) for leg in legs)
        swaps = (self.context.costs.get(draft.stops[leg.train][leg.alight]) for leg in legs[:-1])
        detour = self.given.max_block_detour
        is_far = detour and exceeds(
            distance, detour * ways.distances(piece.origin).get(piece.destination, math.inf)
        )
        return self.given.car_distance_cost * piece.cars * distance + sum(y.swap for y in swaps if y), bool(
            is_far
        )

    def _block(self, draft: Draft, key: Key) -> Tally:
        if key not in draft.held:
            return 0.0, 0
        context, cars, far = (
            self.context,
            draft.cars_in(key),
            self.context.ways.distances(key.origin)[key.destination],
        )
        sizes = sorted(
            (size.min_distance, size.min_cars) for size in getattr(context.sorting, "block_sizes", None) or ()
        )
        least = [self.given.min_block_cars, *(size for distance, size in sizes if distance <= far)][-1]
        own = (context.candidates or {}).get(key.ends)
        is_barred = context.candidates is not None and key.ends not in context.candidates
        is_misfit = exceeds(least, cars) or exceeds(cars, self.given.max_block_cars if own is None else own)
        each = context.crossing_cost(key) + (0.0 if context.hauling else self.given.car_distance_cost * far)
        return context.yards[key.origin].block_cost + each * cars, is_barred + is_misfit

    def _yard(self, draft: Draft, name: str) -> Tally:
        yard, classes = self.context.yards[name], self.context.classes
        tracks = sum(classes[key.traffic_class].takes_track for key in draft.built.get(name, ()))
        limits = yard.max_blocks, yard.max_cars, yard.max_reclassified_cars
        return 0.0, sum(map(exceeds, (tracks, *draft.cars_at(name)), limits))

    def _shipment(self, draft: Draft, name: str) -> Tally:
        context, via, served = self.context, draft.via(name), draft.served(name)
        price, left = context.unserved_cost(name), context.shipments[name].cars - served
        handling = sum(context.yards[yard].handling_cost for yard in via[1:-1])
        return served * handling + left * (price or 0.0), price is None and not via

    def _time(self, draft: Draft, name: str) -> Tally:
        shipment, cost = self.context.shipments[name], 0.0
        promise = getattr(shipment, "max_minutes", None)
        for share, minutes in self._transits(draft, name):
            late = 0.0 if promise is None else max(minutes - promise, 0.0)
            cost += share * (self.given.car_hour_cost * minutes + self.given.late_hour_cost * late) / 60
        return draft.served(name) * cost, 0

    def _transits(self, draft: Draft, name: str) -> Iterator[tuple[float, float]]:
        """Shares of its cars, each with its minutes."""
        known = self.context.times
        ways: list[tuple[float, float, int | None]] = [
            (1.0, 0.0, getattr(self.context.shipments[name], "ready", None))
        ]
        for place, key in enumerate(draft.keys_of(name) if known else ()):
            onward = []
            for piece in draft.cuts.get(key, ()):
                legs = draft.legs.get(piece, ())
                for share, minutes, now in ways if draft.is_sound(legs) else ():
                    for number, leg in enumerate(legs):
                        yard, times = draft.stops[leg.train][leg.board], draft.times(leg.train)
                        least = (
                            (known.swap if number else known.classification if place else {}).get(yard, 0)
                            if known
                            else 0
                        )
                        wait, leaves = wait_for(draft, leg.train, leg.board, now, least)
                        now = times[0][leg.alight] if times else leaves
                        minutes += wait + now - leaves
                    onward.append((share * draft.pieces[piece].cars, minutes, now))
            ways = sorted(onward, key=lambda way: -way[0])[:MOST_WAYS]
        whole = sum(share for share, _, _ in ways) or 1.0
        return ((share / whole, minutes) for share, minutes, _ in ways)
