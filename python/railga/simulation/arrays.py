"""A timed plan as the Rust core takes it, and the limits on the size of a run."""

import hashlib
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from railga.errors import Fault, InputError
from railga.network.arrays import Floats, floats, limits
from railga.simulation.timed import TimedPlan, Trip
from railga.system.memory import without_collection
from railga.tables.cells.clock import DAY
from railga.tables.cells.weekdays import DAILY, day_bits

Integers = NDArray[np.int64]

DAYS, RUNS = 42, 20
#: The cars of so many days at the start and at the end are run, but not counted.
FIRST_DAYS, LAST_DAYS = 7, 14
MOST_DAYS, MOST_RUNS = 3_660, 10_000
#: In one run: the cars, which is about ten years of a Class I railway; and each train, trip and yard in each period.
MOST_CARS, MOST_ENTRIES = 100_000_000, 50_000_000


@dataclass(frozen=True)
class Arrays:
    """Days of the week are bits, and days of the run count from 0. No limit is infinity."""

    period: int
    car_minutes: list[float]
    trains: list[tuple[int, int, list[float]]]  # key, days, what its locomotives haul on each weekday
    stops: Floats  # train, yard, arrives, leaves, dwell; and the most cars, length and weight ahead
    turns: Integers  # from, to, days, periods, minutes
    sources: list[tuple[int, float, int]]  # key, cars, days
    trips: Floats  # source, cars, a car's length and weight, release, max minutes
    legs: Integers  # trip, train, board, alight, least minutes, classified, block or -1
    days: tuple[int, int, int]  # the first that counts, the first that no longer does, and all
    late_tolerance: int
    mean_delay: float
    lumpiness: float
    releases: Integers | None = None  # trip, day, cars; by day
    delays: Integers | None = None  # train, day, minutes


def _key(name: str) -> int:
    """By id, so that a train or a shipment draws the same whatever else the plan has."""
    return int.from_bytes(hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest())


def _integers(rows: Iterable[tuple[int, ...]], columns: int) -> Integers:
    return np.array(list(rows), np.int64).reshape(-1, columns)


@without_collection()
def arrays_of(plan: TimedPlan, days: int) -> Arrays:
    times, given, known = plan.times, plan.parameters, plan.times.filled
    yards = {yard.id: number for number, yard in enumerate(plan.yards)}
    trains = {name: number for number, name in enumerate(times.trains)}
    room = {ends: limits(link.max_length, link.max_weight) for ends, link in known.links.items()}
    stops = [
        (number, yards[yard], arrives, leaves, dwell, most_cars, *ahead)
        for number, (name, timed) in enumerate(times.trains.items())
        for most_cars in limits(timed.train.max_cars)
        for yard, arrives, leaves, dwell, ahead in zip(
            timed.train.path,
            timed.arrives,
            timed.leaves,
            known.dwell[name],
            [*map(room.__getitem__, pairwise(timed.train.path)), (0, 0)],
            strict=True,
        )
    ]
    shares = [
        min(s.cars / cars, 1) if cars else 0 for s, cars in zip(plan.sources, plan.carried(), strict=True)
    ]
    trips = [
        (t.source, t.row.cars * shares[t.source], *t.size, _release(plan, t), *limits(t.row.max_minutes))
        for t in plan.trips
    ]
    return Arrays(
        period=times.period,
        car_minutes=[60 / (yard.cars_per_hour or math.inf) for yard in plan.yards],
        trains=trains_of(plan),
        stops=floats(stops, 8),
        turns=_integers(_turns(plan, trains) if given.wait_for_locomotives else (), 5),
        sources=[(_key(source.id), source.cars, day_bits(source.days)) for source in plan.sources],
        trips=floats(trips, 6),
        legs=_integers(_legs(plan, trains), 7),
        days=(FIRST_DAYS, days - LAST_DAYS, days),
        late_tolerance=plan.late_tolerance,
        mean_delay=plan.delay_minutes,
        lumpiness=given.lumpiness or 1.0,
    )


def trains_of(
    plan: TimedPlan, locomotives: Mapping[str, int] | None = None
) -> list[tuple[int, int, list[float]]]:
    """With these locomotives on every running, or else with those of the plan's turns."""
    times, each = plan.times, plan.instance.parameters.locomotive_weight

    def hauled(name: str, day: int) -> float:
        count = (
            times.coming[name, day if times.is_weekly else None] if locomotives is None else locomotives[name]
        )
        return count * each if each else math.inf

    return [
        (_key(name), day_bits(times.filled.days(timed.train)), [hauled(name, day) for day in DAILY])
        for name, timed in times.trains.items()
    ]


def _release(plan: TimedPlan, trip: Trip) -> int:
    first = plan.times.filled.legs[trip.row.id][0]
    usual = plan.times.trains[first.train].leaves[first.board] % plan.times.period
    return usual if trip.row.ready is None else trip.row.ready


def _legs(plan: TimedPlan, trains: Mapping[str, int]) -> Iterator[tuple[int, ...]]:
    known, blocks = plan.times.filled, dict[Hashable, int]()
    for number, trip in enumerate(plan.trips):
        for place, (leg, block) in enumerate(zip(known.legs[trip.row.id], trip.blocks, strict=True)):
            yard = known.trains[leg.train].path[leg.board]
            # Without `ready`, cars begin on their first train.
            is_sorted = leg.classified and (place > 0 or trip.row.ready is not None)
            least = known.classification[yard] if is_sorted else known.swap[yard] * (place > 0)
            own = -1 if block is None else blocks.setdefault(block, len(blocks))
            yield number, trains[leg.train], leg.board, leg.alight, least, is_sorted, own


def _turns(plan: TimedPlan, trains: Mapping[str, int]) -> Iterator[tuple[int, ...]]:
    times = plan.times
    for before, after, _, light, minutes, (_, (_, day)) in times.moves:
        yield (
            trains[before.train.id],
            trains[after.train.id],
            day_bits([day] if day else DAILY),
            (before.arrives[-1] + minutes - after.leaves[0]) // times.period,
            light + times.filled.turn[before.train.path[-1]],
        )


def require_size(plan: TimedPlan, days: int, recorded_cars: float | None = None) -> None:
    """Refuses a run that is too large, before any of it is made."""
    period, times = plan.times.period, [time for timed in plan.times.trains.values() for time in timed.leaves]
    each_day = plan.mean_cars()[0] * DAY / period
    cars = each_day * max(days, period / DAY) if recorded_cars is None else recorded_cars
    if cars > MOST_CARS:
        most = math.floor(MOST_CARS / cars * days)
        message = f"a run of {days:,} days has {cars:,.0f} cars, and the limit is {MOST_CARS:,}"
        remedy = (
            f"simulate up to {most:,} days" if most > FIRST_DAYS + LAST_DAYS else "check the unit of the cars"
        )
        raise InputError(Fault(message=message, remedy=remedy))
    periods = (days * DAY + max(times, default=0) - min([0, *times])) / period + 2
    entries = (len(plan.times.trains) + len(plan.sources)) * periods + len(plan.yards) * days
    if entries > MOST_ENTRIES:
        message = (
            f"a run of {days:,} days has {entries:,.0f} trains, {plan.kind}s and yards in all its periods, "
            f"and the limit is {MOST_ENTRIES:,}"
        )
        raise InputError(Fault(message=message, remedy="simulate fewer days"))
