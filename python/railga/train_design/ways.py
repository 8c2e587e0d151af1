"""The runs of a train of which only some stops are known: the shortest way through them along whole crew segments."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, pairwise

from railga.network.arrays import Floats
from railga.network.distances import Distances
from railga.train_design.instance import CrewSegment, Instance
from railga.train_design.plan import Run
from railga.verdict import TOLERANCE

Yards = tuple[str, ...]


class Ways:
    def __init__(self, instance: Instance) -> None:
        self.track, self.shortest = instance.track, Distances.over(instance.links)
        self._yards = [yard.id for yard in instance.yards]
        self._rows: dict[str, dict[str, float]] = {}
        self._arrays: dict[str, Floats] = {}
        self._search = self.shortest.table(self._yards)
        #: By yard: each segment that ends there, with its other end.
        self.segments: dict[str, list[tuple[CrewSegment, str]]] = defaultdict(list)
        for segment in instance.segments:
            self.segments[segment.origin].append((segment, segment.destination))
            self.segments[segment.destination].append((segment, segment.origin))
        self._paths: dict[tuple[str, str], Yards] = {}

    def row(self, yard: str) -> Floats:
        """The shortest distances over the links between that yard and each, in the instance's order."""
        if yard not in self._arrays:
            self._arrays[yard] = self._search(yard, math.inf)
        return self._arrays[yard]

    def distances(self, yard: str) -> Mapping[str, float]:
        """The same by id."""
        if yard not in self._rows:
            self._rows[yard] = dict(zip(self._yards, self.row(yard).tolist(), strict=True)) | {yard: 0.0}
        return self._rows[yard]

    def length(self, path: Sequence[str]) -> float:
        return sum(self.track[hop].distance for hop in pairwise(path) if hop in self.track)

    def _path(self, a: str, b: str) -> Yards:
        if (a, b) not in self._paths:
            self._paths[a, b] = tuple(self.shortest.ways([(a, b)])[a, b])
        return self._paths[a, b]

    def _along(self, segment: CrewSegment, here: str, end: str, ahead: Sequence[str]) -> Yards:
        """Where any shortest path will do, it is one through the next of the yards `ahead`."""
        if segment.path is not None:
            return segment.path if segment.path[0] == here else segment.path[::-1]
        path: Yards = (here,)
        left = self.distances(end)
        for yard in ahead:
            if yard in path or self.distances(yard)[path[-1]] + left[yard] > left[path[-1]] + TOLERANCE:
                break
            path += self._path(path[-1], yard)[1:]
        return path + self._path(path[-1], end)[1:]

    def onward(self, here: str, ahead: Sequence[str] = ()) -> Iterator[Run]:
        return (
            Run(segment.id, self._along(segment, here, end, ahead)) for segment, end in self.segments[here]
        )

    def is_open(self, run: Run) -> bool:
        return all(self.track[hop].max_trains != 0 for hop in pairwise(run.path))

    def runs(
        self, yards: Sequence[str], first: str | None = None, *, only_open: bool = False
    ) -> tuple[list[Run], list[int]] | None:
        """With the stop of each of the yards. It begins on the segment `first`, if that is given.

        Of ways that are equally short, it is the one with the fewest runs. `None` if there is none.
        """
        rows, last = [self.distances(yard) for yard in yards], len(yards) - 1
        if not all(row[yards[0]] < math.inf for row in rows) or not self.segments[yards[-1]]:
            return None
        rest = [sum(rows[n][yards[n + 1]] for n in range(place, last)) for place in range(last + 1)]
        ties, done = count(), set[tuple[str, int]]()
        queue = [(0.0, 0, next(ties), 0.0, yards[0], list[Run](), [0], 0)]
        while queue:
            *_, distance, here, runs, found, stop = heapq.heappop(queue)
            if runs and len(found) == last and here == yards[last]:
                if stop > found[-1]:
                    return runs, [*found, stop]
            elif runs and (here, len(found)) in done:
                continue
            done.update([(here, len(found))] * bool(runs))
            for run in self.onward(here, yards[len(found) :]):
                if (first and not runs and run.segment != first) or (only_open and not self.is_open(run)):
                    continue
                now = list(found)
                for number, yard in enumerate(run.path[1:], stop + 1):
                    now += [number] * (len(now) < last and yard == yards[len(now)])
                far, end = distance + self.length(run.path), run.path[-1]
                guess = round(far + rows[len(now)][end] + rest[len(now)], 6)
                entry = (
                    guess,
                    len(runs) + 1,
                    next(ties),
                    far,
                    end,
                    [*runs, run],
                    now,
                    stop + len(run.path) - 1,
                )
                heapq.heappush(queue, entry)
        return None
