"""For each train, the departure that seems to save the most while all others stay."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railga import edits
from railga.editing.turns import as_run, cheapest_turns
from railga.network.arrays import numbers
from railga.timetable.check import judge
from railga.timetable.evaluation import Evaluation
from railga.timetable.network import Network
from railga.timetable.plan import timings_of

#: So many shifts of each train are costed in full.
SHIFTS = 6


def _slacks(times: Evaluation) -> dict[str, list[tuple[float, int, int]]]:
    """By train, its waits: the cost of a minute, the minutes to spare, and whether a later train adds to those."""
    known, given, found = times.filled, times.instance.parameters, defaultdict(list)
    for trip, rides, _, cars, _ in times.journeys:
        price = cars * (given.car_hour_cost + given.late_hour_cost * (trip.max_minutes is not None)) / 60
        for before, (leg, waited, _, _) in zip([None, *rides], rides, strict=False):
            if before is None and trip.ready is None:
                continue
            yard = known.trains[leg.train].path[leg.board]
            slack = waited - (
                known.classification[yard] if leg.classified else known.swap[yard] if before else 0
            )
            found[leg.train].append((price, slack, 1))
            if before:
                found[before.leg.train].append((price, slack, -1))
    for move in times.moves:
        price = move.locomotives * given.locomotive_cost / times.cycle
        slack = move.minutes - move.light - known.turn[move.before.train.path[-1]]
        found[move.after.train.id].append((price, slack, 1))
        found[move.before.train.id].append((price, slack, -1))
    return found


def _shifts(waits: list[tuple[float, int, int]], period: int) -> list[int]:
    """Those that leave some wait with nothing to spare, the best first."""
    prices, slacks, signs = np.array(waits).T
    shifts = np.unique(-signs * slacks % period)
    growth = ((slacks + np.outer(shifts, signs)) % period - slacks % period) @ prices
    return [int(shift) for shift in shifts[np.argsort(growth, kind="stable")] if shift]


def retimings(times: Evaluation) -> Iterator[tuple[float, edits.RetimeTrain]]:
    """Each with about what it saves. Where the times break rules already, those of the track are left out."""
    windows, unturned = times.filled, Evaluation(times.instance, replace(times.plan, turns=()))
    times = Evaluation(times.instance, replace(times.plan, turns=cheapest_turns(unturned)))
    if not judge(times).feasible:
        times = Evaluation(*as_run(times, with_trips=True))
        if not times.trains or not judge(times).feasible:
            return
    network, known, period = Network(times.instance), times.filled, times.period
    number, pairs = {running: place for place, running in enumerate(network.runnings)}, times.turns.items()
    turns, start = (
        numbers([(number[a], number[b], n) for (a, b), n in pairs], 3),
        network.times(timings_of(times.plan)),
    )
    place, slacks, total = 0, _slacks(times), network.core.cost((start, turns)) or 0.0
    for name, holds in network.held.items():
        (earliest, leeway), costs = windows.window(windows.trains[name]), {}
        headway = max(known.headway[hop] for hop in pairwise(known.trains[name].path))
        departures = [
            (start[place] + shift) % period
            for shift in (_shifts(slacks[name], period) if slacks[name] else ())
        ]
        for time in [time for time in departures if (time - earliest) % period <= leeway][:SHIFTS]:
            for nearby in ((time + more) % period for more in (0, headway, -headway)):
                if (
                    cost := network.core.cost(([*start[:place], nearby, *start[place + 1 :]], turns))
                ) is not None:
                    costs[nearby] = cost
                    break
        if costs and costs[best := min(costs, key=costs.__getitem__)] < total:
            yield total - costs[best], edits.RetimeTrain(name, best)
        place += 1 + len(holds)
