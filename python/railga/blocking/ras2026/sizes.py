"""A block's least size. The competition compares a distance with its limits exactly, and railga with a tolerance."""

from collections.abc import Iterable

import numpy as np

from railga.blocking.check import ROUNDING
from railga.blocking.instance import BlockSize
from railga.blocking.ras2026.files import Settings
from railga.network.arrays import Floats

#: A medium block is from the first to the second, both included.
LIMITS = (100.0, 500.0)
#: Enough to take a distance clear of railga's tolerance, and far below that of the competition's detours.
NUDGE = 1e-6
#: More cars than any block has.
NEVER = 1e15


def block_sizes(given: Settings, has_empty_links: bool) -> list[BlockSize]:
    """No block may join two yards that are no distance apart."""
    first = (
        [BlockSize(0, NEVER), BlockSize(NUDGE, given.short)]
        if has_empty_links
        else [BlockSize(0, given.short)]
    )
    return [*first, BlockSize(LIMITS[0], given.medium), BlockSize(LIMITS[1] + NUDGE, given.long)]


def size_of(distances: Floats) -> Floats:
    """By railga's rules: 0 for short, 1 for medium and 2 for long."""
    return (distances + ROUNDING >= LIMITS[0]) + 1.0 * (distances + ROUNDING >= LIMITS[1] + NUDGE)


def nudged(distances: Floats) -> Floats:
    """So that railga gives each the size that the competition does."""
    low, high = LIMITS
    distances = np.where((low - NUDGE < distances) & (distances < low), low - NUDGE, distances)
    return np.where((high < distances) & (distances < high + NUDGE), high + NUDGE, distances)


def borderline(distances: Floats) -> list[int]:
    """The places of those sums of lengths that rounding could take to either side of a limit."""
    gaps = np.minimum(abs(distances - LIMITS[0]), abs(distances - LIMITS[1]))
    return list(map(int, np.flatnonzero(gaps <= ROUNDING)))


def add_up_exactly(lengths: Iterable[float]) -> bool:
    """In any order. Halves and quarters do, and tenths do not."""
    return all((length * 2**30).is_integer() for length in lengths)


def safe_side(distance: float, given: Settings) -> float:
    """For a borderline distance, one that has the larger of its two sizes."""
    if distance < sum(LIMITS) / 2:
        return LIMITS[0] - NUDGE * (given.short > given.medium)
    return LIMITS[1] + NUDGE * (given.long > given.medium)
