"""The figures of a plan, and the lines that the summaries of several problems share."""

from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple, Self

from railga.errors import some

MOST_UNSERVED_SHOWN = 8
MOST_NAMED = 5
NO_REASON = "no reason given"
#: A share that is no further than this from none or all is so by the rounding of sums.
NOISE = 1e-13
#: How a note on a lock begins. All others are on the start.
IN_THE_LOCK = "in the lock, "
NO_LONGER = "was dropped: it is no longer in the traffic"


class Figure(NamedTuple):
    """What heads a report and a summary."""

    label: str
    text: str

    @classmethod
    def of(cls, label: str, count: int, whole: int | None = None) -> Self:
        return cls(label, f"{count:,}" + ("" if whole is None else f" of {whole:,}"))


def sentences(figures: Iterable[Figure]) -> str:
    return " ".join(f"{label}: {text}." for label, text in figures)


def unserved_lines(kind: str, reasons: Mapping[str, str | None], state: str = "unserved") -> list[str]:
    shown = list(reasons.items())[:MOST_UNSERVED_SHOWN]
    lines = [f"{state.capitalize()} {name}: {why or NO_REASON}" for name, why in shown]
    more = len(reasons) - len(shown)
    return lines + [f"... and {more:,} more {state} {kind}s, listed in the plan"] * bool(more)


def idle_part(kind: str, names: Iterable[str], why: str) -> list[str]:
    """A line on some entries of a lock that have no effect, if there are any."""
    listed = list(names)
    return [f"the lock has no effect on {named(kind, listed)}: {why}"] if listed else []


def dropped(kind: str, listed: Iterable[str], known: Container[str]) -> list[str]:
    """A note on each entry of a start that the instance lacks."""
    return [f"{kind} {name} {NO_LONGER}" for name in listed if name not in known]


def named(kind: str, names: Iterable[str]) -> str:
    """Such as "shipments S1, S2"."""
    listed = list(dict.fromkeys(names))
    return f"{kind}{'s' * (len(listed) > 1)} {some(listed, MOST_NAMED)}"


def counted(count: int, kind: str) -> str:
    return f"{count:,} {kind}{'s' * (count != 1)}"


def rounded_share(share: float, digits: int) -> float:
    """Some is never rounded to none, nor nearly all to all."""
    step = 10.0**-digits
    is_between = NOISE < share < 1 - NOISE
    return round(min(max(share, step), 1 - step) if is_between else share, digits)


def percent(share: float, digits: int) -> str:
    return f"{rounded_share(share, digits + 2):.{digits}%}"


def shown_cars(cars: float) -> float:
    """To one decimal, but never down to none."""
    return round(cars, 1) or float(f"{cars:.1g}")


def cars_text(cars: float) -> str:
    return f"{shown_cars(cars):,.10g}"
