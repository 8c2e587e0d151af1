"""What the commands print: results on standard output, progress and warnings on standard error."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from railga.railway.figures import IN_THE_LOCK, percent, sentences

if TYPE_CHECKING:
    from railga.comparison import Comparison
    from railga.result import AnyResult, Progress
    from railga.verdict import Terms, Verdict

#: Seconds between progress lines where standard error is a log and not a terminal.
LOG_INTERVAL = 5.0
MOST_NOTES_SHOWN = 12

_STOPS = {
    "time_limit": "the time limit was reached",
    "iterations": "the iteration limit was reached",
    "converged": "the search converged",
    "completed": "the usual effort is spent, and --time-limit allows more",
    "cluster_lost": "the cluster failed",
    "solver_failed": "the solver gave out",
    "optimal": "the plan is optimal",
    "restricted_optimal": "the plan is the best within the model's limits, which are not proved harmless",
}


def _printable(text: str) -> str:
    """Users' ids may hold control characters, which a terminal would obey."""
    return "".join(
        letter if letter.isprintable() or letter == "\n" else repr(letter)[1:-1] for letter in text
    )


def say(text: str) -> None:
    print(_printable(text), file=sys.stderr, flush=True)


def show(lines: Iterable[str]) -> None:
    print(_printable("\n".join(lines)))


def cost_table(terms: Mapping[str, float]) -> list[str]:
    """The terms, with their shares if they add up, and then the total."""
    total = terms["total"]
    shares = total and math.isclose(sum(terms.values()), 2 * total)
    width = max(len(f"{value:,.2f}") for value in terms.values())
    lines = [
        f"  {name.replace('_', ' '):<18}{value:>{width},.2f}"
        + (f"  {percent(value / total, 1):>6}" if shares else "")
        for name, value in terms.items()
        if name != "total"
    ]
    return [*lines, f"  {'total':<18}{total:>{width},.2f}"]


def difference_table(comparison: Comparison) -> list[str]:
    before, after = comparison.before.objective.as_dict(), comparison.after.objective.as_dict()
    rows = [
        f"  {term.replace('_', ' '):<18}{before.get(term, 0):>18,.2f}{after.get(term, 0):>18,.2f}{change:>+18,.2f}"
        for term, change in comparison.difference.items()
    ]
    return [f"  {'':<18}{'before':>18}{'after':>18}{'change':>18}", *rows[1:], rows[0]]


def figure_table(comparison: Comparison) -> list[str]:
    from railga.review.figures import figure_rows

    rows = figure_rows(comparison.before.figures, comparison.after.figures)
    lines = [
        f"  {name.lower():<18}{was:>18}{now:>18}{change:>18}".rstrip() for name, was, now, change in rows
    ]
    return [f"  {'':<18}{'before':>18}{'after':>18}{'change':>18}", *lines, ""] if rows else []


def review_lines(verdict: Verdict[Terms], each: int) -> list[str]:
    """The figures, and so many cautions of each kind."""
    from railga.review.cautions import caution_lines
    from railga.review.figures import shown_figures

    figures = shown_figures(verdict.figures)
    return [
        *(sentences(part) for part in (figures[:5], figures[5:]) if part),
        *caution_lines(verdict.cautions, each),
    ]


def note_lines(notes: Sequence[str]) -> list[str]:
    more = [f"... and {len(notes) - MOST_NOTES_SHOWN:,} more, listed in the plan"] * (
        len(notes) > MOST_NOTES_SHOWN
    )
    return [
        f"Lock: {note.removeprefix(IN_THE_LOCK)}" if note.startswith(IN_THE_LOCK) else f"Start: {note}"
        for note in (*notes[:MOST_NOTES_SHOWN], *more)
    ]


def warning_lines(warnings: Sequence[str]) -> list[str]:
    return [f"Warning: {text}." for text in warnings]


def bound_lines(result: AnyResult) -> list[str]:
    if result.bound is None:
        return []
    # A bound is proved only to within the solver's tolerance.
    gap = round(result.gap or 0.0, 7)
    return [f"No plan beats {result.bound:,.2f}: this one is within {percent(gap, 2)} of optimal."]


def on_time_lines(result: AnyResult) -> list[str]:
    if result.on_time is None:
        return []
    return [f"On time: {percent(result.on_time, 1)} of all cars, on draws that the search never saw."]


def stop_text(stop_reason: str) -> str:
    return _STOPS.get(stop_reason, stop_reason)


def run_line(result: AnyResult) -> str:
    why = stop_text(result.stop_reason)
    effort = f"{result.iterations:,} iterations in {result.seconds:.1f} s"
    return f"Method {result.method}, seed {result.seed}: {effort}; {why}."


def _progress_line(progress: Progress) -> str:
    best = "" if progress.total is None else f", best {progress.total:,.2f}"
    return f"{progress.seconds:.1f} s, {progress.iterations:,} iterations{best}"


@contextmanager
def live_progress(quiet: bool, time_limit: float | None) -> Iterator[Callable[[Progress], None] | None]:
    """A callback for a search."""
    with _progress(quiet, time_limit) as tell:
        yield tell and (lambda now: tell(now.seconds, _progress_line(now)))


@contextmanager
def live_runs(quiet: bool) -> Iterator[Callable[[int, int], None] | None]:
    """A callback for a simulation."""
    with _progress(quiet, 1.0) as tell:
        yield tell and (lambda done, count: tell(done / count, f"{done:,} of {count:,} runs done"))


@contextmanager
def _progress(quiet: bool, whole: float | None) -> Iterator[Callable[[float, str], None] | None]:
    """Takes how much is done, and a line on that: for a moving bar on a terminal, and now and then for a log."""
    if quiet:
        yield None
    elif sys.stderr.isatty():
        from rich import console, progress

        columns = progress.SpinnerColumn(), progress.BarColumn(20), progress.TextColumn("{task.description}")
        with progress.Progress(*columns, console=console.Console(stderr=True), transient=True) as bar:
            task = bar.add_task("starting", total=whole)
            yield lambda done, line: bar.update(task, completed=done, description=line)
    else:
        due = time.monotonic() + 1.0

        def log(_: float, line: str) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + LOG_INTERVAL
                say(line)

        yield log
