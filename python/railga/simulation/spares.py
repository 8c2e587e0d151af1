"""Which trains should have spare locomotives. The simulation says how many cars each would no longer leave behind."""

from railga.simulation.arrays import DAYS, FIRST_DAYS, LAST_DAYS
from railga.simulation.measuring import Meter
from railga.simulation.sums import Sums
from railga.simulation.timed import TimedPlan
from railga.tables.cells.clock import DAY

#: No train is tried with more.
MOST_SPARES = 8
#: A spare one is taken to wait so many minutes for its next train, and to cost this much more for its way back.
IDLE_MINUTES, RETURN_FACTOR = 120, 1.3


class Spares:
    def __init__(self, meter: Meter, runs: int) -> None:
        plan, times, most = meter.plan, meter.plan.times, meter.plan.parameters.max_locomotives
        self.needed = plan.locomotives()
        self.periods = (DAYS - FIRST_DAYS - LAST_DAYS) * DAY / times.period
        #: By train: what one costs in each period, and the cars of a period that it leaves behind with so many in all.
        self.costs = {name: _cost(plan, name) for name in times.trains}
        self.left: dict[str, dict[int, float]] = {name: {} for name in times.trains}
        for spares in range(MOST_SPARES + 1 if plan.instance.parameters.locomotive_weight else 0):
            counts = {
                name: needed + spares if most is None else max(min(needed + spares, most), needed)
                for name, needed in self.needed.items()
            }
            sums = meter.sums(runs, counts)
            self.note(counts, sums)
            if not sums.whole["few_locomotives"][0] or (most is not None and min(counts.values()) >= most):
                break

    def note(self, locomotives: dict[str, int], sums: Sums) -> None:
        """A train may leave more behind than it did, once those before it bring all their cars."""
        for (name, count), cars in zip(locomotives.items(), sums.trains["held_up"].tolist(), strict=True):
            if count >= self.needed[name]:
                self.left[name][count] = max(self.left[name].get(count, 0), cars / self.periods)

    def locomotives(self, price: float) -> dict[str, int]:
        """For each train, if a late car has this price."""
        return {
            name: min(
                left,
                key=lambda count: price * left[count] + count * self.costs[name],
                default=self.needed[name],
            )
            for name, left in self.left.items()
        }


def _cost(plan: TimedPlan, train: str) -> float:
    times, timed = plan.times, plan.times.trains[train]
    minutes = timed.minutes + times.filled.turn[timed.train.path[-1]] + IDLE_MINUTES
    share = len(times.filled.days(timed.train)) / 7
    return RETURN_FACTOR * plan.parameters.locomotive_cost * share * minutes / times.period
