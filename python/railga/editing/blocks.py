"""Shipments over the blocks that there are, and pieces that follow their cars."""

import heapq
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise

from railga.blocking.plan import Key
from railga.editing.context import Context
from railga.editing.draft import Draft
from railga.editing.rides import cheapest_legs, ride_text
from railga.verdict import CORE_TOLERANCE, exceeds

#: The blocks that a shipment may take from a yard, each with its distance as hauled.
Onward = Callable[[str], Iterable[tuple[Key, float]]]
#: Of a block's cars. Less is rounding.
NOISE = 1e-9
#: Cars that no train has room for are cut in halves, so many times.
MOST_HALVINGS = 2


def cheapest_chain(
    context: Context, name: str, onward: Onward, begun: tuple[str, ...] = ()
) -> tuple[str, ...]:
    """The yards of one that keeps the limits on reclassification and detour, or none. It goes on from `begun`."""
    shipment, given = context.shipments[name], context.parameters
    left, path = context.ways.distances(shipment.destination), begun or (shipment.origin,)
    sorts = context.classes[shipment.traffic_class or ""].max_reclassifications
    longest = (given.max_detour or math.inf) * left[shipment.origin] + CORE_TOLERANCE
    gone = sum(context.ways.distances(a)[b] for a, b in pairwise(path))
    queue, settled = [(0.0, len(path), path, 0.0, gone)], dict[str, list[tuple[int, float]]]()
    while queue:
        _, stops, path, cost, gone = heapq.heappop(queue)
        if (here := path[-1]) == shipment.destination:
            return path
        is_beaten = any(other <= stops and far <= gone for other, far in settled.get(here, ()))
        if is_beaten or (sorts is not None and stops - 1 > sorts):
            continue
        settled.setdefault(here, []).append((stops, gone))
        cost, row = cost + (stops > 1) * context.yards[here].handling_cost, context.ways.distances(here)
        for key, hauled in onward(here):
            there = key.destination
            if there not in path and (far := gone + row[there]) + left[there] <= longest and far < math.inf:
                total = cost + given.car_distance_cost * hauled + context.crossing_cost(key)
                guess = round(total + given.car_distance_cost * left[there], 9)
                heapq.heappush(queue, (guess, stops + 1, (*path, there), total, far))
    return ()


def hauled_distance(draft: Draft, key: Key) -> float | None:
    """The mean of its pieces that ride; `None` if none does. Without trains, it is the shortest."""
    ways = draft.context.ways
    if not draft.context.hauling:
        return ways.distances(key.origin)[key.destination]
    riding = [
        name for name in draft.cuts.get(key, ()) if name in draft.legs and draft.is_sound(draft.legs[name])
    ]
    weights = [draft.pieces[name].cars or NOISE for name in riding]
    lengths = (
        sum(ways.length(draft.stops[leg.train][leg.board : leg.alight + 1]) for leg in draft.legs[n])
        for n in riding
    )
    return (
        sum(far * cars for far, cars in zip(lengths, weights, strict=True)) / sum(weights) if riding else None
    )


class Chains:
    """Over some blocks, as they ride now."""

    def __init__(self, draft: Draft, keys: Iterable[Key]) -> None:
        self.draft, self._distances = draft, dict[Key, float | None]()
        self._keys: dict[tuple[str, str], list[Key]] = {}
        for key in (key for key in keys if all(end in draft.context.yards for end in key.ends)):
            self._keys.setdefault((key.origin, key.traffic_class), []).append(key)

    def onward(self, name: str, yard: str, *, with_missed: bool = False) -> list[tuple[Key, float]]:
        keys = self._keys.get((yard, self.draft.context.shipments[name].traffic_class or ""), ())
        for key in (key for key in keys if key not in self._distances):
            self._distances[key] = hauled_distance(self.draft, key)
        missed = [key for key in keys if self._distances[key] is None] if with_missed else []
        shortest = ((key, self.draft.context.ways.distances(yard)[key.destination]) for key in missed)
        return [*((key, far) for key in keys if (far := self._distances[key]) is not None), *shortest]

    def with_room(self, name: str, without: Key | None = None, draft: Draft | None = None) -> tuple[str, ...]:
        """The cheapest that sorts its cars only where there is room for them, in this draft or in a copy."""
        now, context = draft or self.draft, self.draft.context
        cars, own = context.shipments[name].cars, now.via(name)

        def onward(yard: str) -> list[tuple[Key, float]]:
            if yard != context.shipments[name].origin and yard not in own:
                limits = context.yards[yard].max_cars, context.yards[yard].max_reclassified_cars
                if limits != (None, None) and any(
                    map(exceeds, (n + cars for n in now.cars_at(yard)), limits)
                ):
                    return []
            return [entry for entry in self.onward(name, yard) if entry[0] != without]

        return cheapest_chain(context, name, onward)


def size_of(draft: Draft, key: Key) -> tuple[float, float, float]:
    """The cars, length and weight of its shipments."""
    held = [(draft.served(name), *draft.context.sizes[name]) for name in draft.held.get(key, ())]
    return (
        draft.cars_in(key),
        math.fsum(n * each for n, each, _ in held),
        math.fsum(n * each for n, _, each in held),
    )


def fits(draft: Draft, key: Key) -> bool:
    """Whether its pieces add up to it."""
    pieces = [draft.pieces[name] for name in draft.cuts.get(key, ())]
    sums = (
        math.fsum(getattr(piece, measure) for piece in pieces) for measure in ("cars", "length", "weight")
    )
    return all(
        math.isclose(a, b, rel_tol=NOISE, abs_tol=NOISE)
        for a, b in zip(sums, size_of(draft, key), strict=True)
    )


def _room(draft: Draft, name: str, length: float, weight: float) -> float:
    """The cars of that size which a piece could still take on all its trains."""
    legs = draft.legs.get(name, ())
    if not legs or not draft.is_sound(legs):
        return 0.0
    rooms = (draft.room(leg.train, hop) for leg in legs for hop in range(leg.board, leg.alight))
    return max(
        min(min(a / length if length else math.inf, b / weight if weight else math.inf) for a, b in rooms),
        0.0,
    )


def recut(
    draft: Draft, key: Key, shares: Mapping[str, float] | None = None, *, may_add: bool = False
) -> None:
    """Fits a block's pieces to its cars, each with the same mix. Those with `shares` get these.

    The others keep their cars, or shrink alike, and more cars fill them in turn. What finds no room becomes a new
    piece if it `may_add` one that has a ride. Else it overloads the last, or joins one that is missed.
    """
    cars, *sizes = size_of(draft, key)
    draft.changed_blocks.add(key)
    old = {name: draft.pieces[name].cars for name in draft.cuts.get(key, ())}
    length, weight = (size / cars if cars else 0.0 for size in sizes)
    taken, shares = dict.fromkeys(old, 0.0), shares or {}

    def give(name: str, more: float) -> None:
        taken[name] = taken.get(name, 0.0) + more
        draft.resize(name, taken[name], taken[name] * length, taken[name] * weight)

    def left() -> float:
        rest = cars - math.fsum(taken.values())
        return rest if rest > NOISE * cars else 0.0

    for name in old:
        give(name, cars * shares.get(name, 0.0))
    loose, scale = [name for name in old if name not in shares], min(cars / (sum(old.values()) or 1), 1)
    for name in loose:
        give(name, min(old[name] * scale, left(), _room(draft, name, length, weight)))
    for name in loose:
        give(name, min(left(), _room(draft, name, length, weight)))
    missed = [name for name in old if name not in draft.legs]
    if may_add and not missed:
        _add_pieces(draft, key, left, give, (length, weight))
    if rest := left():
        give(
            next(iter(missed or loose[-1:] or list(taken)[-1:] * bool(old)), None) or draft.new_piece(key),
            rest,
        )
    for name in [name for name, its in taken.items() if its <= NOISE * cars]:
        draft.drop_piece(name)
        del taken[name]
    if len(taken) == 1:
        draft.resize(next(iter(taken)), cars, sizes[0], sizes[1])


def _add_pieces(
    draft: Draft,
    key: Key,
    left: Callable[[], float],
    give: Callable[[str, float], None],
    each: tuple[float, float],
) -> None:
    cars, halvings = left(), 0
    while (cars := min(cars, left())) and halvings <= MOST_HALVINGS:
        name = draft.new_piece(key)
        if legs := cheapest_legs(
            draft, replace(draft.pieces[name], cars=cars, length=cars * each[0], weight=cars * each[1])
        ):
            draft.place(name, legs)
            give(name, cars)
            draft.said.append(f"put {draft.piece_label(name)} on {ride_text(draft, legs)}")
        else:
            draft.drop_piece(name)
            cars, halvings = cars / 2, halvings + 1


def recut_all(draft: Draft, keys: Collection[Key], *, may_add: bool = False) -> None:
    """Those that shrink go first, and make room; then those that have no choice of pieces."""

    def rank(key: Key) -> tuple[bool, bool, Key]:
        cuts = draft.cuts.get(key, ())
        return draft.cars_in(key) > sum(draft.pieces[name].cars for name in cuts), len(cuts) != 1, key

    for key in sorted(keys, key=rank) if draft.context.operating else ():
        recut(draft, key, may_add=may_add)


def no_chain_reason(context: Context, name: str, origins: Collection[tuple[str, str]]) -> str:
    """`origins` has the yard and the class of each block."""
    shipment = context.shipments[name]
    if (shipment.origin, shipment.traffic_class or "") not in origins:
        return f"no block{' of its class' * bool(shipment.traffic_class)} leaves {shipment.origin}"
    return f"no chain of the blocks reaches {shipment.destination} within the limits on reclassification and detour"
