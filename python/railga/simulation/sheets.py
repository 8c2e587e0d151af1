"""A simulation's tables. Each ranking has the most delay first, and each amount is a mean over the runs."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta

import numpy as np

from railga.network.arrays import Floats
from railga.simulation.outcome import Outcome, ranked
from railga.simulation.sums import CAUSES, Rows
from railga.tables.forms.sheets import Sheet

Columns = Mapping[str, Sequence[object] | Floats]
#: Each sheet that a folder may hold, with some headers by which it is known to be a simulation's.
KNOWN_BY = {
    "summary": ("name", "value"),
    **dict.fromkeys(
        ("causes", "trains", "connections", "yards", "shipments", "trips"), ("late_cars", "delay_hours")
    ),
    "transit_times": ("hours", "planned_cars"),
    "waiting": ("day", "backlog"),
    "runs": ("run", "on_time"),
}


def _cell(value: object) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else int(value) if value.is_integer() else round(value, 4)
    return value


def _sheet(columns: Columns, order: Sequence[int] | None = None) -> Sheet:
    listed = (cells.tolist() if isinstance(cells, np.ndarray) else cells for cells in columns.values())
    rows = [tuple(map(_cell, row)) for row in zip(*listed, strict=True)]
    yards = [header for header in columns if header in ("yard", "origin", "destination")]
    return Sheet(list(columns), rows if order is None else [rows[n] for n in order], yards=yards)


def _ratio(amounts: Floats, wholes: Floats) -> Floats:
    found: Floats = amounts / np.where(wholes > 0, wholes, np.nan)
    return found


def _delay(rows: Rows, causes: Sequence[str] = ()) -> Columns:
    """With the 95% intervals of their means."""
    found = dict[str, Floats]()
    for header, column, unit in (("late_cars", "late", 1), ("delay_hours", "delay_minutes", 60)):
        means, margins = (rows[column] / unit).round(2), (rows.margins(column) / unit).round(2)
        found |= {
            header: means,
            f"{header}_low": np.maximum(means - margins, 0),
            f"{header}_high": means + margins,
        }
    return found | {cause: rows[cause] for cause in causes}


def tabulate(outcome: Outcome) -> dict[str, Sheet]:
    sums, plan = outcome.sums, outcome.plan
    runs = {name: np.array(values) for name, values in sums.by_run.items()}
    hours = np.flatnonzero(sums.hours.any(axis=1))
    return {
        "causes": _sheet({"cause": list(CAUSES), **_delay(sums.causes)}, ranked(sums.causes)),
        "trains": _trains(outcome),
        "connections": _connections(outcome),
        "yards": _yards(outcome),
        f"{plan.kind}s": _sources(outcome),
        "transit_times": _sheet(
            {"hours": hours.tolist(), "cars": sums.hours[hours, 0], "planned_cars": sums.hours[hours, 1]}
        ),
        "waiting": _waiting(outcome),
        "runs": _sheet(
            {
                "run": range(1, sums.runs + 1),
                "cars": runs["cars"],
                "on_time": 1 - _ratio(runs["late"], runs["cars"]),
                "hours": _ratio(runs["minutes"] / 60, runs["cars"]),
                "planned_hours": _ratio(runs["planned_minutes"] / 60, runs["cars"]),
                "undelivered": runs["undelivered"],
            }
        ),
    }


def _trains(outcome: Outcome) -> Sheet:
    rows, trains = outcome.sums.trains, outcome.plan.times.trains.values()
    columns = {
        "train": [timed.train.id for timed in trains],
        "origin": [timed.train.path[0] for timed in trains],
        "destination": [timed.train.path[-1] for timed in trains],
        **_delay(rows, ("full_train", "few_locomotives", "missed_connection", "late_train")),
        "cars": rows["cars"],
        "left_behind": rows["held_up"],
        "minutes_late_at_origin": _ratio(rows["waited_minutes"], rows["runnings"]),
    }
    return _sheet(columns, ranked(rows))


def _connections(outcome: Outcome) -> Sheet:
    rows, connections = outcome.sums.connections, outcome.connections
    columns = {
        "yard": [each.yard for each in connections],
        "from_train": [each.before for each in connections],
        "to_train": [each.after for each in connections],
        "classified": [each.is_classified for each in connections],
        "slack_minutes": [each.slack for each in connections],
        **_delay(rows),
        "cars": rows["cars"],
        "missed": rows["held_up"],
        "connection": [each.id for each in connections],
    }
    return _sheet(columns, ranked(rows))


def _yards(outcome: Outcome) -> Sheet:
    rows, growing, waiting = outcome.sums.yards, outcome.growing_backlogs(), outcome.sums.waiting
    columns = {
        "yard": list(outcome.names),
        **_delay(rows, ("full_train", "few_locomotives", "missed_connection", "yard_queue")),
        "queue_minutes": _ratio(rows["waited_minutes"], rows["cars"]),
        "most_cars_waiting": waiting.max(axis=1),
        "backlog_growth": [growing.get(yard) for yard in outcome.names],
    }
    return _sheet(columns, [n for n in ranked(rows) if waiting[n].any() or rows["late"][n]])


def _sources(outcome: Outcome) -> Sheet:
    rows, plan, known = outcome.sums.sources, outcome.plan, outcome.plan.times.filled
    ends = {}
    for trip in plan.trips:
        first, *_, last = known.legs[trip.row.id] * 2
        ends[trip.source] = (
            known.trains[first.train].path[first.board],
            known.trains[last.train].path[last.alight],
        )
    origins, destinations = (
        [ends.get(n, ("", ""))[side] for n in range(len(plan.sources))] for side in (0, 1)
    )
    columns = {
        plan.kind: [source.id for source in plan.sources],
        "origin": origins,
        "destination": destinations,
        "cars": rows["cars"],
        "on_time": 1 - _ratio(rows["late"], rows["cars"]),
        "hours": _ratio(rows["minutes"] / 60, rows["cars"]),
        "planned_hours": _ratio(rows["planned_minutes"] / 60, rows["cars"]),
        **_delay(rows, list(CAUSES)),
        "undelivered": rows["undelivered"],
        "promises_kept": _ratio(rows["promises_kept"], rows["promised"]),
    }
    return _sheet(columns, [n for n in ranked(rows) if n in ends])


def _waiting(outcome: Outcome) -> Sheet:
    """For each yard at which cars ever wait."""
    sums, ids, first_day = outcome.sums, list(outcome.names), outcome.history.first_day
    yards, days = np.flatnonzero(sums.waiting.any(axis=1)), range(outcome.days)
    dates = {"date": [str(first_day + timedelta(day)) for day in days] * len(yards)} if first_day else {}
    return _sheet(
        {
            "yard": [ids[yard] for yard in yards for _ in days],
            "day": [day + 1 for day in days] * len(yards),
            **dates,
            "cars": sums.waiting[yards].ravel(),
            "backlog": sums.backlog[yards].ravel(),
        }
    )
