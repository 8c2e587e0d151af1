"""Work that takes a while, each on a thread of its own: suggestions, a search and a simulation."""

import threading
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from railga import service_plan
from railga.api.arguments import new_job
from railga.api.editing import Suggestion, suggest
from railga.api.simulating import simulate
from railga.api.solving import carry_out
from railga.engine.best_plans import keep_best
from railga.engine.method import Inputs
from railga.engine.progress import Progress
from railga.errors import InputError, NoPlanError
from railga.railway.figures import counted, percent
from railga.simulation.outcome import ranked
from railga.simulation.picture import connection_items
from railga.simulation.result import Simulation, backlog_lines, on_time_text, outcome_of
from railga.simulation.sums import CAUSES
from railga.workbench.versions import Version

#: Of the connections and the trains that cause delay.
MOST_RANKED = 8


@dataclass(frozen=True)
class Proposal:
    """Another version, which the planner may look at and take. `cost` is by how much it changes the total."""

    text: str
    base: Version
    version: Version
    cost: float
    breaches: int = 0
    notes: Sequence[str] = ()
    #: The kind and the id of the item that shows it best.
    subject: tuple[str, str] | None = None

    def view(self) -> dict[str, object]:
        shown = {name: getattr(self, name) for name in ("text", "cost", "breaches", "notes")}
        return shown | {"version": self.version.number}


@dataclass
class Task:
    """On the version `base`. Its work fills in the rest."""

    base: Version
    #: How much is done, if that is known; and a line on it.
    share: float | None = None
    progress: str = "Starting"
    is_running: bool = True
    must_stop: bool = False
    error: str | None = None
    proposals: Sequence[Proposal] = ()
    simulation: Simulation | None = None
    summary: dict[str, Any] = field(default_factory=dict)
    thread: threading.Thread | None = None

    def start(self, work: Callable[["Task"], None]) -> None:
        def run() -> None:
            try:
                work(self)
            except (InputError, NoPlanError) as error:
                self.error = str(error)
            except Exception as error:
                traceback.print_exc()
                self.error = f"a fault in railga itself, please report it: {error!r}"
            finally:
                self.is_running = False

        self.thread = threading.Thread(target=run, daemon=True)
        self.thread.start()

    def view(self, current: Version) -> dict[str, object]:
        shown = {
            name: getattr(self, name) for name in ("share", "progress", "is_running", "error", "summary")
        }
        return shown | {
            "is_current": self.base is current,
            "proposals": [each.view() for each in self.proposals],
        }


def _subject(suggestion: Suggestion) -> tuple[str, str] | None:
    """The first of its trains that still runs."""
    running = {train.id for train in suggestion.plan.trains}
    return next((("train", name) for name in suggestion.trains if name in running), None)


def suggesting(task: Task) -> None:
    base, task.progress = task.base, "Trying small changes"
    task.proposals = [
        Proposal(
            each.text.rpartition(": saves ")[0],
            base,
            Version(base.instance, each.plan),
            -each.saving,
            subject=_subject(each),
        )
        for each in suggest(base.instance, base.plan)
    ]


def optimising(
    task: Task, locked: Sequence[str], seconds: float, change_cost: float, on_time: float | None
) -> None:
    base, plan = task.base, task.base.plan
    total, trains = base.score.terms["total"], tuple(t for t in getattr(plan, "trains", ()) if t.id in locked)

    def tell(now: Progress) -> bool:
        best = "" if now.total is None else f", best {now.total:,.0f} ({now.total - total:+,.0f})"
        task.share, task.progress = min(now.seconds / seconds, 1), f"{now.seconds:.0f} of {seconds:g} s{best}"
        return task.must_stop

    job = new_job(time_limit=seconds, threads=None, progress=tell)
    job.change_cost = change_cost
    # A service plan's designs are timed along the way only if someone takes them.
    keep_best(job.monitor, lambda _: None)
    lock = replace(type(plan)(), trains=trains) if trains else None  # type: ignore[type-var]
    result = carry_out(Inputs(base.instance, plan, lock), job, "auto", on_time=on_time)
    if result.plan == plan:
        task.summary = {"lines": ["Nothing better was found.", *result.warnings]}
        return
    version = Version(base.instance, result.plan)
    changes = [
        each for each in base.problem.changes(base.instance, plan, result.plan) if each.kind == "train"
    ]
    text = "Optimise the plan" + f" with {counted(len(trains), 'train')} locked" * bool(trains)
    text += "" if result.on_time is None else f", for {percent(result.on_time, 1)} on time"
    notes = [
        f"{counted(len({each.id for each in changes}), 'train')} changed",
        *result.warnings,
        *result.notes[:5],
    ]
    if isinstance(plan, service_plan.Plan) and trains:
        notes += _moved_stops(base, version, [train.id for train in trains])
    task.proposals = [
        Proposal(text, base, version, result.objective.total - total, -base.score.breaches, notes)
    ]


def _moved_stops(before: Version, after: Version, locked: Sequence[str]) -> list[str]:
    """A locked train keeps its departure, but its later times follow its work events."""
    were, are = (version.operation.trains or {} for version in (before, after))
    moved = [
        name for name in locked if name in were and name in are and were[name].leaves != are[name].leaves
    ]
    return [
        f"locked trains with other work on their way, and so other times there: {', '.join(moved)}"
    ] * bool(moved)


def simulating(task: Task, runs: int) -> None:
    def tell(done: int, count: int) -> bool:
        task.share, task.progress = done / count, f"{done:,} of {count:,} runs done"
        return task.must_stop

    found = simulate(task.base.instance, task.base.plan, runs=runs, progress=tell)
    outcome = outcome_of(found)
    sums, items, trains = outcome.sums, connection_items(outcome), list(outcome.plan.times.trains)
    hours = found.hours, found.planned_hours
    task.simulation, task.summary = (
        found,
        {
            "on_time": on_time_text(found),
            "lines": [
                *(
                    ["Mean transit {:,.1f} h, against {:,.1f} h in the plan.".format(*hours)]
                    if None not in hours
                    else []
                ),
                *(f"{line}." for line in backlog_lines(found)[:3]),
                *(f"Warning: {text}." for text in found.warnings),
            ],
            "method": outcome.method_text(),
            "causes": [(CAUSES[cause], round(cars, 1)) for cause, cars in found.causes.items() if cars],
            **{
                name: [
                    (subjects[n], f"{rows['delay_minutes'][n] / 60:,.0f}")
                    for n in ranked(rows)[:MOST_RANKED]
                    if rows["late"][n]
                ]
                for name, rows, subjects in (
                    ("connections", sums.connections, items),
                    ("trains", sums.trains, trains),
                )
            },
        },
    )
