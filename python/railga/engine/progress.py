"""What a running search tells its caller."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The state of a search. `total` is the best so far, or `None` before there is a plan."""

    seconds: float
    iterations: int
    total: float | None
