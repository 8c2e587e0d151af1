"""The commands that search: `solve` and `bound`."""

import json
import os
import time
from functools import partial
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
    Refit,
    Seed,
    Threads,
    TimeLimit,
    read_instance,
    read_plan,
    read_settings,
)
from railga.cli.saving import save
from railga.engine.last_check import keeping_last_check
from railga.errors import ClusterError

#: The time limit counts from here: the interpreter's own start is all that comes before.
LAUNCHED = time.monotonic()
#: What the summary and a JSON file take to write, as multiples of what making and checking the plan takes; and what
#: the other forms take, as multiples of the problem's `table_work`. They err on the long side.
SUMMARY_WORK, JSON_WORK = 1.0, 0.5
TABLE_WORK = {"": 1.2, ".ods": 2.0, ".xls": 3.0, ".xlsx": 1.6, ".html": 1.6}
#: However long reading took, a search gets this long, or half its limit.
LEAST_SECONDS = 0.25


@keeping_last_check()
def solve(
    instance_path: InstancePath,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="PLAN", help="A .json or .xlsx file, or a folder.")
    ] = None,
    layout: Annotated[
        str | None,
        Option(metavar="NAME", help="Write the plan as a book, or in another program's form: ras2026."),
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="HTML", help="Also write the report, or a .geojson file.")
    ] = None,
    method: MethodName = "auto",
    time_limit: TimeLimit = None,
    iterations: Iterations = None,
    seed: Seed = 0,
    threads: Threads = None,
    start: Annotated[
        Path | None, Option(metavar="PLAN", help="Begin with what still holds of this plan.")
    ] = None,
    start_times: Annotated[
        Path | None,
        Option(metavar="PLAN", help="For a service plan: the timetable of the operating plan in --start."),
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
    refit: Refit = False,
    on_time: Annotated[
        float | None,
        Option(metavar="SHARE", help="Seek a plan with this share of cars on time, such as 0.95."),
    ] = None,
) -> None:
    """Find a plan, and print its cost."""
    from railga.api.arguments import new_job
    from railga.api.solving import carry_out
    from railga.engine.method import Inputs
    from railga.files.outputs import Output, ensure_outputs
    from railga.files.writing import ensure_layout, is_geojson, write_unasked
    from railga.report.geojson import coordinates
    from railga.system.signals import on_interrupt

    instance = read_instance(instance_path, overrides, decimal, encoding)
    problem = registry.find(instance.problem)
    settings = read_settings(instance, method, config)
    start_plan, lock_plan = (
        read_plan(path, instance, decimal, encoding, refit) if path else None for path in (start, lock)
    )
    if start_times:
        if not start_plan or not problem.earlier:
            raise railga.InputError(
                "--start-times needs a service-plan instance, and an operating plan in --start"
            )
        times = railga.read_plan(start_times, problem="timetable", decimal=decimal, encoding=encoding)
        start_plan = problem.own_plan((start_plan, times))
    if layout is not None:
        ensure_layout(layout, instance, output)
    # The last checkpoint is the plan, so the two may share a file.
    plans = {
        os.path.realpath(path): Output(path, "plan", form)
        for path, form in ((checkpoint, None), (output, layout))
        if path
    }
    pages = [Output(report, "file")] if report else []
    ensure_outputs(
        [*plans.values(), *pages], instance, inputs=[instance_path, config, start_times], plans=[start, lock]
    )
    if checkpoint and lock:
        ensure_outputs([Output(checkpoint, "plan")], instance, inputs=[lock])
    if report and is_geojson(report):
        coordinates(instance)
    failure = None
    job = new_job(time_limit=_left_of(time_limit), iterations=iterations, seed=seed, threads=threads)
    job.change_cost = change_cost
    job.clock.lead = job.clock.started - LAUNCHED
    endings = [path.suffix.lower() for path in (output, checkpoint) if path] + [".html"] * bool(report)
    job.opening.delivery = SUMMARY_WORK + sum(
        JSON_WORK if ending == ".json" else problem.table_work * TABLE_WORK.get(ending, 1.0)
        for ending in endings
    )
    try:
        with display.live_progress(quiet, job.clock.limit) as job.monitor.callback:
            result = carry_out(
                Inputs(instance, start_plan, lock_plan),
                job,
                method,
                settings,
                bound=bound,
                checkpoint=checkpoint,
                client=cluster,
                threads=threads,
                on_time=on_time,
            )
    except railga.Interrupted as interruption:
        result = interruption.result
    except ClusterError as error:
        if error.result is None:
            raise
        result, failure = error.result, error
    is_in_place, signals = True, list[bool]()
    with on_interrupt(lambda: signals.append(True)):
        if output:
            write = partial(write_unasked, result, layout=layout)
            is_in_place &= save(write, output, "plan", plain_ending=".json") == output
        if report:
            write = partial(railga.write_report, result, title=instance_path.resolve().name)
            is_in_place &= save(write, report, "report") == report
    costs = display.cost_table(result.objective.as_dict())
    display.show(
        [
            *display.note_lines(result.notes),
            *problem.summarise(problem.to_show(instance, result.plan)),
            *display.review_lines(problem.review(instance, result.plan), 0),
            "",
            *costs,
            "",
            *display.on_time_lines(result),
            *display.bound_lines(result),
            display.run_line(result),
            *display.warning_lines(result.warnings),
        ]
    )
    # A script must not take the old file for the new plan.
    raise failure or Exit(130 if signals or result.stop_reason == "interrupted" else 0 if is_in_place else 2)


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
    instance = read_instance(instance_path, overrides, decimal, encoding)
    time_limit = _left_of(time_limit)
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


def _left_of(time_limit: float | None) -> float | None:
    if time_limit is None or not time_limit > 0:
        return time_limit
    return max(time_limit - (time.monotonic() - LAUNCHED), min(time_limit / 2, LEAST_SECONDS))
