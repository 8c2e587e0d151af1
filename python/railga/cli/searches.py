"""The commands that search: `solve` and `bound`."""

import json
import time
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import railga
from railga import registry
from railga.cli import display
from railga.cli.options import (
    Bounded,
    Cluster,
    Config,
    Decimal,
    Encoding,
    InstancePath,
    Iterations,
    Json,
    MethodName,
    Overrides,
    Quiet,
    Seed,
    Threads,
    TimeLimit,
    read_instance,
    read_settings,
)
from railga.errors import ClusterError


def solve(
    instance_path: InstancePath,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="PLAN", help="A .json or .xlsx file, or a folder.")
    ] = None,
    report: Annotated[Path | None, Option(metavar="HTML", help="Also write the report.")] = None,
    method: MethodName = "auto",
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    start: Annotated[
        Path | None, Option(metavar="PLAN", help="Begin with what still holds of this plan.")
    ] = None,
    change_cost: Annotated[float, Option(metavar="COST", help="The price of each change to --start.")] = 0.0,
    lock: Annotated[
        Path | None, Option(metavar="PLAN", help="Keep this plan's trains and trips as they are.")
    ] = None,
    overrides: Overrides = None,
    config: Config = None,
    bound: Bounded = False,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the best plan so far in this file.")
    ] = None,
    cluster: Cluster = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    quiet: Quiet = False,
) -> None:
    """Find a plan, and print its cost."""
    started = time.monotonic()
    from railga.writing import ensure_target

    instance = read_instance(instance_path, overrides, decimal, encoding)
    problem = registry.find(instance.problem)
    settings = read_settings(instance, method, config)
    start_plan, lock_plan = (
        railga.read_plan(path, instance=instance, decimal=decimal, encoding=encoding) if path else None
        for path in (start, lock)
    )
    if output:
        ensure_target(output, [instance_path])
    if checkpoint:
        ensure_target(checkpoint, filter(None, (instance_path, lock)))
    if report:
        ensure_target(report, filter(None, (instance_path, start, lock, output, checkpoint)), page=True)
    time_limit, failure = _left_of(time_limit, started), None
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
                start=start_plan,
                lock=lock_plan,
                change_cost=change_cost,
                checkpoint=checkpoint,
                client=cluster,
            )
    except railga.Interrupted as interruption:
        result = interruption.result
    except ClusterError as error:
        if error.result is None:
            raise
        result, failure = error.result, error
    if output:
        railga.write(result, output)
    if report:
        railga.write_report(result, report, title=instance_path.resolve().name)
    costs = display.cost_table(result.objective.as_dict())
    display.show(
        [
            *display.note_lines(result.notes),
            *problem.summarise(instance, result.plan),
            "",
            *costs,
            "",
            *display.bound_lines(result),
            display.run_line(result),
        ]
    )
    raise failure or Exit(130 if result.stop_reason == "interrupted" else 0)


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


def _left_of(time_limit: float | None, started: float) -> float | None:
    """The limit counts reading the instance too, and writing the plan, which takes about half as long.

    The first second of reading is mostly imports, which writing does not repeat.
    """
    if time_limit is None or not time_limit > 0:
        return time_limit
    reading = time.monotonic() - started
    return max(time_limit - reading - max(reading - 1, 0) / 2, time_limit / 10)
