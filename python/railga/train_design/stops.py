"""What a designed train needs to be timed: its dwell, its changes of crew and its locomotives."""

import math
from collections.abc import Collection
from itertools import accumulate

from railga.train_design.plan import Train


def crew_changes(train: Train) -> tuple[int, ...] | None:
    """The stops between its ends at which a run ends."""
    ends = list(accumulate(max(len(run.path) - 1, 0) for run in train.runs))
    return tuple(sorted(set(ends) - {0, *ends[-1:]})) or None


def dwell_of(
    train: Train, works: Collection[int], work_minutes: int, crew_minutes: int
) -> tuple[int, ...] | None:
    """At each stop between its ends. It `works` at some of them."""
    changes, stops = set(crew_changes(train) or ()), range(1, len(train.stops) - 1)
    return (
        tuple(work_minutes if stop in works else crew_minutes * (stop in changes) for stop in stops) or None
    )


def locomotives_for(weight: float, each: float | None) -> int:
    """At least one. The noise in a quotient that is whole needs none."""
    return max(math.ceil(weight / (each or math.inf) - 1e-9), 1)
