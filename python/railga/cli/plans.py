"""The commands that look at plans: `check`, `report` and `compare`."""

import json
from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import railga
from railga import registry
from railga.cli import display
from railga.cli.options import Decimal, Encoding, InstancePath, Json, Overrides, PlanPath, read_instance

MOST_CHANGES_SHOWN = 40


def check(
    instance_path: InstancePath,
    plan_path: PlanPath,
    as_json: Json = False,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Score any plan, term by term, and list every broken rule."""
    from railga.api.plans import moved_ids_advice

    instance = read_instance(instance_path, overrides, decimal, encoding)
    plan = railga.read_plan(plan_path, instance=instance, decimal=decimal, encoding=encoding)
    problem = registry.find(instance.problem)
    evaluation = problem.to_show(instance, plan)
    verdict, said = problem.judge(evaluation), list(filter(None, [moved_ids_advice(instance, plan)]))
    if as_json:
        print(json.dumps(verdict.as_dict() | ({"warnings": said} if said else {}), indent=2))
    else:
        summary = problem.summarise(evaluation)
        outcome = (
            "The plan keeps every rule." if verdict.feasible else f"Broken rules: {len(verdict.violations):,}"
        )
        breaches = [*(f"  {violation}" for violation in verdict.violations), *display.warning_lines(said)]
        display.show([*summary, "", *display.cost_table(verdict.objective.as_dict()), "", outcome, *breaches])
    raise Exit(0 if verdict.feasible else 1)


def report(
    instance_path: InstancePath,
    plan_path: PlanPath,
    output: Annotated[
        Path, Option("--output", "-o", metavar="HTML", help="The page to write, or a .geojson file.")
    ],
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Write one self-contained page with the map, charts and tables; or GeoJSON."""
    from railga.files.outputs import Output, ensure_outputs
    from railga.files.recorded import read_run
    from railga.files.writing import report_text
    from railga.system.files import write_whole

    instance = read_instance(instance_path, overrides, decimal, encoding)
    plan = railga.read_plan(plan_path, instance=instance, decimal=decimal, encoding=encoding)
    ensure_outputs([Output(output, "file")], instance, plans=[plan_path])
    verdict = railga.check(instance, plan)
    run = read_run(plan_path, verdict.objective.total) if verdict.feasible else {}
    if overrides:
        # It was proved for other rules or prices.
        run.pop("bound", None)
    write_whole(output, report_text(output, instance, plan, run, instance_path.resolve().name))
    display.show(
        [
            f"Wrote {output}."
            + ("" if verdict.feasible else " The plan breaks rules, which `railga check` lists.")
        ]
    )
    raise Exit(0 if verdict.feasible else 1)


def compare(
    instance_path: InstancePath,
    before_path: Annotated[Path, Argument(metavar="PLAN", help="The plan before.")],
    after_path: Annotated[Path, Argument(metavar="PLAN", help="The plan after.")],
    as_json: Json = False,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Say what changed between two plans, and what it costs."""
    from railga.api.comparing import Source, compared
    from railga.files.recorded import stated_total

    instance = read_instance(instance_path, overrides, decimal, encoding)
    paths = before_path, after_path
    plans = [railga.read_plan(path, instance=instance, decimal=decimal, encoding=encoding) for path in paths]
    comparison = compared(instance, plans, [Source(str(path), stated_total(path)) for path in paths])
    if as_json:
        print(json.dumps(comparison.as_dict(), indent=2))
        return
    counts = Counter(f"{change.kind}s {change.how}" for change in comparison.changes)
    lines = [*display.warning_lines(comparison.warnings), *[""] * bool(comparison.warnings)]
    lines += [f"{what.capitalize()}: {count:,}" for what, count in counts.items()] or ["No changes."]
    for change in comparison.changes[:MOST_CHANGES_SHOWN]:
        lines += ["", f"{change.kind} {change.id} {change.how}"]
        lines += [
            f"  {when} {text}" for when, text in (("was", change.before), ("now", change.after)) if text
        ]
    if len(comparison.changes) > MOST_CHANGES_SHOWN:
        lines += ["", f"... and {len(comparison.changes) - MOST_CHANGES_SHOWN:,} more; --json lists all"]
    display.show([*lines, "", *display.difference_table(comparison)])
