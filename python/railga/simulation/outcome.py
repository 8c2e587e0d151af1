"""The sums of a simulation in the plan's own terms: its connections, its growing backlogs, and the worst of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railga.railway.figures import cars_text, counted
from railga.simulation.arrays import FIRST_DAYS, LAST_DAYS
from railga.simulation.history import History
from railga.simulation.sums import Rows, Sums
from railga.simulation.timed import TimedPlan
from railga.tables.cells.clock import DAY

#: A backlog keeps growing if its last week is above the middle one by this factor and so many cars, and the week
#: between them lies between. One that grows with the root of time, as behind a train that is just full, has 1.47.
GROWTH_FACTOR, GROWTH_CARS = 1.3, 5.0


class Connection(NamedTuple):
    """Its `slack` is that of two daily trains."""

    id: str
    yard: str
    before: str
    alight: int
    after: str
    board: int
    is_classified: bool
    slack: int


def ranked(rows: Rows) -> list[int]:
    """By delay, and then by late cars and by all."""
    order: list[int] = np.lexsort((-rows["cars"], -rows["late"], -rows["delay_minutes"])).tolist()
    return order


@dataclass(frozen=True)
class Outcome:
    plan: TimedPlan
    sums: Sums
    days: int
    history: History

    @cached_property
    def names(self) -> dict[str, str]:
        return {yard.id: yard.name or yard.id for yard in self.plan.yards}

    @cached_property
    def connections(self) -> list[Connection]:
        times, known, found, ids = self.plan.times, self.plan.times.filled, [], set[str]()
        for trip, place in self.sums.connection_legs:
            before, after = known.legs[self.plan.trips[trip].row.id][place - 1 : place + 1]
            yard = known.trains[after.train].path[after.board]
            least = (known.classification if after.classified else known.swap)[yard]
            gap = (
                times.trains[after.train].leaves[after.board]
                - times.trains[before.train].arrives[before.alight]
            )
            name = f"{before.train} to {after.train} at {self.names[yard]}" + ", swapped" * (
                not after.classified
            )
            while name in ids:
                name += "'"
            ids.add(name)
            found.append(
                Connection(
                    name,
                    yard,
                    before.train,
                    before.alight,
                    after.train,
                    after.board,
                    after.classified,
                    (gap - least) % times.period,
                )
            )
        return found

    def unserved(self) -> float:
        """Of the days that count."""
        if self.history.unserved is not None:
            days = range(FIRST_DAYS, self.days - LAST_DAYS)
            return float(sum(cars for day, cars in self.history.unserved.items() if day in days))
        periods = (self.days - FIRST_DAYS - LAST_DAYS) * DAY / self.plan.times.period
        return round(self.plan.mean_cars()[1] * periods, 6)

    def growing_backlogs(self) -> dict[str, float]:
        """By yard, in cars a day, the fastest first. With recorded releases, only up to their last day."""
        recorded = self.history.releases
        last = self.days if recorded is None else int(recorded[:, 1].max(initial=0)) + 1
        ends = last - last // 2, last - last // 4, last
        if ends[0] < 7:
            return {}
        middle, later, final = (self.sums.backlog[:, end - 7 : end].mean(axis=1) for end in ends)
        grows = (
            (middle < later)
            & (later < final)
            & (final > np.maximum(GROWTH_FACTOR * middle, middle + GROWTH_CARS))
        )
        growth = (final - middle) / (ends[2] - ends[0])
        yards = self.plan.yards
        return {
            yards[n].id: round(float(growth[n]), 3) for n in np.argsort(-growth, kind="stable") if grows[n]
        }

    def worst(self, count: int) -> Iterator[str]:
        sums, plan = self.sums, self.plan
        for kind, rows, names in (
            ("train", sums.trains, list(plan.times.trains)),
            ("connection", sums.connections, [connection.id for connection in self.connections]),
            ("yard", sums.yards, list(self.names.values())),
        ):
            for n in (n for n in ranked(rows)[:count] if rows["late"][n]):
                late, hours = cars_text(rows["late"][n]), rows["delay_minutes"][n] / 60
                yield f"{kind} {names[n]}: {late} late cars, {hours:,.0f} car hours"

    def method_text(self) -> str:
        plan, history, given = self.plan, self.history, self.plan.parameters
        lumps = (
            f"lumpy, with {given.lumpiness:g} times Poisson's variance"
            if (given.lumpiness or 1) > 1
            else "Poisson"
        )
        delays = f"{plan.delay_minutes:g} minutes on average" + ", which is assumed" * (
            given.delay_minutes is None
        )
        return (
            f"{counted(self.sums.runs, 'run')} of {self.days:,} days"
            + (f" from Monday {history.first_day}" if history.first_day else "")
            + f"; the cars of days {FIRST_DAYS + 1} to {self.days - LAST_DAYS:,} count. "
            f"Releases are {lumps if history.releases is None else 'as recorded'}. "
            f"Delays are {delays if history.delays is None else 'as recorded'}. "
            + "Trains wait for their locomotives. " * bool(given.wait_for_locomotives)
            + f"On time is up to {plan.late_tolerance:,} minutes over the plan."
        )
