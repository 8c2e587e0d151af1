"""Cutting blocks into pieces that a train can take."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from railga import blocking
from railga.blocking.plan import Choices, Key
from railga.engine.matching import fresh_ids
from railga.network.distances import Distances
from railga.operating_plan.instance import Instance, block_of, blocking_of, size_of, train_design_of
from railga.operating_plan.plan import Piece

#: A link that would need more trains than this for one block is no way for it.
MOST_PIECES = 200


class Cutter:
    """`locked` pieces are always kept. Old ones are kept where their block is the same size and they fit."""

    def __init__(self, instance: Instance, locked: Iterable[Piece], old: Iterable[Piece]) -> None:
        self.instance, self.distances = instance, Distances.over(instance.links)
        self.track = train_design_of(instance, ()).track
        self.locked: dict[Key, list[Piece]] = defaultdict(list)
        self.old: dict[Key, list[Piece]] = defaultdict(list)
        self.used: set[str] = set()
        for pieces, by_block in ((locked, self.locked), (old, self.old)):
            for piece in (piece for piece in pieces if piece.id not in self.used):
                by_block[block_of(instance, piece)].append(piece)
                self.used.add(piece.id)

    def cut(self, plan: blocking.Plan) -> tuple[Piece, ...]:
        fresh = fresh_ids("P", self.used)
        pieces = []
        blocks = Choices.of(blocking_of(self.instance), plan).contents(self.instance.shipments)
        ways = self.distances.ways(key.ends for key in blocks)
        for key, shipments in blocks.items():
            size = _less(size_of(self.instance, shipments), self.locked[key])
            old = self.old[key]
            pieces += self.locked[key]
            shares = list(self._shares(ways[key.ends], size))
            still_fit = all(
                p.length <= shares[0] * size[1] + 1e-7 and p.weight <= shares[0] * size[2] + 1e-7 for p in old
            )
            if still_fit and all(abs(left) < 1e-7 for left in _less(size, old)):
                pieces += old
                continue
            ids = (piece.id for piece in old)
            for share in shares:
                pieces.append(
                    Piece(
                        next(ids, None) or next(fresh),
                        *key.ends,
                        *(max(share * whole, 0.0) for whole in size),
                        traffic_class=key.traffic_class or None,
                    )
                )
        return tuple(pieces)

    def _shares(self, way: list[str], size: tuple[float, ...]) -> Iterator[float]:
        """Full trainloads for the shortest way, and then the rest, which can share a train."""
        links = [self.track[hop] for hop in pairwise(way)]
        needs = [
            whole / limit
            for k in links
            for whole, limit in zip(size[1:], (k.max_length, k.max_weight), strict=True)
            if limit
        ]
        trains = max([need for need in needs if need <= MOST_PIECES], default=0)
        full = max(math.ceil(trains - 1e-12) - 1, 0)
        yield from [1 / trains] * full if full else ()
        yield 1 - full / trains if full else 1.0


def _less(size: tuple[float, ...], pieces: list[Piece]) -> tuple[float, ...]:
    measures = zip(size, ("cars", "length", "weight"), strict=True)
    return tuple(
        whole - math.fsum(getattr(piece, measure) for piece in pieces) for whole, measure in measures
    )
