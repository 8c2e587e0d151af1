"""Times on a repeating clock, as sums of the columns of an integer program."""

from collections import Counter
from dataclasses import dataclass

from railga.engine.highs.integer import refuse_if_large
from railga.engine.highs.program import Program

#: A column and its coefficient.
Term = tuple[int, int]


@dataclass(frozen=True)
class Time:
    """A constant, plus and minus some columns."""

    constant: int
    terms: tuple[Term, ...] = ()

    def __add__(self, other: "Time") -> "Time":
        terms = Counter(dict(self.terms))
        terms.update(dict(other.terms))
        return Time(self.constant + other.constant, tuple(term for term in terms.items() if term[1]))

    def __sub__(self, other: "Time") -> "Time":
        return self + Time(-other.constant, tuple((column, -sign) for column, sign in other.terms))


class Clock:
    """Adds columns to a program, up to `most` in all, and knows the upper bound of each."""

    def __init__(self, program: Program, most: int) -> None:
        self.program, self.most = program, most
        self.uppers: dict[int, int] = {}
        self._slacks: dict[tuple[Time, int], Time] = {}
        self._is_some: dict[Time, int] = {}

    def variable(self, upper: int, cost: float = 0.0, *, integer: bool = True) -> int:
        refuse_if_large(self.program.columns + 1, self.most)
        self.uppers[column := self.program.variable(cost, upper, integer=integer)] = upper
        return column

    def up_to(self, upper: int, *, integer: bool = True) -> Time:
        return Time(0, ((self.variable(upper, integer=integer), 1),) if upper else ())

    def range(self, time: Time) -> tuple[int, int]:
        spans = [times * self.uppers[column] for column, times in time.terms]
        return time.constant + sum(s for s in spans if s < 0), time.constant + sum(s for s in spans if s > 0)

    def within(self, time: Time, least: int, most: int) -> None:
        self.program.row(time.terms, least - time.constant, most - time.constant)

    def _less_periods(self, time: Time, least: int, most: int, period: int) -> Time:
        """The time less as many whole periods as could bring it between `least` and `most`."""
        low, high = self.range(time)
        fewest = -((most - low) // period)
        periods = self.up_to(max((high - least) // period - fewest, 0))
        return time - Time(fewest * period, tuple((column, period) for column, _ in periods.terms))

    def wrapped(self, time: Time, least: int, most: int, period: int) -> Time:
        """The same, and they must bring it there."""
        self.within(time := self._less_periods(time, least, most, period), least, most)
        return time

    def slack(self, gap: Time, period: int) -> Time:
        """What is left of it after whole periods."""
        if not gap.terms:
            return Time(gap.constant % period)
        if (gap, period) not in self._slacks:
            slack = self._slacks[gap, period] = self.up_to(period - 1, integer=False)
            self.within(self._less_periods(gap, 0, period - 1, period) - slack, 0, 0)
        return self._slacks[gap, period]

    def keep_apart(self, first: tuple[Time, Time], second: tuple[Time, Time], period: int) -> None:
        """Two uses of a place, each as its start and its minutes. One whose minutes can change is none without any."""
        gap, lengths = second[0] - first[0], (first[1], second[1])
        if not (lengths[0].terms or lengths[1].terms):
            self.wrapped(gap, lengths[0].constant, period - lengths[1].constant, period)
            return
        gap = self.slack(gap, period)
        for overlap, other in ((lengths[0] - gap, lengths[1]), (lengths[1] + gap - Time(period), lengths[0])):
            most = max(self.range(overlap)[1], 0)
            excess = overlap + (Time(-most, ((self._some(other), most),)) if other.terms else Time(0))
            self.program.row(excess.terms, upper=-excess.constant)

    def _some(self, minutes: Time) -> int:
        """A column that is 1 unless they are 0."""
        if minutes not in self._is_some:
            column = self._is_some[minutes] = self.variable(1)
            self.program.row([*minutes.terms, (column, -self.range(minutes)[1])], upper=-minutes.constant)
        return self._is_some[minutes]
