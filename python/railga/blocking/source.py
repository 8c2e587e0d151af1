"""What another program's files ask of a blocking plan, beyond what the instance's tables hold."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from railga.blocking.instance import Instance
from railga.network.arrays import Floats, Numbers, floats, numbers
from railga.tables.base import source_of


@dataclass(frozen=True, eq=False)
class DistanceMatrix:
    """Like `block_distances`, for millions of pairs. A row of that table comes first."""

    #: Each yard's place in a row.
    places: Mapping[str, int] = field(default_factory=dict)
    #: By origin; NaN where the shortest distance holds.
    rows: Mapping[str, Floats] = field(default_factory=dict)

    def get(self, origin: str, destination: str, default: float) -> float:
        if origin not in self.rows or destination not in self.places:
            return default
        distance = float(self.rows[origin][self.places[destination]])
        return default if math.isnan(distance) else distance

    def arrays(self, yards: Mapping[str, int]) -> tuple[Numbers, Floats]:
        """The ends and the distances of its entries, by the numbers of `yards`."""
        numbered = np.array([yards.get(yard, -1) for yard in self.places], dtype=np.int64)
        ends, distances = [numbers([], 2)], [floats([], 1)]
        for origin in (origin for origin in self.rows if origin in yards):
            is_given = ~np.isnan(self.rows[origin]) & (numbered >= 0)
            destinations = numbered[is_given].astype(np.uint32)
            ends.append(np.column_stack([np.full_like(destinations, yards[origin]), destinations]))
            distances.append(self.rows[origin][is_given, None])
        return np.concatenate(ends), np.concatenate(distances)


class Source:
    """The files that an instance was read from."""

    #: Whether a search is to serve only whole cars. The rules still allow parts of one.
    whole_cars: bool = False
    matrix: DistanceMatrix = DistanceMatrix()


def source_rules(instance: Instance) -> Source:
    return source if isinstance(source := source_of(instance), Source) else Source()
