"""Whole minutes: their limit, and those that follow from a speed."""

import math

#: For any one time. Sums of such times then stay exact in the core.
MOST_MINUTES = 10**9


def minutes_at(distance: float, speed: float) -> int:
    """Rounded up, but not for the noise in a quotient that is whole."""
    return math.ceil(60 * distance / speed - 1e-9)
