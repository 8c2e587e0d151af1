"""`method="mip"` and the bound: whole minutes for each departure and hold, and whole periods for each wait.

The fleet is the number of times that locomotives pass the end of the period. So each turn has a variable for each
number of period ends that it might pass, from its first train's departure to its second's.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations, pairwise

from railga.engine.found import Found, Proof
from railga.engine.highs.exact import solve_exactly, tightened_bound
from railga.engine.highs.integer import refuse_if_large
from railga.engine.highs.program import Program
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.errors import NoPlanError
from railga.network.arrays import Floats, numbers
from railga.timetable.evaluation import light_minutes
from railga.timetable.instance import Instance, Train, Trip
from railga.timetable.network import Network, Solution, further_budget
from railga.timetable.plan import Plan
from railga.timetable.reasons import REMEDY, require_way_back
from railga.timetable.search import Search
from railga.timetable.settings import MipSettings

#: The bound goes on with the exact model if its turns have at most about this many variables.
MOST_FOR_BOUND = 120

#: A column and its coefficient.
Term = tuple[int, int]


@dataclass(frozen=True)
class _Time:
    """A constant, plus and minus some columns."""

    constant: int
    terms: tuple[Term, ...] = ()

    def __add__(self, other: "_Time") -> "_Time":
        terms = Counter(dict(self.terms))
        terms.update(dict(other.terms))
        return _Time(self.constant + other.constant, tuple(term for term in terms.items() if term[1]))

    def __sub__(self, other: "_Time") -> "_Time":
        return self + _Time(-other.constant, tuple((column, -sign) for column, sign in other.terms))


class TimetableModel:
    def __init__(self, network: Network, most: int) -> None:
        self.network, self.known, self.given = network, network.filled, network.instance.parameters
        self.most, self.period, instance = most, self.given.period, network.instance
        self.program = Program(network.core.bound(Job().budget())[0] / 1e4 or 1.0)
        self.uppers: dict[int, int] = {}
        #: Each train's departure and holds, as a solution lists them; and its times by stop.
        self.choices: list[tuple[_Time, bool]] = []
        self.arrives: dict[str, list[_Time]] = {}
        self.leaves: dict[str, list[_Time]] = {}
        for train in instance.trains:
            self._add_train(train)
        self._add_headways()
        self.slacks: dict[_Time, _Time] = {}
        car_minutes: dict[int, float] = defaultdict(float)
        for trip in instance.trips or ():
            transit = self._add_trip(trip)
            self.program.constant += self.given.car_hour_cost / 60 * trip.cars * transit.constant
            for column, times in transit.terms:
                car_minutes[column] += trip.cars * times
        self._charge(car_minutes, self.given.car_hour_cost / 60)
        self.light = light_minutes(instance)
        for trains in _fleets(instance):
            self._add_fleet(trains)

    def _variable(self, upper: int, cost: float = 0.0, *, integer: bool = True) -> int:
        refuse_if_large(self.program.columns + 1, self.most)
        self.uppers[column := self.program.variable(cost, upper, integer=integer)] = upper
        return column

    def _up_to(self, upper: int, *, integer: bool = True) -> _Time:
        return _Time(0, ((self._variable(upper, integer=integer), 1),) if upper else ())

    def _range(self, time: _Time) -> tuple[int, int]:
        spans = [times * self.uppers[column] for column, times in time.terms]
        return time.constant + sum(s for s in spans if s < 0), time.constant + sum(s for s in spans if s > 0)

    def _charge(self, amounts: dict[int, float], price: float) -> None:
        """Through a column for the sum, which must not be below 0."""
        if price and amounts:
            self.program.row([*amounts.items(), (self.program.variable(price), -1)], 0, 0)

    def _add_train(self, train: Train) -> None:
        locked, held = self.network.locked.get(train.id), self.network.held[train.id]
        earliest, leeway = (locked.departure, 0) if locked else self.known.window(train)
        departure = _Time(earliest) + self._up_to(leeway)
        self.choices.append((departure, True))
        arrives, leaves = self.arrives[train.id], self.leaves[train.id] = [departure], [departure]
        for stop, minutes in enumerate(self.known.running[train.id], 1):
            arrives.append(leaves[-1] + _Time(minutes))
            leaves.append(arrives[-1] + _Time(self.known.dwell[train.id][stop]))
            if stop in held:
                fixed = _Time(locked.holds[stop - 1] if locked and locked.holds else 0)
                self.choices.append((hold := fixed if locked else self._up_to(self.network.max_hold), False))
                leaves[-1] += hold

    def _round_the_clock(self, time: _Time, least: int, most: int) -> _Time:
        """The time less as many whole periods as could bring it between `least` and `most`."""
        low, high = self._range(time)
        fewest = -((most - low) // self.period)
        periods = self._up_to(max((high - least) // self.period - fewest, 0))
        return time - _Time(fewest * self.period, tuple((column, self.period) for column, _ in periods.terms))

    def _within(self, time: _Time, least: int, most: int) -> None:
        self.program.row(time.terms, least - time.constant, most - time.constant)

    def _add_headways(self) -> None:
        entries = defaultdict(list)
        for train in self.network.instance.trains:
            for ends, time in zip(pairwise(train.path), self.leaves[train.id], strict=False):
                entries[ends].append(time)
        for ends, times in entries.items():
            for first, second in combinations(times, 2) if (headway := self.known.headway[ends]) else ():
                apart = headway, self.period - headway
                self._within(self._round_the_clock(second - first, *apart), *apart)

    def _wait(self, since: _Time, until: _Time, least: int) -> _Time:
        gap = until - since - _Time(least)
        if not gap.terms:
            return _Time(least + gap.constant % self.period)
        if gap not in self.slacks:
            self.slacks[gap] = self._up_to(self.period - 1, integer=False)
            self._within(self._round_the_clock(gap, 0, self.period - 1) - self.slacks[gap], 0, 0)
        return _Time(least) + self.slacks[gap]

    def _add_trip(self, trip: Trip) -> _Time:
        """Gives its transit time."""
        transit, now = _Time(0), None if trip.ready is None else _Time(trip.ready)
        for number, leg in enumerate(self.known.legs[trip.id]):
            yard, leaves = self.known.trains[leg.train].path[leg.board], self.leaves[leg.train][leg.board]
            if now is not None:
                least = (
                    self.known.classification[yard]
                    if leg.classified
                    else self.known.swap[yard] * (number > 0)
                )
                transit += self._wait(now, leaves, least)
            now = self.arrives[leg.train][leg.alight]
            transit += now - leaves
        if trip.max_minutes is not None and (over := self._range(transit)[1] - trip.max_minutes) > 0:
            late = self._variable(over, self.given.late_hour_cost / 60 * trip.cars, integer=False)
            self.program.row([*transit.terms, (late, -1)], upper=trip.max_minutes - transit.constant)
        return transit

    def _add_fleet(self, trains: list[Train]) -> None:
        names, locked = {train.id for train in trains}, self.network.locked_turns
        # Each cycle of locomotives passes a train once at most, and is there for one that is needed or locked.
        needed = sum(t.locomotives for t in trains) + sum(n for pair, n in locked.items() if pair[0] in names)
        most = {
            t.id: min(needed, needed if (own := self.known.most_locomotives(t)) is None else own)
            for t in trains
        }
        self.light.prepare((a.path[-1], b.path[0]) for a in trains for b in trains)
        coming, going = ({name: list[Term]() for name in names} for _ in range(2))
        busy, fleet = list[Term](), list[Term]()
        for before in trains:
            for after in trains:
                turns = list(self._add_turn(before, after, min(most[before.id], most[after.id])))
                terms = [(column, 1) for column, _, _ in turns]
                going[before.id] += terms
                coming[after.id] += terms
                fleet += ((column, periods) for column, periods, _ in turns)
                busy += ((column, minutes) for column, _, minutes in turns)
                if count := locked.get((before.id, after.id)):
                    self.program.row(terms, lower=count)
        for train in trains:
            self.program.row(coming[train.id], train.locomotives, most[train.id])
            self.program.row([*coming[train.id], *((column, -1) for column, _ in going[train.id])], 0, 0)
        size = self.program.variable(self.given.locomotive_cost, integer=True)
        self.program.row([*fleet, (size, -1)], 0, 0)
        # No turn is shorter than its least. That holds anyway, but not where the binaries are fractions.
        self.program.row([*busy, (size, -self.period)], upper=0)

    def _add_turn(self, before: Train, after: Train, most: int) -> Iterator[tuple[int, int, int]]:
        """Each column of locomotives, with the period ends that they pass and the least minutes that they take."""
        if not most or math.isinf(light := self.light.between(before.path[-1], after.path[0])):
            return
        free = self.arrives[before.id][-1] + _Time(int(light) + self.known.turn[before.path[-1]])
        lacking, busy = free - self.leaves[after.id][0], self._range(free - self.leaves[before.id][0])[0]
        low, high = self._range(lacking)
        for periods in range(-(-low // self.period), -(-high // self.period) + 1):
            column = self._variable(most, self.given.light_hour_cost / 60 * light)
            if (excess := high - periods * self.period) > 0:
                is_made = self._variable(1)
                self.program.row([(column, 1), (is_made, -most)], upper=0)
                self.program.row([*lacking.terms, (is_made, excess)], upper=high - lacking.constant)
            yield column, periods, busy

    def read(self, values: Floats) -> tuple[Solution, float | None]:
        """With the best turns for its times."""
        times = []
        for time, is_departure in self.choices:
            minutes = time.constant + sum(round(values[column]) for column, _ in time.terms)
            times.append(minutes % self.period if is_departure else minutes)
        solution, *_ = self.network.core.polished(Job().budget(), (times, numbers([], 3)), None)
        return solution, self.network.core.cost(solution)

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        return False


def _fleets(instance: Instance) -> list[list[Train]]:
    fleets = defaultdict(list)
    for train in instance.trains:
        fleets[train.fleet].append(train)
    return list(fleets.values())


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: MipSettings) -> Found[Plan]:
    search, most = Search(inputs, job), settings.max_variables
    if not search.network.core.is_movable():
        return search.fixed()
    try:
        return solve_exactly(search, partial(TimetableModel, search.network, most), REMEDY)
    except NoPlanError as error:
        if not error.reasons[0].startswith("the exact model"):
            raise
        raise NoPlanError(
            error.proved, [*error.reasons, *(f"in a good attempt, {c}" for c in search.conflicts)]
        ) from None


MIP = Method(MipSettings, _run)


def prove(instance: Instance, job: Job) -> Proof:
    network = Network(instance)
    require_way_back(network)

    def solve() -> Found[Plan]:
        refuse_if_large(3 * sum(len(trains) ** 2 for trains in _fleets(instance)), MOST_FOR_BOUND)
        return _run(Inputs(instance), job, MipSettings(max_variables=20 * MOST_FOR_BOUND))

    return tightened_bound(job, *network.core.bound(further_budget(job)), solve)
