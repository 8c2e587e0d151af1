"""Which yards the links join."""

from collections.abc import Iterable, Mapping


def connected_parts(neighbours: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """For each yard, one yard that stands for all that are connected to it."""
    part: dict[str, str] = {}
    for root in neighbours:
        waiting = [root]
        while waiting:
            yard = waiting.pop()
            if yard not in part:
                part[yard] = root
                waiting.extend(neighbours[yard])
    return part
