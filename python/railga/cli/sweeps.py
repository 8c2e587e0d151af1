"""The command `sweep`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import Annotated, Any, TypeVar

from typer import Exit, Option

import railga
from railga.cli import display
from railga.cli.options import (
    Bounded,
    Cluster,
    Config,
    Decimal,
    Encoding,
    InstancePath,
    Iterations,
    MethodName,
    Overrides,
    Quiet,
    Threads,
    read_instance,
    read_plan,
    read_settings,
)
from railga.cli.saving import save
from railga.errors import ClusterError, Fault, InputError, refusal, shown
from railga.railway.figures import percent

NumberT = TypeVar("NumberT", int, float)
MOST_SCENARIOS_SHOWN = 40


def sweep(
    instance_path: InstancePath,
    output: Annotated[
        Path, Option("--output", "-o", metavar="TABLE", help="A .csv file or a workbook.")
    ] = Path("sweep.csv"),
    vary: Annotated[
        list[str] | None, Option(metavar="NAME=A,B,...", help="A parameter's values. May be repeated.")
    ] = None,
    demand: Annotated[str, Option(metavar="X,Y,...", help="Factors on all the traffic.")] = "1",
    close_link: Annotated[
        list[str] | None, Option(metavar="'A>B'", help="Also try without this link. May be repeated.")
    ] = None,
    close_links_at: Annotated[
        list[str] | None,
        Option(metavar="YARD", help="Also try without all this yard's links, so that no train passes."),
    ] = None,
    close_hump: Annotated[
        list[str] | None, Option(metavar="YARD", help="Also try with no cars sorted here. Trains still pass.")
    ] = None,
    close_yard: Annotated[
        list[str] | None, Option(metavar="YARD", help="The same as --close-links-at.")
    ] = None,
    seeds: Annotated[str, Option(metavar="M,N,...", help="The seeds of each scenario.")] = "0",
    chart: Annotated[Path | None, Option(metavar="SVG", help="Default: beside the table.")] = None,
    method: MethodName = "auto",
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds for each scenario.")] = None,
    iterations: Iterations = None,
    threads: Threads = None,
    bound: Bounded = False,
    cluster: Cluster = None,
    overrides: Overrides = None,
    config: Config = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    quiet: Quiet = False,
    start: Annotated[Path | None, Option(metavar="PLAN", help="Begin each scenario with this plan.")] = None,
    change_cost: Annotated[
        float, Option(metavar="COST", help="The price of each change to that plan.")
    ] = 0.0,
    on_time: Annotated[
        str | None,
        Option(metavar="A,B,...", help="Shares of cars on time to solve for; 0 is the usual plan."),
    ] = None,
) -> None:
    """Solve a grid of scenarios into one table and chart. Run it again to resume."""
    from railga.files.outputs import Output, ensure_outputs
    from railga.sweeps.chart import chart_beside
    from railga.sweeps.table import sweep_form
    from railga.system.signals import on_interrupt
    from railga.tables.cells.values import to_list

    instance = read_instance(instance_path, overrides, decimal, encoding)
    chart = chart or chart_beside(output)
    for path, is_chart in ((output, False), (chart, True)):
        if (sweep_form(path) == ".svg") != is_chart:
            raise refusal(path, "has the wrong ending", "the chart, and only it, ends in .svg")
    journal = output.with_name(f"{output.name}.journal")
    ensure_outputs(
        [Output(path, "file") for path in (output, chart, journal)], instance, inputs=[config], plans=[start]
    )
    plan = read_plan(start, instance, decimal, encoding, False) if start else None
    if close_yard:
        display.say(
            "warning: --close-yard cuts every line through the yard, as --close-links-at does; "
            "to only stop sorting cars there, use --close-hump"
        )
    links: Any = [tuple(str(yard).strip() for yard in to_list(text)) for text in close_link or ()]
    ending: BaseException = Exit(0)
    try:
        result = railga.sweep(
            instance,
            parameters=_varied(vary or []),
            demand=_listed(demand, float, "--demand"),
            closed_links=links,
            closed_yards=[*(close_links_at or ()), *(close_yard or ())],
            closed_humps=close_hump or (),
            seeds=_listed(seeds, int, "--seeds"),
            method=method,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            settings=read_settings(instance, method, config),
            bound=bound,
            client=cluster,
            journal=journal,
            start=plan,
            change_cost=change_cost,
            on_time=None if on_time is None else _listed(on_time, float, "--on-time"),
            progress=None
            if quiet
            else lambda done, count: display.say(f"{done:,} of {count:,} scenarios done"),
        )
    except (railga.Interrupted, ClusterError) as error:
        result, ending = error.result, error if isinstance(error, ClusterError) else Exit(130)
        display.say("The sweep is not finished; the same command resumes it.")
    if result.rows:
        with on_interrupt(lambda: None):
            places = (
                save(result.write, output, "table", plain_ending=".csv"),
                save(result.write, chart, "chart"),
            )
        display.show(
            [
                *_lines(result),
                "",
                f"Wrote {' and '.join(str(place) for place in places if place) or 'nothing'}.",
            ]
        )
        if places != (output, chart) and isinstance(ending, Exit) and not ending.exit_code:
            ending = Exit(2)
    raise ending


def _varied(texts: list[str]) -> dict[str, list[str]]:
    if wrong := [text for text in texts if "=" not in text]:
        raise InputError(
            Fault(source="--vary", value=shown(text), message="is not NAME=A,B,...") for text in wrong
        )
    values: dict[str, list[str]] = {}
    for name, _, listed in (text.partition("=") for text in texts):
        values.setdefault(name.strip(), []).extend(listed.split(","))
    return values


def _listed(text: str, kind: type[NumberT], flag: str) -> list[NumberT]:
    try:
        return [kind(part) for part in text.split(",")]
    except ValueError:
        remedy = f"write them as {'1,2,3' if kind is int else '0.9,1,1.1'}"
        raise refusal(flag, "is not a list of numbers", remedy, value=shown(text)) from None


def _on_time(rows: Sequence[Mapping[str, Any]]) -> str:
    shares = [row["on_time"] for row in rows if "on_time" in row]
    return f"  {percent(median(shares), 1):>6} on time" if shares else ""


def _lines(result: "railga.Sweep") -> list[str]:
    from railga.sweeps.chart import by_scenario, totals_of
    from railga.sweeps.running import BEATS_OPEN

    groups = by_scenario(result.rows)
    width, more = max(map(len, groups)), len(groups) - MOST_SCENARIOS_SHOWN
    lines = [
        f"  {label:<{width}}  {f'{median(totals):,.2f}' if (totals := totals_of(rows)) else rows[0]['status']:>16}"
        + _on_time(rows)
        for label, rows in list(groups.items())[:MOST_SCENARIOS_SHOWN]
    ]
    doubts = dict.fromkeys(
        (f"closing {row['closed']}" if row["reason"] == BEATS_OPEN else label) + f": {row['reason']}"
        for label, rows in groups.items()
        for row in rows
        if "total" in row and row.get("reason")
    )
    return (
        lines
        + [f"  ... and {more:,} more"] * (more > 0)
        + display.warning_lines(list(doubts)[:MOST_SCENARIOS_SHOWN])
    )
