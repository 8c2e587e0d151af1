"""Single track with its sections and sidings, and closures."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from railga.tables.cells.clock import time_text

Ends = tuple[str, str]
#: A start in the period, and how many minutes it lasts.
Span = tuple[int, int]

#: In one link.
MOST_SECTIONS = 1000


def section_count(distance: float, spacing: float | None) -> int:
    """Rounded up, but not for the noise in a quotient that is whole."""
    return max(math.ceil(distance / spacing - 1e-9), 1) if spacing else 1


class SingleTrack(NamedTuple):
    """A link as it is listed. `shares` are those of its distance at which its sidings are.

    From its first yard on, sections are numbered from 0 and sidings from 1, so section `n` follows siding `n`.
    """

    ends: Ends
    distance: float
    shares: tuple[float, ...]

    @classmethod
    def of(cls, ends: Ends, distance: float, sidings: Sequence[float] | None, spacing: float | None) -> Self:
        count = section_count(distance, spacing)
        shares = [far / distance for far in sidings] if sidings else [n / count for n in range(1, count)]
        return cls(ends, distance, tuple(shares))

    def section(self, way: Ends, number: int) -> int:
        """The link's own number for the section that a train going that `way` counts as `number`."""
        return number if way == self.ends else len(self.shares) - number

    def siding(self, way: Ends, number: int) -> int:
        """The same for a siding."""
        return number if way == self.ends else len(self.shares) + 1 - number

    def reached(self, way: Ends, minutes: int) -> list[int]:
        """For a train that waits nowhere: 0, its minutes to each siding, and those to the far yard."""
        shares = self.shares if way == self.ends else [1 - share for share in reversed(self.shares)]
        # Half a minute is rounded up, also where the product has fallen just short of it.
        return [0, *(math.floor(minutes * share + 0.5 + 1e-9) for share in shares), minutes]

    def far(self, siding: int) -> float:
        """From the link's first yard."""
        return round(self.distance * self.shares[siding - 1], 2)

    def siding_text(self, siding: int) -> str:
        return f"the siding at {self.far(siding):.10g} on link {self.ends[0]} > {self.ends[1]}"

    def section_text(self, section: int) -> str:
        link = f"link {self.ends[0]} > {self.ends[1]}"
        if not self.shares:
            return f"the only section of {link}"
        start, end = (
            f"the siding at {self.far(number):.10g}"
            if 0 < number <= len(self.shares)
            else self.ends[number > 0]
            for number in (section, section + 1)
        )
        return f"the section of {link} from {start} to {end}"


def closed_minutes(start: int, end: int, period: int) -> int:
    """One that ends before it starts runs round the clock."""
    return end - start if start < end else (end - start) % period


def closure_text(start: int, minutes: int, period: int) -> str:
    return f"closure from {time_text(start)} to {time_text((start + minutes - 1) % period + 1)}"


def open_spans(closures: Iterable[Span], period: int) -> list[Span]:
    """Between closures, of which there is at least one. Two that touch leave a span of no minutes."""
    listed, spans = sorted(closures), []
    opens = max(start + minutes for start, minutes in listed) - period
    for start, minutes in listed:
        spans += [(opens % period, start - opens)] * (start >= opens)
        opens = max(opens, start + minutes)
    return spans
