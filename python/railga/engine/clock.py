"""The time that a solve has."""

import time
from dataclasses import dataclass, field

#: Setting up, and the first plan, may each take this long even when the time is up or Ctrl-C has been pressed.
GRACE = 0.25


@dataclass
class Clock:
    """All in seconds."""

    limit: float | None = None
    #: What is kept back for finishing the plan.
    reserve: float = 0.0
    #: The least time for the first plan.
    grace: float = GRACE
    #: What the caller had spent before.
    lead: float = 0.0
    started: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float | None:
        """Without the reserve."""
        return None if self.limit is None else max(0.0, self.limit - self.seconds - self.reserve)
