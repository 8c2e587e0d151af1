"""The transportation problem over a network: from where there is too much to where there is too little."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from railga._core import transport
from railga.network.arrays import floats
from railga.network.parts import connected_parts


def least_transport(
    links: Iterable[tuple[str, str, float]], moves: Sequence[tuple[str, str, float]]
) -> Iterator[tuple[str, str, float]]:
    """Moves that leave each yard with the same balance as `moves` do, over the least distance in all.

    A move between yards that no links join is left out.
    """
    listed = list(links)
    parts, changes = connected_parts((), ((a, b) for a, b, _ in listed)), defaultdict(list)
    for a, b, amount in moves:
        if a in parts and parts[a] == parts.get(b):
            changes[a].append(amount)
            changes[b].append(-amount)
    yards = sorted(parts)
    number = {yard: n for n, yard in enumerate(yards)}
    rows = floats([[number[a], number[b], distance] for a, b, distance in listed], 3)
    for start, end, amount in transport(rows, [math.fsum(changes[yard]) for yard in yards]):
        if amount := round(amount, 9):
            yield yards[start], yards[end], amount
