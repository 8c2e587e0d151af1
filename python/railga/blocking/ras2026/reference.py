"""The reference distance of each block: the matrix's entry, and else the shortest way."""

import math
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path

import numpy as np

from railga.blocking.ras2026 import sizes
from railga.blocking.ras2026.files import Settings
from railga.blocking.ras2026.matrix import read_matrix
from railga.blocking.ras2026.track import Folded
from railga.blocking.source import DistanceMatrix
from railga.network.arrays import Floats
from railga.network.distances import Distances, Pair
from railga.tables.forms.text import ReadOptions

#: An entry that is this near to the shortest distance differs only by the noise of a sum.
NOISE = 1e-8
#: Where more entries differ, `block_distances` lists only those that differ by more than this share, change a
#: block's size, or are a demand's. The rest stay with the instance as a matrix.
MOST_LISTED, LISTED_SHARE = 10_000, 1e-3


class References:
    def __init__(
        self,
        folder: Path,
        options: ReadOptions,
        track: Folded,
        yards: Collection[str],
        journeys: Collection[Pair],
        given: Settings,
    ) -> None:
        self._yards, self._distances = list(yards), Distances.over(track.links()).prepare(journeys)
        places = {yard: place for place, yard in enumerate(yards)}
        rows = read_matrix(folder, options, places)
        written = DistanceMatrix(places, rows)
        #: What an unserved car is charged for.
        self.of_journeys = {ends: written.get(*ends, self._distances.between(*ends)) for ends in journeys}
        #: The rows of `block_distances`.
        self.listed: dict[Pair, float] = {}
        borderline, shortest_from = list[Pair](), self._distances.table(self._yards)
        for origin in yards:
            shortest = shortest_from(origin, math.inf if origin in rows else sizes.LIMITS[1] + 1)
            entries = rows.get(origin, np.full(len(places), math.nan))
            is_absent = np.isnan(entries)
            borderline += ((origin, self._yards[at]) for at in sizes.borderline(shortest) if is_absent[at])
            own = self._differing(origin, sizes.nudged(np.where(is_absent, shortest, entries)), shortest)
            if origin in rows:
                rows[origin] = np.where(is_absent, math.nan, own)
        self._settle(borderline, track, given)
        self.matrix = DistanceMatrix(places, {a: row for a, row in rows.items() if not np.isnan(row).all()})
        if sum(np.count_nonzero(~np.isnan(row)) for row in self.matrix.rows.values()) <= MOST_LISTED:
            for origin, row in self.matrix.rows.items():
                for ends, distance in self._entries(origin, row).items():
                    self.listed.setdefault(ends, distance)
            self.matrix = DistanceMatrix()
        for ends in journeys:
            if (distance := self.matrix.get(*ends, -1)) > 0:
                self.listed.setdefault(ends, distance)

    def _differing(self, origin: str, own: Floats, shortest: Floats) -> Floats:
        """Only the distances that differ from the shortest. Lists those that differ much."""
        with np.errstate(invalid="ignore"):
            gap = np.where(shortest < math.inf, abs(own - shortest), 0)
        is_resized = (sizes.size_of(own) != sizes.size_of(shortest)) & (gap > 0)
        is_listed = is_resized | (gap > np.maximum(LISTED_SHARE * shortest, NOISE))
        self.listed |= self._entries(origin, np.where(is_listed, own, math.nan))
        return np.where(gap > NOISE, own, math.nan)

    def _entries(self, origin: str, row: Floats) -> dict[Pair, float]:
        return {(origin, self._yards[at]): float(row[at]) for at in np.flatnonzero(~np.isnan(row))}

    def _settle(self, borderline: list[Pair], track: Folded, given: Settings) -> None:
        """The competition's own sum of lengths may fall on either side of a limit, so these keep both sizes."""
        if not borderline:
            return
        is_exact = {
            frozenset(hop): sizes.add_up_exactly(edge.length for edge in chain)
            for yards, chain in track.chains.items()
            for hop in pairwise(yards)
        }
        for ends, way in self._distances.ways(borderline).items():
            if not all(is_exact[frozenset(hop)] for hop in pairwise(way)):
                shortest = self._distances.between(*ends)
                safe = sizes.safe_side(shortest, given)
                self.listed.pop(ends, None)
                if safe not in sizes.LIMITS:
                    self.listed[ends] = safe
