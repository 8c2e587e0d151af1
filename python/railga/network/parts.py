"""Which yards the links join."""

from collections.abc import Iterable


def connected_parts(yards: Iterable[str], links: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each yard, one yard that stands for all that are connected to it."""
    neighbours: dict[str, list[str]] = {yard: [] for yard in yards}
    for a, b in links:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    part: dict[str, str] = {}
    for root in neighbours:
        waiting = [root]
        while waiting:
            yard = waiting.pop()
            if yard not in part:
                part[yard] = root
                waiting.extend(neighbours[yard])
    return part
