"""A plan's share on time, where unserved cars count as late: for searches, sweeps and comparisons."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from railga.engine.job import Job, Limits
from railga.railway.figures import percent
from railga.simulation.arrays import DAYS, RUNS, arrays_of, require_size, trains_of
from railga.simulation.sums import Sums, interval, mean
from railga.simulation.timed import TimedPlan, evaluated, timed_plan
from railga.system.limits import cores
from railga.tables import BaseInstance, BasePlan


class Measured(NamedTuple):
    """Over the usual runs: a share on time for each, and that of the promises which are kept, if there are any."""

    shares: list[float]
    promises_kept: float | None


class Meter:
    """For one plan. Its runs have the usual days."""

    def __init__(self, plan: TimedPlan, seed: int, threads: int) -> None:
        require_size(plan, DAYS)
        self.plan, self.limits = plan, Limits(None, seed, threads)
        self._arrays, (cars, unserved) = arrays_of(plan, DAYS), plan.mean_cars()
        self.served = 1 - unserved / cars if cars else 1.0

    def sums(self, runs: int, locomotives: Mapping[str, int] | None = None) -> Sums:
        """With these locomotives, or else with the plan's."""
        arrays = (
            self._arrays
            if locomotives is None
            else replace(self._arrays, trains=trains_of(self.plan, locomotives))
        )
        return Sums(arrays, runs, Job(self.limits))

    def measured(self) -> Measured:
        sums = self.sums(RUNS)
        return Measured(self.shares(sums), mean(sums.ratios("promises_kept", "promised")))

    def shares(self, sums: Sums) -> list[float]:
        """A value for each run. Without any cars, none is late."""
        return [self.served * share for share in sums.on_time() or [1.0] * sums.runs]


def measured(instance: BaseInstance, plan: BasePlan, seed: int = 0) -> Measured:
    return Meter(timed_plan(evaluated(instance, plan)), seed, cores()).measured()


def change_on_time(before: Measured, after: Measured) -> dict[str, float]:
    """Of two plans on the same draws. `low` and `high` are the 95% interval of the change."""
    changes = [now - was for was, now in zip(before.shares, after.shares, strict=True)]
    low, high = interval(changes) or (changes[0], changes[0])
    found = {
        "before": fmean(before.shares),
        "after": fmean(after.shares),
        "change": fmean(changes),
        "low": low,
        "high": high,
    }
    if before.promises_kept is not None and after.promises_kept is not None:
        found |= {"promises_before": before.promises_kept, "promises_after": after.promises_kept}
    return {name: round(value, 9) + 0.0 for name, value in found.items()}


def change_text(change: Mapping[str, float]) -> str:
    sides = "{} before and {} after".format
    points, low, high = (f"{100 * change[name]:+z.2f}" for name in ("change", "low", "high"))
    text = f"On time: {sides(percent(change['before'], 1), percent(change['after'], 1))}"
    text += f", a change of {points} points ({low} to {high})"
    kept = [percent(change[name], 1) for name in ("promises_before", "promises_after") if name in change]
    return text + (f". Promises kept in those runs: {sides(*kept)}" if kept else "")
