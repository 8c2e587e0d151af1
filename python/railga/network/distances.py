"""Shortest paths for the checkers and the tables. They come from code that no search uses."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Self

import numpy as np

from railga._core import Track
from railga.network.arrays import Directed, Floats

Pair = tuple[str, str]


class Distances:
    """Each question costs a search, so a caller with many names them all first, to `prepare` or `ways`."""

    def __init__(self, links: Iterable[tuple[str, str, float]], *, one_way: bool = False) -> None:
        listed = list(links)
        # In order, so that ties between paths do not depend on the order of the links.
        numbers = {yard: n for n, yard in enumerate(sorted({yard for link in listed for yard in link[:2]}))}
        rows = [((numbers[a], numbers[b]), far) for a, b, far in listed]
        self._numbers, self._track = numbers, Track(len(numbers), rows, one_way)
        self._known: dict[Pair, float] = {}

    @classmethod
    def over(cls, links: Iterable[Directed], column: str = "distance") -> Self:
        return cls((link.origin, link.destination, getattr(link, column)) for link in links)

    def _on_track(self, pairs: Iterable[Pair]) -> dict[Pair, tuple[int, int]]:
        numbers = self._numbers
        return {(a, b): (numbers[a], numbers[b]) for a, b in pairs if a in numbers and b in numbers}

    def prepare(self, pairs: Iterable[Pair]) -> Self:
        asked = self._on_track(set(pairs).difference(self._known))
        self._known.update(zip(asked, self._track.distances(list(asked.values())), strict=True))
        return self

    def between(self, origin: str, destination: str) -> float:
        if (pair := (origin, destination)) not in self._known:
            self.prepare([pair])
        return self._known.get(pair, 0.0 if origin == destination else math.inf)

    def table(self, yards: Sequence[str]) -> Callable[[str, float], Floats]:
        """For so many pairs that they are not worth keeping: gives the distances from an origin to all `yards`.

        Those beyond its second argument are infinite.
        """
        places = np.array([self._numbers.get(yard, -1) for yard in yards], dtype=np.int64)

        def row(origin: str, furthest: float) -> Floats:
            if origin not in self._numbers:
                return np.full(len(yards), math.inf)
            return np.append(self._track.distances_from(self._numbers[origin], furthest), math.inf)[places]

        return row

    def along(self, path: tuple[str, ...]) -> float:
        try:
            return sum(map(self._known.__getitem__, pairwise(path)))
        except KeyError:
            return sum(self.between(*pair) for pair in pairwise(path))

    def ways(self, pairs: Iterable[Pair]) -> dict[Pair, list[str]]:
        """The yards of a shortest path for each pair; none if there is no path."""
        ways, names = {(a, b): [a] if a == b else [] for a, b in pairs}, list(self._numbers)
        asked = self._on_track(ways)
        for pair, (distance, yards) in zip(asked, self._track.ways(list(asked.values())), strict=True):
            self._known[pair], ways[pair] = distance, [names[yard] for yard in yards]
        return ways
