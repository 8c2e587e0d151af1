"""The competition's links, folded into chains between yards and junctions, and unfolded again."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from railga.blocking.instance import Link
from railga.tables.validation.rows import Values

#: Each row that runs beside another makes two more junctions, and past this many they are left out.
MOST_PARALLEL = 2000


class Edge(NamedTuple):
    """A row and its reverse row. A row without one is its own way back, and so both ways share its capacity."""

    start: int
    end: int
    forward: int
    back: int
    length: float
    capacity: float

    def reversed(self) -> "Edge":
        return Edge(self.end, self.start, self.back, self.forward, self.length, self.capacity)


Chain = tuple[Edge, ...]


@dataclass(frozen=True)
class Folded:
    """Where chains run side by side, all but the shortest pass a made-up junction, to tell them apart."""

    #: Each chain in one direction, with the ids of its ends and of any junction between.
    chains: dict[tuple[str, ...], Chain]
    #: How many rows that run beside a shorter one were left out.
    left_out: int

    def links(self) -> Iterator[Link]:
        for yards, chain in self.chains.items():
            each_way, both_ways = (
                min(
                    (edge.capacity for edge in chain if (edge.forward == edge.back) == is_shared),
                    default=None,
                )
                for is_shared in (False, True)
            )
            distance = round(length_of(chain) / (len(yards) - 1), 9)
            yield from (
                Link(a, b, distance, max_cars=each_way, max_cars_both_ways=both_ways)
                for a, b in pairwise(yards)
            )

    def both_ways(self) -> dict[tuple[str, ...], Chain]:
        return self.chains | {
            yards[::-1]: tuple(e.reversed() for e in chain[::-1]) for yards, chain in self.chains.items()
        }


def length_of(edges: Iterable[Edge]) -> float:
    return math.fsum(edge.length for edge in edges)


def fold(rows: Iterable[Values], kept: Collection[int]) -> Folded:
    """Only junctions and `kept` nodes stay. Dead ends without any go."""
    edges, left_out = _edges(rows)
    leaving: dict[int, list[Edge]] = defaultdict(list)
    for edge in edges:
        leaving[edge.start].append(edge)
        leaving[edge.end].append(edge.reversed())
    for node in list(leaving):
        while len(leaving[node]) == 1 and node not in kept:
            edge = leaving[node].pop()
            leaving[node := edge.end].remove(edge.reversed())
    between: dict[tuple[int, int], list[Chain]] = defaultdict(list)
    for start in sorted(node for node, its in leaving.items() if node in kept or len(its) > 2):
        for edge in leaving[start]:
            chain = [edge]
            while (node := chain[-1].end) not in kept and len(leaving[node]) == 2:
                first, second = leaving[node]
                chain.append(second if first.forward == chain[-1].back else first)
            if start < node:
                between[start, node].append(tuple(chain))
    chains: dict[tuple[str, ...], Chain] = {}
    for (start, end), side_by_side in between.items():
        shortest, *others = sorted(side_by_side, key=length_of)
        chains[str(start), str(end)] = shortest
        chains |= {(str(start), f"link {chain[0].forward}", str(end)): chain for chain in others}
    return Folded(chains, left_out)


def _edges(rows: Iterable[Values]) -> tuple[list[Edge], int]:
    """Two rows are one link only if they agree in length and capacity."""
    waiting: dict[tuple[int, int, float, float], list[int]] = defaultdict(list)
    between: dict[tuple[int, int], list[Edge]] = defaultdict(list)
    for row in rows:
        start, end, length, capacity = row["from_node_id"], row["to_node_id"], row["length"], row["capacity"]
        if start != end and (reverse := waiting.get((end, start, length, capacity))):
            between[min(start, end), max(start, end)].append(
                Edge(start, end, row["id"], reverse.pop(), length, capacity)
            )
        elif start != end:
            waiting[start, end, length, capacity].append(row["id"])
    for (start, end, length, capacity), ids in waiting.items():
        for link in ids:
            between[min(start, end), max(start, end)].append(Edge(start, end, link, link, length, capacity))
    if sum(len(edges) - 1 for edges in between.values()) <= MOST_PARALLEL:
        return [edge for edges in between.values() for edge in edges], 0
    best = [
        min(edges, key=lambda edge: (edge.length, edge.forward == edge.back, -edge.capacity))
        for edges in between.values()
    ]
    return best, _rows([edge for edges in between.values() for edge in edges]) - _rows(best)


def _rows(edges: Sequence[Edge]) -> int:
    return sum(1 + (edge.forward != edge.back) for edge in edges)
