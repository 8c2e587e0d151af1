"""Cutting blocks into pieces that a train can take."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from statistics import median
from typing import TypeVar

from railga import blocking
from railga._core import trainload_shares, trains_on
from railga.blocking.plan import Choices, Key
from railga.engine.matching import fresh_ids
from railga.network.distances import Distances
from railga.operating_plan.instance import Instance, Shipment, block_of, blocking_of, size_of, train_design_of
from railga.operating_plan.mix import Mix
from railga.operating_plan.plan import Piece, Plan
from railga.system.memory import without_collection
from railga.train_design.instance import Link
from railga.verdict import exceeds

#: A link that would need more trains than this for one block is no way for it, unless the traffic is so heavy that
#: ordinary links do. Then a block may have up to the second number of pieces.
USUAL_PIECES, MOST_PIECES = 200, 2000

NameT = TypeVar("NameT")
Size = tuple[float, ...]


def most_pieces(instance: Instance) -> float:
    """For one block. None needs more than the whole traffic would."""
    size = size_of(instance, instance.shipments)
    needs = [need for need in trains_on(size[1:], list(map(_limits, instance.links))) if need]
    return math.ceil(min(max(median(needs or [0]), USUAL_PIECES), MOST_PIECES))


def _limits(link: Link) -> tuple[float, float]:
    return link.max_length or math.inf, link.max_weight or math.inf


class Cutter:
    """`locked` pieces are always kept. Those of `start` are kept where their block is the same size and they fit."""

    def __init__(self, instance: Instance, locked: Iterable[Piece], start: Plan) -> None:
        self.instance, self.distances = instance, Distances.over(instance.links)
        self.track, self.most_pieces = train_design_of(instance, ()).track, most_pieces(instance)
        self.limits = {hop: _limits(link) for hop, link in self.track.items()}
        limits = self.limits.values() or [(math.inf, math.inf)]
        self.tightest = min(length for length, _ in limits), min(weight for _, weight in limits)
        self.locked: dict[Key, list[Piece]] = defaultdict(list)
        self.old: dict[Key, list[Piece]] = defaultdict(list)
        self.used: set[str] = set()
        stops = {train.id: train.stops for train in start.trains}
        #: The hops over which each old piece rode.
        self.rides = {
            trip.id: [
                hop
                for leg in trip.legs
                for hop in pairwise(stops.get(leg.train, ())[leg.board : leg.alight + 1])
            ]
            for trip in start.blocks
        }
        for pieces, by_block in ((locked, self.locked), (start.pieces, self.old)):
            for piece in (piece for piece in pieces if piece.id not in self.used):
                by_block[block_of(instance, piece)].append(piece)
                self.used.add(piece.id)

    def oversized(self, pieces: Iterable[Piece]) -> dict[Piece, str]:
        return self.too_big({p: ((p.origin, p.destination), (p.cars, p.length, p.weight)) for p in pieces})

    def cut(self, plan: blocking.Plan) -> tuple[Piece, ...]:
        return self.cut_blocks(Choices.of(blocking_of(self.instance), plan))

    @without_collection()
    def cut_blocks(self, choices: Choices) -> tuple[Piece, ...]:
        fresh, pieces = fresh_ids("P", self.used), list[Piece]()
        blocks = choices.contents(self.instance.shipments)
        sizes = {key: size_of(self.instance, shipments) for key, shipments in blocks.items()}
        # Most blocks fit a train on any link, and so need no way.
        length, weight = self.tightest
        ways = self.distances.ways(
            key.ends for key, size in sizes.items() if size[1] > length or size[2] > weight
        )
        for key, shipments in blocks.items():
            locked, old, way = self.locked.get(key, []), self.old.get(key, []), ways.get(key[:2])
            size = less(sizes[key], locked)
            pieces += locked
            shares = [1.0]
            if way:
                shares = trainload_shares(
                    size[1:], [self.limits[hop] for hop in pairwise(way)], self.most_pieces
                )
            if self._still_hold(old, shipments, size, shares[0]):
                pieces += old
                continue
            ids, (origin, destination, kind) = iter(old), key
            for share in shares:
                name = piece.id if (piece := next(ids, None)) else next(fresh)
                amounts = [max(share * whole, 0.0) for whole in size]
                pieces.append(Piece(name, origin, destination, *amounts, traffic_class=kind or None))
        return tuple(pieces)

    def _still_hold(self, old: list[Piece], shipments: list[Shipment], size: Size, share: float) -> bool:
        """Whether they make up a block of that size, of which a train takes that share."""
        return (
            max(map(abs, less(size, old))) < 1e-7
            and all(
                (p.length <= share * size[1] + 1e-7 and p.weight <= share * size[2] + 1e-7)
                or self._fits_its_ride(p)
                for p in old
            )
            and self._are_of(shipments, old)
        )

    def too_big(self, items: Mapping[NameT, tuple[tuple[str, str], Size]]) -> dict[NameT, str]:
        """Of some loads with their ends, those that cannot be cut to fit their shortest way, each with the reason."""
        tightest = [self.tightest]
        large = {
            n: item for n, item in items.items() if trains_on(item[1][1:], tightest)[0] > self.most_pieces
        }
        ways, found = self.distances.ways(ends for ends, _ in large.values()), {}
        for name, (ends, size) in large.items():
            links = [self.track[hop] for hop in pairwise(ways[ends])]
            for link, trains in zip(links, trains_on(size[1:], list(map(_limits, links))), strict=True):
                if trains > self.most_pieces:
                    found[name] = (
                        f"it would fill {math.ceil(min(trains, 1e15)):,} trains on link {link.label}, "
                        f"and no block is cut into more than {self.most_pieces:,.0f} pieces; see that its cars are "
                        "those of one day, and that the cars' sizes and the link's limits are in the same units"
                    )
                    break
        return found

    def _fits_its_ride(self, piece: Piece) -> bool:
        """That may be a way with more room than the shortest."""
        links = [self.track.get(hop) for hop in self.rides.get(piece.id, ())]
        return bool(links) and all(
            link and not exceeds(piece.length, link.max_length) and not exceeds(piece.weight, link.max_weight)
            for link in links
        )

    def _are_of(self, shipments: list[Shipment], pieces: list[Piece]) -> bool:
        mix = Mix(self.instance, shipments) if pieces else None
        return not mix or not any(mix.misfit((p.cars, p.length, p.weight)) for p in pieces)


def less(size: Size, pieces: list[Piece]) -> Size:
    if not pieces:
        return size
    measures = zip(size, ("cars", "length", "weight"), strict=True)
    return tuple(
        whole - math.fsum(getattr(piece, measure) for piece in pieces) for whole, measure in measures
    )
