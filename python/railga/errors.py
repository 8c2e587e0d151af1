"""What railga says about bad input: every fault at once, each with its place and a remedy."""

import reprlib
import sys
import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

MAX_FAULTS_SHOWN = 30

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 60


def shown(value: object) -> str:
    """A value as it is quoted in a message: short, on one line, and never failing."""
    try:
        return _BRIEF.repr(value)
    except ValueError:  # Python refuses to print integers of thousands of digits.
        return "a huge number"


@dataclass(frozen=True, kw_only=True)
class Fault:
    """One thing wrong with the input.

    `source` is the file or sheet, with the table where it holds several. `row` counts from 1: the line of a
    CSV file, or the position in a list. `value` is the offending value as quoted, if there is one.
    """

    source: str = ""
    row: int | None = None
    column: str | None = None
    value: str | None = None
    message: str
    remedy: str = ""

    def __str__(self) -> str:
        place = [self.source] if self.source else []
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {shown(self.column)}")
        text = self.message if self.value is None else f"{self.value} {self.message}"
        if self.remedy:
            text = f"{text}; {self.remedy}"
        return f"{', '.join(place)}: {text}" if place else text


class InputError(ValueError):
    """Input that cannot be used. Takes a message, a fault or many faults; `faults` holds them all."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(message=faults)
        self.faults: tuple[Fault, ...] = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(_first_faults(self.faults))


class InputWarning(UserWarning):
    """Input that was read, but with a guess or an omission that the user should know of."""


class SolveWarning(RuntimeWarning):
    """Something that a solve could not do as it was asked. The result holds the same words."""


class SolverError(RuntimeError):
    """HiGHS gave no answer that can be trusted."""


class NoPlanError(RuntimeError):
    """No feasible plan. If `proved`, there is none; otherwise none was found in time. `reasons` say where to look."""

    def __init__(self, proved: bool, reasons: Iterable[str]) -> None:
        self.proved, self.reasons = proved, tuple(reasons)
        super().__init__(self.proved, self.reasons)

    def __str__(self) -> str:
        verdict = (
            "proved infeasible" if self.proved else "no feasible plan was found in time, though one may exist"
        )
        return "\n  ".join([verdict, *_first_faults(self.reasons)])


class ClusterError(RuntimeError):
    """The cluster cannot be reached or used. `result` is what the call would have returned by then, or `None`."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message, result)
        self.result = result

    def __str__(self) -> str:
        return str(self.args[0])


def _first_faults(faults: Sequence[object]) -> list[str]:
    more = len(faults) - MAX_FAULTS_SHOWN
    return [*map(str, faults[:MAX_FAULTS_SHOWN]), *[f"... and {more} more"] * (more > 0)]


def some(texts: Collection[str], most: int = 8) -> str:
    """The first few, and how many more there are."""
    return ", ".join(islice(texts, most)) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def rows_text(numbers: Sequence[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {some(list(map(str, numbers)))}"


def refusal(
    source: object,
    message: str,
    remedy: str = "",
    *,
    row: int | None = None,
    column: str | None = None,
    value: str | None = None,
) -> InputError:
    """The error for one fault."""
    return InputError(
        Fault(source=str(source), row=row, column=column, value=value, message=message, remedy=remedy)
    )


def warn(message: str) -> None:
    """Of the input, at the line of the caller's own program."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("railga.", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def is_between(value: Any, kind: type, low: float, high: float) -> bool:
    """Whether a caller's argument is a number of that kind and in that range. A flag is not."""
    return isinstance(value, kind) and not isinstance(value, bool) and bool(low <= value <= high)  # type: ignore[operator]
