"""The lines of a network that time-distance diagrams show."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

#: The most yards on one line.
LINE_YARDS = 9


def covering_lines(carried: Mapping[frozenset[str], float]) -> Iterator[list[str]]:
    """Paths that between them cover every link in use, the busiest first."""
    onward: dict[str, list[str]] = defaultdict(list)
    for a, b in map(sorted, carried):
        onward[a].append(b)
        onward[b].append(a)
    drawn: Counter[frozenset[str]] = Counter()
    for link in (link for link in sorted(carried, key=lambda link: -carried[link]) if not drawn[link]):
        line = sorted(link)
        for _ in range(2 * LINE_YARDS):
            ranked = [
                (-drawn[hop], carried[hop], yard)
                for yard in onward[line[-1]]
                if yard not in line
                for hop in [frozenset((line[-1], yard))]
            ]
            line += [max(ranked)[2]] if ranked and len(line) < LINE_YARDS else []
            line.reverse()
        drawn.update(map(frozenset, pairwise(line)))
        yield line
