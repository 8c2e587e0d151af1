"""`method="mip"` and the bound: whole minutes for each departure and hold, and whole periods for each wait.

The fleet is the number of times that locomotives pass the end of the cycle, which is the period or else a week. So each
turn has a variable for each number of such ends that it might pass, from its first train's departure to its second's.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, product

from railga.engine.found import Found, Proof
from railga.engine.highs.exact import solve_exactly, tightened_bound
from railga.engine.highs.integer import refuse_if_large
from railga.engine.highs.program import Program
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.errors import NoPlanError
from railga.network.arrays import Floats, numbers
from railga.tables.cells.clock import DAY
from railga.tables.cells.weekdays import DAILY
from railga.timetable.evaluation import light_minutes
from railga.timetable.instance import Instance, Train, Trip
from railga.timetable.mip_clock import Clock, Term, Time
from railga.timetable.network import Network, Solution, further_budget
from railga.timetable.plan import Place, Plan, waits_of
from railga.timetable.reasons import crowded_links, remedy, require_room, require_way_back
from railga.timetable.search import Search
from railga.timetable.settings import MipSettings
from railga.timetable.track import Ends

#: The bound goes on with the exact model if its turns have at most about this many variables.
MOST_FOR_BOUND = 120


class TimetableModel:
    def __init__(self, network: Network, most: int) -> None:
        self.network, self.known, self.given = network, network.filled, network.instance.parameters
        self.period, self.cycle, instance = self.given.period, network.cycle, network.instance
        self.program = Program(network.core.quick_bound(replace(Job().budget(), iterations=0)) / 1e4 or 1.0)
        self.clock = Clock(self.program, most)
        #: Each train's departure and holds, as a solution lists them; and its times by stop.
        self.choices: list[tuple[Time, bool]] = []
        self.arrives: dict[str, list[Time]] = {}
        self.leaves: dict[str, list[Time]] = {}
        #: By place: when each running takes it, and for how long.
        self.uses: dict[tuple[Ends, int], list[tuple[Time, Time]]] = defaultdict(list)
        for train in instance.trains:
            self._add_train(train)
            self._add_crews(train)
        for uses in self.uses.values():
            for first, second in combinations(uses, 2):
                self.clock.keep_apart(first, second, self.cycle)
        car_minutes: dict[int, float] = defaultdict(float)
        for trip in instance.trips or ():
            for cars, transit in self._add_trip(trip):
                self.program.constant += self.given.car_hour_cost / 60 * cars * transit.constant
                for column, times in transit.terms:
                    car_minutes[column] += cars * times
        self._charge(car_minutes, self.given.car_hour_cost / 60)
        self.light = light_minutes(instance)
        for runnings in _fleets(network):
            self._add_fleet(runnings)

    def _charge(self, amounts: dict[int, float], price: float) -> None:
        """Through a column for the sum, which may be below 0."""
        if price and amounts:
            least = sum(min(amount, 0) * self.clock.uppers[column] for column, amount in amounts.items())
            self.program.constant += price * least
            self.program.row([*amounts.items(), (self.program.variable(price), -1)], least, least)

    def _starts(self, train: Train) -> list[Time]:
        """Those of its days in the cycle."""
        return [
            Time(DAY * (day - 1)) for day in (self.known.days(train) if self.cycle != self.period else [1])
        ]

    def _add_train(self, train: Train) -> None:
        known, locked = self.known, self.network.locked.get(train.id)
        earliest, leeway = (locked.departure, 0) if locked else known.window(train)
        now = Time(earliest) + self.clock.up_to(leeway)
        if self.cycle != self.period and earliest + leeway >= DAY:
            now = self.clock.wrapped(now, 0, DAY - 1, DAY)
        self.choices.append((now, True))
        fixed, holds = waits_of(locked) if locked else {}, dict[Place, Time]()
        for place in self.network.held[train.id]:
            holds[place] = (
                Time(fixed.get(place, 0))
                if locked
                else self.clock.up_to(self.network.most_hold(train.id, place))
            )
            self.choices.append((holds[place], False))
        arrives, leaves = self.arrives[train.id], self.leaves[train.id] = [now], list[Time]()
        for link, (way, minutes) in enumerate(
            zip(pairwise(train.path), known.running[train.id], strict=True)
        ):
            leaves.append(now := now + Time(known.dwell[train.id][link]) + holds.get((link, 0), Time(0)))
            if track := known.single.get(way):
                for siding, (start, end) in enumerate(pairwise(track.reached(way, minutes))):
                    if siding and (wait := holds.get((link, siding), Time(0))) != Time(0):
                        self._use(train, (track.ends, -track.siding(way, siding)), now, wait)
                        now += wait
                    self._use(
                        train,
                        (track.ends, track.section(way, siding)),
                        now,
                        Time(end - start + known.headway[way]),
                    )
                    now += Time(end - start)
            else:
                if known.headway[way]:
                    self._use(train, (way, 0), now, Time(known.headway[way]))
                now += Time(minutes)
            arrives.append(now)
            for start, closed in known.closures.get(way, ()):
                opened = self.clock.slack(leaves[-1] - Time(start + closed), self.period)
                self.clock.within(opened + now - leaves[-1], 0, self.period - closed)

    def _use(self, train: Train, place: tuple[Ends, int], start: Time, minutes: Time) -> None:
        """Sidings have the numbers below 0."""
        self.uses[place] += ((day + start, minutes) for day in self._starts(train))

    def _add_crews(self, train: Train) -> None:
        most, price = (
            self.given.max_crew_minutes,
            (self.given.recrew_cost or 0) * len(self.known.days(train)) / 7,
        )
        for start, end in pairwise((0, *(train.crew_changes or ()), len(train.path) - 1)) if price else ():
            minutes = self.arrives[train.id][end] - self.leaves[train.id][start]
            if most and (count := (self.clock.range(minutes)[1] - 1) // most) > 0:
                recrews = self.clock.variable(count, price)
                self.program.row([*minutes.terms, (recrews, -most)], upper=most - minutes.constant)

    def _add_trip(self, trip: Trip) -> Iterator[tuple[float, Time]]:
        """Gives its cars on a mean day with their transit time: for each day, if it rides a train that has days off."""
        legs, days = self.known.legs[trip.id], self.known.days(trip)
        is_daily = all(self.known.days(self.known.trains[leg.train]) == DAILY for leg in legs)
        cars = trip.cars * (len(days) if is_daily else 1) / 7
        for midnight in [0] if is_daily else (DAY * (day - 1) for day in days):
            leaves = self.leaves[legs[0].train][legs[0].board]
            if trip.ready is not None:
                now = start = Time(midnight + trip.ready)
            else:
                now = start = leaves if is_daily else Time(midnight) + self.clock.slack(leaves, DAY)
            transit = Time(0)
            for number, leg in enumerate(legs):
                train = self.known.trains[leg.train]
                yard, leaves = train.path[leg.board], self.leaves[leg.train][leg.board]
                is_classified = leg.classified and (number > 0 or trip.ready is not None)
                least = Time(
                    self.known.classification[yard] if is_classified else self.known.swap[yard] * (number > 0)
                )
                arrives = self.arrives[leg.train][leg.alight]
                transit += least + self._wait(leaves - now - least, train) + arrives - leaves
                now = arrives if is_daily else start + transit
            if trip.max_minutes is not None and (over := self.clock.range(transit)[1] - trip.max_minutes) > 0:
                late = self.clock.variable(over, self.given.late_hour_cost / 60 * cars, integer=False)
                self.program.row([*transit.terms, (late, -1)], upper=trip.max_minutes - transit.constant)
            yield cars, transit

    def _wait(self, gap: Time, train: Train) -> Time:
        """For any running of the train, of which the first costs least. `gap` is to one on Monday."""
        if (days := self.known.days(train)) == DAILY:
            return self.clock.slack(gap, self.period)
        chosen = tuple((self.clock.variable(1), DAY * (day - days[0])) for day in days[1:])
        self.program.row([(column, 1) for column, _ in chosen], upper=1)
        return self.clock.slack(gap + Time(DAY * (days[0] - 1), chosen), self.cycle)

    def _add_fleet(self, numbers: list[int]) -> None:
        """Of these runnings."""
        trains = {n: self.known.trains[self.network.runnings[n][0]] for n in numbers}
        locked = self.network.locked_turns
        # Each cycle of locomotives passes a running once at most, and is there for one that is needed or locked.
        needed = sum(t.locomotives for t in trains.values()) + sum(
            n for pair, n in locked.items() if pair[0] in trains
        )
        most = {
            n: min(needed, needed if (own := self.known.most_locomotives(t)) is None else own)
            for n, t in trains.items()
        }
        self.light.prepare((a.path[-1], b.path[0]) for a in trains.values() for b in trains.values())
        coming, going = ({n: list[Term]() for n in numbers} for _ in range(2))
        busy, fleet = list[Term](), list[Term]()
        for before, after in product(numbers, repeat=2):
            turns = list(self._add_turn(before, after, min(most[before], most[after])))
            terms = [(column, 1) for column, _, _ in turns]
            going[before] += terms
            coming[after] += terms
            fleet += ((column, cycles) for column, cycles, _ in turns)
            busy += ((column, minutes) for column, _, minutes in turns)
            if count := locked.get((before, after)):
                self.program.row(terms, lower=count)
        for n, train in trains.items():
            self.program.row(coming[n], train.locomotives, most[n])
            self.program.row([*coming[n], *((column, -1) for column, _ in going[n])], 0, 0)
        size = self.program.variable(self.given.locomotive_cost, integer=True)
        self.program.row([*fleet, (size, -1)], 0, 0)
        # No turn is shorter than its least. That holds anyway, but not where the binaries are fractions.
        self.program.row([*busy, (size, -self.cycle)], upper=0)

    def _add_turn(self, before: int, after: int, most: int) -> Iterator[tuple[int, int, int]]:
        """Each column of locomotives, with the cycle ends that they pass and the least minutes that they take."""
        (a, day), (b, next_day) = self.network.runnings[before], self.network.runnings[after]
        yard = self.known.trains[a].path[-1]
        if not most or math.isinf(light := self.light.between(yard, self.known.trains[b].path[0])):
            return
        free = self.arrives[a][-1] + Time(int(light) + self.known.turn[yard])
        lacking = free - self.leaves[b][0] + Time(DAY * ((day or 1) - (next_day or 1)))
        (low, high), busy = self.clock.range(lacking), self.clock.range(free - self.leaves[a][0])[0]
        for cycles in range(-(-low // self.cycle), -(-high // self.cycle) + 1):
            column = self.clock.variable(
                most, self.given.light_hour_cost / 60 * light * self.period / self.cycle
            )
            if (excess := high - cycles * self.cycle) > 0:
                is_made = self.clock.variable(1)
                self.program.row([(column, 1), (is_made, -most)], upper=0)
                self.program.row([*lacking.terms, (is_made, excess)], upper=high - lacking.constant)
            yield column, cycles, busy

    def read(self, values: Floats) -> tuple[Solution, float | None]:
        """With the best turns for its times."""
        chosen = []
        for time, is_departure in self.choices:
            minutes = time.constant + sum(times * round(values[column]) for column, times in time.terms)
            chosen.append(minutes % self.period if is_departure else minutes)
        solution, *_ = self.network.core.polished(Job().budget(), (chosen, numbers([], 3)), None)
        return solution, self.network.core.cost(solution)

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        return False


def _fleets(network: Network) -> list[list[int]]:
    """The numbers of each one's runnings."""
    fleets = defaultdict(list)
    for number, (name, _) in enumerate(network.runnings):
        fleets[network.filled.trains[name].fleet].append(number)
    return list(fleets.values())


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: MipSettings) -> Found[Plan]:
    search, most = Search(inputs, job), settings.max_variables
    if not search.network.core.is_movable():
        return search.fixed()
    try:
        return solve_exactly(search, partial(TimetableModel, search.network, most), remedy(search.network))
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
    require_room(network, crowded_links(network))

    def solve() -> Found[Plan]:
        refuse_if_large(3 * sum(len(runnings) ** 2 for runnings in _fleets(network)), MOST_FOR_BOUND)
        return _run(Inputs(instance), job, MipSettings(max_variables=20 * MOST_FOR_BOUND))

    return tightened_bound(job, *network.core.bound(further_budget(job)), solve)
