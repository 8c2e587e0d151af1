"""One train for each block of a generated railway: the plan that the generator sizes its links for."""

import math
from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise

from railga.train_design.instance import Block, CrewSegment, Link
from railga.train_design.plan import Run


def direct_routes(
    links: Sequence[Link], segments: Sequence[CrewSegment], blocks: Sequence[Block]
) -> list[list[Run]]:
    """For each block of a generated railway, the runs of a train that would carry it alone.

    Link capacities that admit all of these trains at once prove that all the traffic can be carried.
    """
    miles = {frozenset((link.origin, link.destination)): link.distance for link in links}
    leaving: defaultdict[str, list[tuple[float, Run]]] = defaultdict(list)
    passing: dict[str, Run] = {}
    for segment in segments:
        run = Run(segment.id, segment.path or ())
        length = sum(miles[frozenset(hop)] for hop in pairwise(run.path))
        leaving[segment.origin].append((length, run))
        leaving[segment.destination].append((length, _reversed(run)))
        passing.update(dict.fromkeys(run.path[1:-1], run))

    routes: list[list[Run]] = [[] for _ in blocks]
    # A block at a yard where no crew changes needs a run through that yard first, or last.
    first = [[] if b.origin in leaving else [_reversed(passing[b.origin])] for b in blocks]
    last = [[] if b.destination in leaving else [passing[b.destination]] for b in blocks]
    by_start: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    for index, block in enumerate(blocks):
        start = first[index][0].path[-1] if first[index] else block.origin
        by_start[start].append((index, last[index][0].path[0] if last[index] else block.destination))
    for start, wanted in by_start.items():
        arrival = _shortest_chains(leaving, start, {end for _, end in wanted})
        for index, end in wanted:
            chain = []
            while end != start:
                chain.append(arrival[end])
                end = arrival[end].path[0]
            routes[index] = first[index] + chain[::-1] + last[index]
    return routes


def _reversed(run: Run) -> Run:
    return Run(run.segment, run.path[::-1])


def _shortest_chains(
    leaving: dict[str, list[tuple[float, Run]]], start: str, ends: set[str]
) -> dict[str, Run]:
    """The last run of the shortest chain from `start` to each of `ends`, and to the yards on the way."""
    best = {start: 0.0}
    arrival = {}
    queue = [(0.0, start)]
    while ends:
        distance, yard = heappop(queue)
        if distance > best[yard]:
            continue
        ends.discard(yard)
        for length, run in leaving[yard]:
            if distance + length < best.get(end := run.path[-1], math.inf):
                best[end], arrival[end] = distance + length, run
                heappush(queue, (distance + length, end))
    return arrival
