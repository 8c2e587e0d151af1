"""Pairs the items of two plans, such as their trains, whose ids need not agree."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count


@dataclass(frozen=True)
class Likeness:
    """Items with equal `identity` are the same. Others are one item, changed, if they share `parts`.

    `hints` only choose between equally good partners.
    """

    identity: Hashable
    parts: frozenset[Hashable]
    hints: frozenset[Hashable] = frozenset()


def match(
    old: Mapping[str, Likeness], new: Mapping[str, Likeness], *, ids_count: bool = True
) -> dict[str, str]:
    """The old id of each new item that has a partner. The best pairs are made first."""
    holders = defaultdict(list)
    for name, item in old.items():
        for part in item.parts:
            holders[part].append(name)
    pairs = []
    for name, item in new.items():
        for other, shared in Counter(other for part in item.parts for other in holders[part]).items():
            same_id, same = ids_count and name == other, item.identity == old[other].identity
            pairs.append(((same, same_id, shared + len(item.hints & old[other].hints)), name, other))
    partners: dict[str, str] = {}
    taken = set()
    for _, name, other in sorted(
        sorted(pairs, key=lambda pair: pair[1:]), key=lambda pair: pair[0], reverse=True
    ):
        if name not in partners and other not in taken:
            partners[name] = other
            taken.add(other)
    return partners


def fresh_ids(prefix: str, used: Iterable[str]) -> Iterator[str]:
    taken = set(used)
    return (name for number in count(1) if (name := f"{prefix}{number}") not in taken)
