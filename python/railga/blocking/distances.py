"""Shortest paths in plain Python, for the checker and the tables."""

import math
from collections import defaultdict
from heapq import heappop, heappush
from itertools import pairwise

from railga.blocking.instance import Instance


class Distances:
    """Shortest distances by Dijkstra's algorithm, which for each origin goes only as far as it is asked."""

    def __init__(self, instance: Instance) -> None:
        self._track: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for link in instance.links:
            self._track[link.origin].append((link.destination, link.distance))
            self._track[link.destination].append((link.origin, link.distance))
        self._searches: dict[str, tuple[dict[str, float], list[tuple[float, str, str]], dict[str, str]]] = {}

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
