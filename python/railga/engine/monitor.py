"""How far a solve has come, who is told of that, and whether it has been asked to stop."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field

from railga.engine.found import AnyFound
from railga.engine.progress import Progress
from railga.system.signals import on_interrupt

#: The seconds and iterations at which a total was reached.
Sample = tuple[float, int, float]


@dataclass(kw_only=True)
class Monitor:
    callback: Callable[[Progress], object] | None = None
    #: Takes a way to make each new best plan, and makes it only if it wants it.
    on_best: Callable[[Callable[[], AnyFound]], None] | None = None
    #: -1 where the total is a profit. The core and HiGHS always minimise: their cost is the total times this.
    sign: int = 1
    iterations: int = 0
    history: list[Progress] = field(default_factory=list)
    #: With the setting `count_steps`: the figures of each kind of step.
    steps: dict[str, dict[str, float]] = field(default_factory=dict)
    #: "interrupted" after Ctrl-C, "stopped" once the callback has asked for it.
    halted: str | None = None

    @property
    def best(self) -> float | None:
        return self.history[-1].total if self.history else None

    def beats(self, total: float | None, other: float | None) -> bool:
        return total is not None and (other is None or self.sign * total < self.sign * other)

    def offer(self, make: Callable[[], AnyFound]) -> None:
        """A new best plan."""
        if self.on_best is not None:
            self.on_best(make)

    def count(self, kind: str, tried: int, kept: int, gain: float, seconds: float) -> None:
        before, more = (
            self.steps.get(kind, {}),
            {"tried": tried, "kept": kept, "gain": gain, "seconds": seconds},
        )
        self.steps[kind] = {name: round(before.get(name, 0) + value, 6) for name, value in more.items()}

    def report(self, seconds: float, records: Iterable[Sample] = ()) -> bool:
        """Notes new best totals and tells the callback. True if the search must stop."""
        for record in records:
            if self.beats(record[2], self.best):
                self.history.append(Progress(*record))
        now = Progress(seconds, self.iterations, self.best)
        if self.callback is not None and not self.halted and self.callback(now) is True:
            self.halted = self.halted or "stopped"
        return self.halted is not None

    def catching_ctrl_c(self) -> AbstractContextManager[None]:
        """Turns Ctrl-C and SIGTERM into a request to stop, so that they cannot land where the plan would be lost."""

        def halt() -> None:
            self.halted = "interrupted"

        return on_interrupt(halt)
