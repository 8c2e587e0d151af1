"""The commands: each reads its arguments, calls the Python interface and prints."""

import json
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

import railga
from railga import registry
from railga.cli import display
from railga.cli.options import (
    Decimal,
    Encoding,
    InstancePath,
    Json,
    Overrides,
    PlanPath,
    Quiet,
    Seed,
    Threads,
    TimeLimit,
    read_instance,
)
from railga.errors import InputError

app = Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"railga {railga.__version__}")
        raise Exit


@app.callback()
def _railga(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """An open planner for freight railways."""


def _left_of(time_limit: float | None, started: float) -> float | None:
    """The limit counts the reading of the instance too."""
    if time_limit is None or not time_limit > 0:
        return time_limit
    return max(time_limit - (time.monotonic() - started), time_limit / 10)


@app.command()
def solve(
    instance_path: InstancePath,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="PLAN", help="Where to write the plan.")
    ] = None,
    method: Annotated[str, Option(metavar="NAME", help="auto, mip, or the paper's method: ga.")] = "auto",
    time_limit: TimeLimit = None,
    iterations: Annotated[int | None, Option(metavar="N", help="Steps, or generations, to run.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    overrides: Overrides = None,
    config: Annotated[Path | None, Option(metavar="TOML", help="A file of search settings.")] = None,
    bound: Annotated[
        bool, Option("--bound", help="Also prove how far from optimal the plan can be.")
    ] = False,
    decimal: Decimal = None,
    encoding: Encoding = None,
    quiet: Quiet = False,
) -> None:
    """Find a plan, and print its cost."""
    started = time.monotonic()
    from railga.settings import read_config
    from railga.solving import find_method, settings_for
    from railga.storage import ensure_plan_writable

    instance = read_instance(instance_path, overrides, decimal, encoding)
    problem = registry.find(instance.problem)
    chosen = find_method(problem, method)
    given = read_config(config, method, problem.methods) if config else None
    try:
        settings = settings_for(chosen, given)
    except InputError as error:
        raise InputError(replace(fault, source=str(config)) for fault in error.faults) from None
    if output:
        ensure_plan_writable(output, instance_path)
    time_limit = _left_of(time_limit, started)
    try:
        with display.live_progress(quiet, time_limit) as progress:
            result = railga.solve(
                instance,
                method=method,
                time_limit=time_limit,
                iterations=iterations,
                seed=seed,
                threads=threads,
                settings=settings,
                progress=progress,
                bound=bound,
            )
    except railga.Interrupted as interruption:
        result = interruption.result
    if output:
        railga.write(result, output)
    costs = display.cost_table(result.objective.as_dict())
    display.show(
        [
            *problem.summarise(instance, result.plan),
            "",
            *costs,
            "",
            *display.bound_lines(result),
            display.run_line(result),
        ]
    )
    raise Exit(130 if result.stop_reason == "interrupted" else 0)


@app.command()
def check(
    instance_path: InstancePath,
    plan_path: PlanPath,
    as_json: Json = False,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Score any plan, term by term, and list every broken rule."""
    instance = read_instance(instance_path, overrides, decimal, encoding)
    plan = railga.read_plan(plan_path, problem=instance.problem)
    verdict = railga.check(instance, plan)
    if as_json:
        print(json.dumps(verdict.as_dict(), indent=2))
    else:
        summary = registry.find(instance.problem).summarise(instance, plan)
        outcome = (
            "The plan keeps every rule." if verdict.feasible else f"Broken rules: {len(verdict.violations):,}"
        )
        breaches = [f"  {violation}" for violation in verdict.violations]
        display.show([*summary, "", *display.cost_table(verdict.objective.as_dict()), "", outcome, *breaches])
    raise Exit(0 if verdict.feasible else 1)


@app.command()
def bound(
    instance_path: InstancePath,
    time_limit: TimeLimit = None,
    as_json: Json = False,
    threads: Threads = None,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    quiet: Quiet = False,
) -> None:
    """Prove a bound on the best plan, within 60 seconds by default."""
    started = time.monotonic()
    instance = read_instance(instance_path, overrides, decimal, encoding)
    time_limit = _left_of(time_limit, started)
    try:
        with display.live_progress(quiet, time_limit) as progress:
            proved = railga.bound(instance, time_limit=time_limit, threads=threads, progress=progress)
    except railga.Interrupted as interruption:
        proved = interruption.result
    if as_json:
        print(
            json.dumps(
                {
                    "bound": proved.value,
                    "seconds": round(proved.seconds, 3),
                    "stop_reason": proved.stop_reason,
                }
            )
        )
    else:
        why = display.stop_text(proved.stop_reason)
        display.show([f"No plan beats {proved.value:,.2f}.", f"Proved in {proved.seconds:.1f} s; {why}."])
    raise Exit(130 if proved.stop_reason == "interrupted" else 0)


@app.command()
def generate(
    problem: Annotated[str, Argument(metavar="PROBLEM", help=f"One of: {', '.join(registry.names())}.")],
    output: Annotated[Path, Option("--output", "-o", metavar="TARGET", help="A .json file, or a folder.")],
    yards: Annotated[int | None, Option(metavar="N", help="How many yards.")] = None,
    blocks: Annotated[int | None, Option(metavar="N", help="How many blocks.")] = None,
    tightness: Annotated[float | None, Option(metavar="X", help="Above 1, capacity is scarce.")] = None,
    seed: Seed = 0,
) -> None:
    """Write a seeded, realistic instance; also the template to fill in."""
    sizes = {"yards": yards, "blocks": blocks, "tightness": tightness}
    instance = railga.generate(
        problem, seed=seed, **{name: size for name, size in sizes.items() if size is not None}
    )
    railga.write(instance, output)
    counts = ", ".join(f"{len(rows):,} {name.replace('_', ' ')}" for name, rows in instance.tables().items())
    display.show([f"Wrote {output}: {counts}."])
