"""The commands that look at plans: `check`, `report`, `compare` and `suggest`."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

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
    Refit,
    Simulated,
    read_instance,
    read_plan,
)
from railga.errors import warn

MOST_CHANGES_SHOWN = 40
#: Of each kind.
CAUTIONS_SHOWN = 3
Subjects = list[str] | None


def check(
    instance_path: InstancePath,
    plan_path: PlanPath,
    as_json: Json = False,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    refit: Refit = False,
) -> None:
    """Score any plan, term by term, and list every broken rule."""
    from railga.api.plans import moved_ids_advice
    from railga.verdict import REFITTED

    instance = read_instance(instance_path, overrides, decimal, encoding)
    plan = read_plan(plan_path, instance, decimal, encoding, refit)
    problem = registry.find(instance.problem)
    evaluation = problem.to_show(instance, plan)
    verdict = problem.reviewed(evaluation, problem.judge(evaluation))
    said = list(filter(None, [moved_ids_advice(instance, plan)]))
    if as_json:
        print(json.dumps(verdict.as_dict() | ({"warnings": said} if said else {}), indent=2))
    else:
        summary = problem.summarise(evaluation)
        outcome = (
            "The plan keeps every rule." if verdict.feasible else f"Broken rules: {len(verdict.violations):,}"
        )
        breaches = [*(f"  {violation}" for violation in verdict.violations), *display.warning_lines(said)]
        if not refit and any(violation.rule in REFITTED for violation in verdict.violations):
            breaches.append(
                "If only the traffic or the times have changed, --refit works out the volumes and turns anew."
            )
        costs = display.cost_table(verdict.objective.as_dict())
        display.show(
            [*summary, *display.review_lines(verdict, CAUTIONS_SHOWN), "", *costs, "", outcome, *breaches]
        )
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
    refit: Refit = False,
    yard: Annotated[
        Subjects, Option(metavar="ID", help="A page to print for this yard instead; '*' for all.")
    ] = None,
    train: Annotated[Subjects, Option(metavar="ID", help="Likewise for a train.")] = None,
    shipment: Annotated[
        Subjects, Option(metavar="ID", help="Likewise for a shipment, block or trip.")
    ] = None,
) -> None:
    """Write one self-contained page with the map, charts and tables; or GeoJSON; or pages to print."""
    from railga.api.plans import moved_ids_advice
    from railga.files.outputs import Output, ensure_outputs
    from railga.files.recorded import read_run
    from railga.files.writing import report_text
    from railga.system.files import write_whole

    instance = read_instance(instance_path, overrides, decimal, encoding)
    plan = read_plan(plan_path, instance, decimal, encoding, refit)
    ensure_outputs([Output(output, "file")], instance, plans=[plan_path])
    verdict = registry.problem_of(instance).check(instance, plan)
    for advice in filter(None, [moved_ids_advice(instance, plan)]):
        warn(advice)
    run = read_run(plan_path, verdict.objective.total) if verdict.feasible else {}
    if overrides:
        # They were found for other rules or prices.
        run.pop("bound", None)
        run.pop("on_time", None)
    wanted = {"yard": yard or (), "train": train or (), "shipment": shipment or ()}
    write_whole(output, report_text(output, instance, plan, run, instance_path.resolve().name, wanted))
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
    after_path: Annotated[Path, Argument(metavar="PLAN", help="The plan after; or its own instance.")],
    last_path: Annotated[
        Path | None, Argument(metavar="[PLAN]", help="The plan after, where it has its own instance.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="HTML", help="Also write a page to print.")
    ] = None,
    as_json: Json = False,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    refit: Refit = False,
    simulate: Simulated = False,
) -> None:
    """Say what changed between two plans, or two scenarios of INSTANCE PLAN each, and what it costs."""
    from railga.api.comparing import Source, compared
    from railga.files.outputs import Output, ensure_outputs
    from railga.files.recorded import stated_total
    from railga.simulation.measuring import change_text

    places, paths = [instance_path, *[after_path] * bool(last_path)], [before_path, last_path or after_path]
    instances = [read_instance(path, overrides, decimal, encoding) for path in places]
    for instance in instances if output else ():
        ensure_outputs([Output(output or Path(), "file")], instance, plans=paths)
    plans = [read_plan(path, instances[-n], decimal, encoding, refit) for n, path in enumerate(paths)]
    names = [f"{path} on {places[n]}" if last_path else str(path) for n, path in enumerate(paths)]
    sources = [
        Source(name, None if refit else stated_total(path)) for name, path in zip(names, paths, strict=True)
    ]
    comparison = compared(instances, plans, sources, simulate=simulate)
    if output:
        railga.write_report(comparison, output)
    if as_json:
        print(json.dumps(comparison.as_dict(), indent=2))
        return
    lines = [*display.warning_lines(comparison.warnings), *[""] * bool(comparison.warnings)]
    if last_path:
        lines += ["The instances:", *_change_lines(comparison.inputs), "", "The plans:"]
    lines += [*_change_lines(comparison.changes), "", *display.figure_table(comparison)]
    on_time = ["", f"{change_text(comparison.on_time)}."] if comparison.on_time else []
    display.show([*lines, *display.difference_table(comparison), *on_time])


def _change_lines(changes: Sequence["railga.Change"]) -> list[str]:
    counts = Counter(
        f"{change.kind}{'es' if change.kind.endswith('s') else 's'} {change.how}" for change in changes
    )
    lines = [f"{what.capitalize()}: {count:,}" for what, count in counts.items()] or ["No changes."]
    for change in changes[:MOST_CHANGES_SHOWN]:
        lines += ["", f"{change.kind} {change.id} {change.how}"]
        lines += [
            f"  {when} {text}" for when, text in (("was", change.before), ("now", change.after)) if text
        ]
    if len(changes) > MOST_CHANGES_SHOWN:
        lines += ["", f"... and {len(changes) - MOST_CHANGES_SHOWN:,} more; --json lists all"]
    return lines


def suggest(
    instance_path: InstancePath,
    plan_path: PlanPath,
    count: Annotated[int, Option(metavar="N", help="How many, at most.")] = 10,
    as_json: Json = False,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FOLDER", help="For 1.json, 2.json, ...: the plan with each change."
        ),
    ] = None,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    refit: Refit = False,
    simulate: Simulated = False,
) -> None:
    """List the best small changes to a plan, each with what it saves."""
    from railga.files.suggestions import ensure_folder, write_suggestions
    from railga.simulation.measuring import change_text

    instance = read_instance(instance_path, overrides, decimal, encoding)
    plan = read_plan(plan_path, instance, decimal, encoding, refit)
    if output:
        ensure_folder(output, instance, plan_path)
    found = railga.suggest(instance, plan, count=count, simulate=simulate)
    if output:
        write_suggestions(output, instance, plan_path, [(each.plan, each.as_dict()) for each in found])
    if broken := len(registry.problem_of(instance).check(instance, plan).violations):
        warn(
            f"the plan breaks rules, which `railga check` lists: {broken:,}; a suggestion need not mend them"
        )
    if as_json:
        print(json.dumps({"suggestions": [each.as_dict() for each in found]}, indent=2))
        return
    lines = []
    for number, each in enumerate(found, 1):
        terms = ((term.replace("_", " "), saving) for term, saving in each.savings.items() if term != "total")
        lines += [
            f"{number}. {each.text}.",
            f"   Saved: {', '.join(f'{term} {saving:,.2f}' for term, saving in terms if round(saving, 2))}.",
            *([f"   {change_text(each.on_time)}."] if each.on_time else []),
        ]
    display.show(lines or ["No small change was found that saves anything."])
