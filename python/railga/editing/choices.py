"""The other ways that one block or one shipment could go, the likeliest first."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from railga import edits
from railga.blocking.plan import Key, keys_on
from railga.editing.applying import change
from railga.editing.blocks import Chains, cheapest_chain
from railga.editing.draft import Draft, Legs
from railga.editing.estimate import Estimate
from railga.editing.lookup import Lookup
from railga.editing.rides import Wish, cheapest_legs, legs_by
from railga.errors import InputError

WayT = TypeVar("WayT")
PartT = TypeVar("PartT", bound=Hashable)
#: So many searches are made for other ways.
MOST_SEARCHES = 40


def _ways(
    cheapest: Callable[[frozenset[PartT]], WayT | None], parts: Callable[[WayT], Iterable[PartT]]
) -> Iterator[WayT]:
    """The cheapest, then the cheapest without each of its parts, and so on. Some come twice."""
    queue, seen = deque([frozenset[PartT]()]), set[frozenset[PartT]]()
    while queue and len(seen) < MOST_SEARCHES:
        if (barred := queue.popleft()) not in seen:
            seen.add(barred)
            if way := cheapest(barred):
                yield way
                queue.extend(barred | {part} for part in parts(way))


def _moves(base: Draft, block: str) -> Iterator[edits.Edit]:
    """With room, and also each train that goes all its way without."""
    name = Lookup(base).pieces(block)[0]
    piece, lifted = base.pieces[name], base.copy()
    lifted.place(name, ())

    def cheapest(barred: frozenset[str]) -> Legs | None:
        return cheapest_legs(lifted, piece, lifted.trains.keys() - barred)

    direct = (
        legs_by([Wish(train, stops, range(len(stops)), range(len(stops)))], piece.origin, piece.destination)
        for train, stops in base.stops.items()
        if piece.origin in stops and piece.destination in stops
    )
    for legs in (*_ways(cheapest, lambda legs: (leg.train for leg in legs)), *filter(None, direct)):
        if legs != base.legs.get(name):
            swaps = tuple(base.stops[leg.train][leg.board] for leg in legs[1:])
            yield edits.MoveBlock(name, tuple(leg.train for leg in legs), swaps or None)


def _routes(base: Draft, shipment: str) -> Iterator[edits.Edit]:
    """Over the blocks that there are; and direct, or past one of its yards, which may open one."""
    name = Lookup(base).shipment("shipment", shipment)
    row, own, chains = base.context.shipments[name], base.via(name), Chains(base, base.held)

    def cheapest(barred: frozenset[Key]) -> tuple[str, ...]:
        return cheapest_chain(
            base.context,
            name,
            lambda yard: [each for each in chains.onward(name, yard) if each[0] not in barred],
        )

    shorter = (own[:stop] + own[stop + 1 :] for stop in range(1, len(own) - 1))
    for via in (*_ways(cheapest, lambda via: keys_on(row, via)), *shorter, (row.origin, row.destination)):
        if via != own:
            yield edits.RerouteShipment(name, via)


def choices(base: Draft, kind: str, name: str, count: int) -> list[edits.Edit]:
    """For a "block" or a "shipment". Those that seem to break a limit come last."""
    estimate, savings = Estimate(base), {}
    for edit in dict.fromkeys(_moves(base, name) if kind == "block" else _routes(base, name)):
        with suppress(InputError):
            savings[edit] = estimate.saving(change(base.copy(), [edit]))
    return list(islice(sorted(savings, key=lambda edit: -savings[edit]), count))
