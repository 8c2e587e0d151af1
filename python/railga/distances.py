"""Shortest paths in plain Python, for the checkers and the tables."""

import math
from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any, Self


class Distances:
    """Shortest distances by Dijkstra's algorithm, which for each origin goes only as far as it is asked."""

    def __init__(self, links: Iterable[tuple[str, str, float]]) -> None:
        self._track: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for a, b, length in links:
            self._track[a].append((b, length))
            self._track[b].append((a, length))
        self._searches: dict[str, tuple[dict[str, float], list[tuple[float, str, str]], dict[str, str]]] = {}

    @classmethod
    def over(cls, links: Iterable[Any], column: str = "distance") -> Self:
        return cls((link.origin, link.destination, getattr(link, column)) for link in links)

    def between(self, origin: str, destination: str) -> float:
        if origin not in self._searches:
            self._searches[origin] = {}, [(0.0, origin, origin)], {}
        settled, queue, parents = self._searches[origin]
        while queue and destination not in settled:
            distance, yard, parent = heappop(queue)
            if yard not in settled:
                settled[yard], parents[yard] = distance, parent
                for neighbour, length in self._track[yard]:
                    if neighbour not in settled:
                        heappush(queue, (distance + length, neighbour, yard))
        return settled.get(destination, math.inf)

    def way(self, origin: str, destination: str) -> list[str]:
        """The yards of a shortest path; none if there is no path."""
        if self.between(origin, destination) == math.inf:
            return []
        parents = self._searches[origin][2]
        way = [destination]
        while way[-1] != origin:
            way.append(parents[way[-1]])
        return way[::-1]

    def along(self, path: tuple[str, ...]) -> float:
        return sum(self.between(*pair) for pair in pairwise(path))
