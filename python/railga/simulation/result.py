"""What a simulation gives back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from html import escape
from typing import Any

from railga.railway.figures import cars_text, counted, percent
from railga.simulation.outcome import Outcome
from railga.simulation.sheets import tabulate
from railga.simulation.sums import CAUSES, interval, mean
from railga.tables.forms.sheets import Sheet, with_yard_names

#: The first row of its summary, by which a folder of its sheets is known.
HEADING = ("report", "simulation")
#: Of each ranking, in the lines of a summary.
MOST_SHOWN = 3


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Each figure is of the counted cars, as a mean over the `runs`. Without any such car, a share or mean is `None`.

    `on_time_interval` has 95% of such means. `causes` has the late cars by their first cause, and `growing_backlogs`
    by how many cars a day the backlog of a yard keeps growing. `unserved` cars are in no other figure.
    """

    cars: float
    on_time: float | None
    hours: float | None
    planned_hours: float | None
    undelivered: float
    on_time_interval: tuple[float, float] | None
    promises_kept: float | None
    unserved: float
    causes: Mapping[str, float]
    growing_backlogs: Mapping[str, float]
    days: int
    runs: int
    seed: int
    first_day: date | None
    warnings: tuple[str, ...]
    _outcome: Outcome = field(repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        found = {name: value for name, value in vars(self).items() if not name.startswith("_")}
        return found | {
            "on_time_interval": self.on_time_interval and list(self.on_time_interval),
            "first_day": self.first_day and self.first_day.isoformat(),
            "warnings": list(self.warnings),
        }

    def tables(self) -> dict[str, dict[str, list[Any]]]:
        """The sheets of `-o FILE.xlsx` after the summary, each as columns by name, ready for a data frame."""
        return {name: sheet.columns() for name, sheet in sheets_of(self).items() if name != "summary"}

    def _repr_html_(self) -> str:
        return "".join(f"<p>{escape(line)}</p>" for line in (*summary_lines(self), *self.warnings) if line)


def simulation_of(outcome: Outcome, seed: int, warnings: tuple[str, ...]) -> Simulation:
    sums = outcome.sums
    around = interval(sums.on_time())
    return Simulation(
        cars=float(sums.whole["cars"][0]),
        on_time=mean(sums.on_time()),
        hours=mean(sums.ratios("minutes"), 1 / 60),
        planned_hours=mean(sums.ratios("planned_minutes"), 1 / 60),
        undelivered=float(sums.whole["undelivered"][0]),
        on_time_interval=around and (max(around[0], 0.0), min(around[1], 1.0)),
        promises_kept=mean(sums.ratios("promises_kept", "promised")),
        unserved=outcome.unserved(),
        causes=dict(zip(CAUSES, sums.causes["late"].tolist(), strict=True)),
        growing_backlogs=outcome.growing_backlogs(),
        days=outcome.days,
        runs=sums.runs,
        seed=seed,
        first_day=outcome.history.first_day,
        warnings=warnings,
        _outcome=outcome,
    )


def outcome_of(simulation: Simulation) -> Outcome:
    return simulation._outcome


def sheets_of(simulation: Simulation) -> dict[str, Sheet]:
    figures, outcome = simulation.as_dict(), simulation._outcome
    low, high = simulation.on_time_interval or (None, None)
    plain = {name: value for name, value in figures.items() if not isinstance(value, list | dict)}
    del plain["on_time"]
    summary = [
        HEADING,
        ("problem", outcome.plan.instance.problem),
        *(
            (name, round(value, 6) if isinstance(value, float) else value)
            for name, value in {
                "on_time": simulation.on_time,
                "on_time_low": low,
                "on_time_high": high,
                **plain,
            }.items()
            if value is not None
        ),
        ("method", outcome.method_text()),
        *(("warning", text) for text in (*backlog_lines(simulation), *simulation.warnings)),
    ]
    return {
        "summary": Sheet(("name", "value"), summary),
        **with_yard_names(tabulate(outcome), outcome.plan.instance),
    }


def on_time_text(simulation: Simulation) -> str:
    around = simulation.on_time_interval
    spread = f" ({percent(around[0], 1)} to {percent(around[1], 1)})" if around else ""
    return "no car is counted" if simulation.on_time is None else percent(simulation.on_time, 1) + spread


def backlog_lines(simulation: Simulation) -> list[str]:
    outcome = simulation._outcome
    return [
        f"The backlog at {outcome.names[yard]} keeps growing, by {max(growth, 0.1):,.1f} cars a day"
        for yard, growth in simulation.growing_backlogs.items()
    ]


def summary_lines(simulation: Simulation) -> list[str]:
    outcome, late = simulation._outcome, sum(simulation.causes.values())
    lines = [f"On time: {on_time_text(simulation)}."]
    if simulation.hours is not None and simulation.planned_hours is not None:
        lines.append(
            f"Mean transit: {simulation.hours:,.1f} h, against {simulation.planned_hours:,.1f} h in the plan."
        )
    lines += [
        f"Promises kept: {percent(kept, 1)}." for kept in [simulation.promises_kept] if kept is not None
    ]
    lines.append(
        f"Cars counted in a run: {cars_text(simulation.cars)}. Late: {cars_text(late)}. "
        f"Undelivered: {cars_text(simulation.undelivered)}."
        + f" Unserved, and not run: {cars_text(simulation.unserved)}."
        * bool(simulation.unserved)
    )
    if late:
        lines += ["", "Late cars by their first cause:"]
        lines += [
            f"  {CAUSES[cause]:<30}{cars:>12,.1f}  {percent(cars / late, 0):>4}"
            for cause, cars in sorted(simulation.causes.items(), key=lambda entry: -entry[1])
            if cars
        ]
        lines += ["", "The most delay:", *(f"  {line}" for line in outcome.worst(MOST_SHOWN))]
    growing = backlog_lines(simulation)
    lines += ["", *(f"{line}." for line in growing[: 2 * MOST_SHOWN])] * bool(growing)
    more = len(growing) - 2 * MOST_SHOWN
    lines += [f"So does that at {counted(more, 'other yard')}."] * (more > 0)
    return [*lines, "", outcome.method_text()]
