"""The command `simulate`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import railga
from railga.cli import display
from railga.cli.options import (
    Decimal,
    Encoding,
    InstancePath,
    Json,
    Overrides,
    PlanPath,
    Quiet,
    Refit,
    Seed,
    Threads,
    read_instance,
    read_plan,
)
from railga.cli.saving import save
from railga.errors import refusal


def simulate(
    instance_path: InstancePath,
    plan_path: PlanPath,
    days: Annotated[int, Option(metavar="N", help="The first 7 and the last 14 do not count.")] = 42,
    runs: Annotated[int, Option(metavar="N", help="How often to run them.")] = 20,
    seed: Seed = 0,
    releases: Annotated[
        list[Path] | None, Option(metavar="FILE", help="The real cars: trip or shipment, day, cars.")
    ] = None,
    delays: Annotated[
        list[Path] | None, Option(metavar="FILE", help="The real delays: train, day, minutes.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="SHEETS", help="A workbook, a .json file or a folder.")
    ] = None,
    report: Annotated[Path | None, Option(metavar="HTML", help="Also write the report.")] = None,
    as_json: Json = False,
    threads: Threads = None,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    quiet: Quiet = False,
    refit: Refit = False,
) -> None:
    """Run a timed plan for weeks: how many cars are on time, where the others are lost, and why."""
    from railga.files.simulation import ensure_simulation_outputs
    from railga.simulation.result import summary_lines
    from railga.simulation.timed import require_timed
    from railga.system.signals import on_interrupt

    released, delayed = _only(releases, "--releases"), _only(delays, "--delays")
    instance = read_instance(instance_path, overrides, decimal, encoding)
    require_timed(instance, "simulate")
    plan = read_plan(plan_path, instance, decimal, encoding, refit)
    ensure_simulation_outputs(output, report, instance, [released, delayed], plan_path)
    status = 0
    try:
        with display.live_runs(quiet) as progress:
            result = railga.simulate(
                instance,
                plan,
                days=days,
                runs=runs,
                seed=seed,
                releases=released,
                delays=delayed,
                threads=threads,
                progress=progress,
                decimal=decimal,
                encoding=encoding,
            )
    except railga.Interrupted as interruption:
        result, status = interruption.result, 130
        display.say("\n".join(f"warning: {text}" for text in result.warnings))
    with on_interrupt(lambda: None):
        page = partial(railga.write_report, result, title=instance_path.resolve().name)
        if output and save(partial(railga.write, result), output, "sheets", plain_ending=".json") != output:
            status = status or 2
        if report and save(page, report, "report") != report:
            status = status or 2
    if as_json:
        print(json.dumps(result.as_dict(), indent=2))
    else:
        display.show(summary_lines(result))
    raise Exit(status)


def _only(paths: list[Path] | None, flag: str) -> Path | None:
    """The last would otherwise stand for all."""
    if paths and paths[1:]:
        raise refusal(flag, "is given more than once", "put all the rows into one table")
    return paths[0] if paths else None
