"""An invented railway for the generators: its yards, track, crew segments and journeys."""

import math
import random
from collections import defaultdict, deque
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, pairwise
from numbers import Integral, Real

from railga.errors import Fault, InputError, is_between, shown

MEAN_LINK_MILES = 100
LINKS_PER_YARD = 1.4
SEGMENTS_PER_YARD = 1.3
MAX_SEGMENT_LINKS = 4
MAX_YARDS = 100_000
MAX_TRAFFIC = 1_000_000
_STEMS = (
    "Alder Ash Birch Brook Cedar Clay Cold Elk Fair Fern Flint Glen Hazel Iron Lark Maple Mill Oak Red Stone"
)
_ENDINGS = "bank bridge bury dale field ford gate haven hill mont port ridge ton vale wood"
_REGION_CELLS = 6
_SIZES = {"yards": (2, MAX_YARDS), "loops": (1, 1000), "periods": (2, 1000)}

Path = tuple[int, ...]


def check_sizes(seed: object, tightness: object, **sizes: object) -> None:
    faults = []
    for name, value, kind, low, high in (
        *((name, count, Integral, *_SIZES.get(name, (0, MAX_TRAFFIC))) for name, count in sizes.items()),
        ("seed", seed, Integral, 0, 2**64 - 1),
        ("tightness", tightness, Real, 0.001, 1000),
    ):
        if not is_between(value, kind, low, high):
            number = "a whole number" if kind is Integral else "a number"
            faults.append(
                Fault(source=name, value=shown(value), message=f"is not {number} from {low} to {high:,}")
            )
    if faults:
        raise InputError(faults)


class Railway:
    """Yards are numbered from 0, each in its own cell of a grid, so the area grows with their number.

    `track[a][b]` is a link's length in miles. The segments cover every link, and a train can get from any
    segment to any other by way of their ends.
    """

    def __init__(self, yards: int, rng: random.Random) -> None:
        self.rng = rng
        self.width = math.ceil(math.sqrt(1.6 * yards))
        self.points = [
            (yard % self.width + rng.uniform(-0.4, 0.4), yard // self.width + rng.uniform(-0.4, 0.4))
            for yard in range(yards)
        ]
        self.links = self._choose_links()
        winding = [self.apart(a, b) * rng.uniform(1.05, 1.2) for a, b in self.links]
        self.miles_per_cell = MEAN_LINK_MILES * len(winding) / sum(winding)
        self.track: list[dict[int, float]] = [{} for _ in range(yards)]
        for (a, b), length in zip(self.links, winding, strict=True):
            self.track[a][b] = self.track[b][a] = round(length * self.miles_per_cell, 1)
        self.segments = self._add_overlapping(self._cover_links())

    def apart(self, a: int, b: int) -> float:
        """The straight distance, in cells."""
        return math.dist(self.points[a], self.points[b])

    def around(self, yard: int, cells: int) -> Iterator[int]:
        row, column = divmod(yard, self.width)
        for y in range(max(0, row - cells), row + cells + 1):
            for x in range(max(0, column - cells), min(self.width, column + cells + 1)):
                if (other := y * self.width + x) != yard and other < len(self.points):
                    yield other

    def lon_lat(self, yard: int) -> tuple[float, float]:
        # A railway too large for a continent is drawn smaller, to stay on the globe.
        degrees = min(self.miles_per_cell / 69, 60 / self.width)
        x, y = self.points[yard]
        x, y = x - self.width / 2, y - len(self.points) / self.width / 2
        return round(-98 + 1.3 * degrees * x, 4), round(40 + degrees * y, 4)

    def names(self) -> list[str]:
        names = [stem + ending for stem in _STEMS.split() for ending in _ENDINGS.split()]
        self.rng.shuffle(names)
        laps = (divmod(index, len(names)) for index in range(len(self.points)))
        return [f"{names[index]} {lap + 1}" if lap else names[index] for lap, index in laps]

    def journeys(self, count: int) -> list[tuple[int, int]]:
        """A gravity model: large yards and junctions draw traffic, from within their own region."""
        size = [len(neighbours) * min(self.rng.paretovariate(1.3), 15) for neighbours in self.track]

        @cache
        def pull(origin: int) -> tuple[list[int], list[float]]:
            region = list(self.around(origin, _REGION_CELLS))
            return region, list(
                accumulate(size[yard] * math.exp(-self.apart(origin, yard) / 2) for yard in region)
            )

        journeys = []
        seen = set()
        for origin in self.rng.choices(range(len(size)), size, k=count):
            region, weights = pull(origin)
            # Two blocks between the same yards are rare, until a small railway has no other pairs left.
            draws = self.rng.choices(region, cum_weights=weights, k=8)
            journey = origin, next((yard for yard in draws if (origin, yard) not in seen), draws[0])
            seen.add(journey)
            journeys.append(journey)
        return journeys

    def _choose_links(self) -> list[tuple[int, int]]:
        """A spanning tree and then loops, preferring short links of the Gabriel graph, which never cross."""
        pairs = [(a, b) for a in range(len(self.points)) for b in self.around(a, 1) if a < b]
        rank = {
            pair: (self._blocked(*pair), self.apart(*pair) * self.rng.uniform(0.6, 1.4)) for pair in pairs
        }
        parent = list(range(len(self.points)))

        def root(yard: int) -> int:
            while parent[yard] != yard:
                parent[yard] = parent[parent[yard]]
                yard = parent[yard]
            return yard

        tree, loops = [], []
        for a, b in sorted(pairs, key=rank.__getitem__):
            if root(a) != root(b):
                parent[root(a)] = root(b)
                tree.append((a, b))
            elif not rank[a, b][0]:
                loops.append((a, b))
        return sorted(tree + loops[: round(LINKS_PER_YARD * len(self.points)) - len(tree)])

    def _blocked(self, a: int, b: int) -> bool:
        """Whether a third yard lies in the circle that has these two at its poles."""
        span = self.apart(a, b)
        return any(math.hypot(self.apart(a, c), self.apart(b, c)) < span for c in self.around(a, 1) if c != b)

    def _onward(self, path: Path) -> list[int]:
        """The next yards that lead on, away from where the path began."""
        reach = self.apart(path[0], path[-1])
        return [yard for yard in self.track[path[-1]] if self.apart(path[0], yard) > reach]

    def _cover_links(self) -> list[Path]:
        """Spreads out from one yard. Each segment starts where another ends, so trains can chain them."""
        segments: list[Path] = []
        covered: set[frozenset[int]] = set()
        approach: dict[int, Path] = {0: (0,)}  # For each yard reached, the way to it from a segment's end.
        waiting = deque([0])

        def add(path: Path) -> None:
            segments.append(path)
            covered.update(map(frozenset, pairwise(path)))
            for index, yard in enumerate(path):
                if yard not in approach:
                    approach[yard] = path[: index + 1]
                    waiting.append(yard)
            approach[path[-1]] = path[-1:]

        while waiting:
            yard = waiting.popleft()
            for neighbour in self.track[yard]:
                if frozenset((yard, neighbour)) in covered:
                    continue
                if neighbour not in self._onward(approach[yard]):
                    add(approach[yard])
                path = (*approach[yard], neighbour)
                while len(path) <= MAX_SEGMENT_LINKS and self.rng.random() < 0.5:
                    fresh = [y for y in self._onward(path) if frozenset((path[-1], y)) not in covered]
                    path += (self.rng.choice(fresh),) if fresh else ()
                add(path)
        return segments

    def _add_overlapping(self, segments: list[Path]) -> list[Path]:
        """More segments over the same track, first between crew bases that lie close but many runs apart."""
        joined: defaultdict[int, set[int]] = defaultdict(set)
        for path in segments:
            joined[path[0]].add(path[-1])
            joined[path[-1]].add(path[0])
        candidates = []
        paths: list[Path] = [(base,) for base in joined]
        for _ in range(MAX_SEGMENT_LINKS):
            paths = [(*path, yard) for path in paths for yard in self._onward(path)]
            found = [path for path in paths if path[-1] in joined]
            candidates += self.rng.sample(found, len(found))
            paths = [path for path in paths if path[-1] not in joined or len(path) == 2]
        for runs in (6, 4, 2, 1):
            for path in candidates:
                if len(segments) >= SEGMENTS_PER_YARD * len(self.points):
                    return segments
                near = {path[0]}
                for _ in range(runs):
                    near = near.union(*(joined[base] for base in near))
                if path[-1] not in near:
                    joined[path[0]].add(path[-1])
                    joined[path[-1]].add(path[0])
                    segments.append(path)
        return segments
