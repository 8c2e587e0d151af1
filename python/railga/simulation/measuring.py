"""A plan's share on time, where unserved cars count as late: for searches, sweeps and comparisons."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

from railga.engine.job import Job, Limits
from railga.railway.figures import percent
from railga.simulation.arrays import DAYS, RUNS, arrays_of, require_size, trains_of
from railga.simulation.sums import Sums, interval
from railga.simulation.timed import TimedPlan, evaluated, timed_plan
from railga.system.limits import cores
from railga.tables import BaseInstance, BasePlan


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

    def shares(self, sums: Sums) -> list[float]:
        """Of each run. In one without cars, none is late."""
        pairs = zip(sums.by_run["late"], sums.by_run["cars"], strict=True)
        return [self.served * (1 - late / (cars or 1)) for late, cars in pairs]


def shares_on_time(instance: BaseInstance, plan: BasePlan, seed: int = 0) -> list[float]:
    """Of each of the usual runs."""
    meter = Meter(timed_plan(evaluated(instance, plan)), seed, cores())
    return meter.shares(meter.sums(RUNS))


def change_on_time(before: list[float], after: list[float]) -> dict[str, float]:
    """From the shares of two plans on the same draws. `low` and `high` are the 95% interval of the change."""
    changes = [now - was for was, now in zip(before, after, strict=True)]
    low, high = interval(changes) or (changes[0], changes[0])
    found = {
        "before": fmean(before),
        "after": fmean(after),
        "change": fmean(changes),
        "low": low,
        "high": high,
    }
    return {name: round(value, 9) + 0.0 for name, value in found.items()}


def change_text(change: Mapping[str, float]) -> str:
    before, after = (percent(change[side], 1) for side in ("before", "after"))
    points, low, high = (f"{100 * change[name]:+z.2f}" for name in ("change", "low", "high"))
    return f"On time: {before} before and {after} after, a change of {points} points ({low} to {high})"
