"""The commands that make instance files: `import`, `derive`, `convert`, `generate` and `schema`."""

import inspect
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import railga
from railga import registry
from railga.cli import display
from railga.cli.options import (
    Decimal,
    Encoding,
    InstancePath,
    Json,
    Overrides,
    ProblemName,
    Refit,
    Seed,
    Target,
    assignments,
    read_instance,
    read_plan,
)
from railga.errors import InputError, refusal

if TYPE_CHECKING:
    from railga.tables import BaseInstance


def import_(
    paths: Annotated[
        list[Path], Argument(metavar="RECIPE", help="A TOML recipe; with --draft, your own files.")
    ],
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="TARGET", help="The instance to write; with --draft, the recipe."),
    ],
    draft: Annotated[bool, Option("--draft", help="Look at the files, and write a first recipe.")] = False,
    problem: Annotated[
        str | None,
        Option(metavar="NAME", help="The problem of a draft. Default: blocking, or timetable for trains."),
    ] = None,
    as_json: Json = False,
    overrides: Overrides = None,
) -> None:
    """Make an instance from your own exports and maps."""
    from railga.files.outputs import Output, ensure_outputs

    if draft:
        if as_json or overrides:
            raise InputError("--json and --set do not go with --draft")
        _draft(paths, problem, output)
        return
    if (
        len(paths) > 1
        or problem
        or paths[0].suffix.lower() in (".csv", ".xlsx", ".xls", ".ods", ".json", ".geojson")
    ):
        raise InputError(
            "import takes one recipe, which names its problem; to write one from your files, add --draft"
        )
    ensure_outputs([Output(output, "instance")], None, inputs=paths)
    imported = railga.import_recipe(paths[0], parameters=assignments(overrides, "--set"))
    wrote = write_instance(imported.instance, output)
    if as_json:
        print(json.dumps(imported.account.as_dict(), indent=2))
    else:
        display.show([str(imported.account), "", wrote])


def _draft(paths: list[Path], problem: str | None, output: Path) -> None:
    from railga.importing.draft import draft
    from railga.system.files import ensure_writable, write_whole

    if output.is_file():
        remedy = "a draft never replaces a file: remove it, or give another name"
        raise refusal(output, "exists", remedy)
    ensure_writable(output)
    text, guesses = draft(paths, None if problem is None else registry.find(problem), output)
    write_whole(output, text)
    display.show([*guesses, f"Wrote {output}. These are guesses: read and correct it before you import."])


def derive(
    stage: Annotated[str, Argument(metavar="STAGE", help=f"One of: {', '.join(registry.stages())}.")],
    instance_path: InstancePath,
    output: Target,
    plan_path: Annotated[Path | None, Argument(metavar="[PLAN]", help="The instance's plan.")] = None,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    refit: Refit = False,
) -> None:
    """Write the instance of the next stage of planning."""
    from railga.files.outputs import Output, ensure_outputs
    from railga.tables.base import origin_of
    from railga.tables.validation.parameters import with_decimal

    registry.find_stage(stage)
    instance = read_instance(instance_path, None, decimal, encoding)
    plan = read_plan(plan_path, instance, decimal, encoding, refit) if plan_path else None
    inputs = [instance_path, plan_path, *origin_of(instance).files]
    ensure_outputs([Output(output, "instance")], None, inputs=inputs)
    parameters = with_decimal(assignments(overrides, "--set"), decimal)
    derived = railga.derive(stage, instance, plan, parameters=parameters)
    display.show([write_instance(derived, output, *inputs)])


def convert(
    instance_path: InstancePath,
    output: Target,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
) -> None:
    """Write an instance in another form."""
    instance = read_instance(instance_path, overrides, decimal, encoding)
    display.show([write_instance(instance, output, instance_path)])


def generate(
    problem: ProblemName,
    output: Target,
    tightness: Annotated[float | None, Option(metavar="X", help="Above 1, capacity is scarce.")] = None,
    seed: Seed = 0,
    rules: Annotated[
        bool, Option("--rules", help="With a railway's own rules, such as classes of traffic.")
    ] = False,
    **sizes: int | None,
) -> None:
    """Write a seeded, realistic instance; also the template to fill in."""
    given = {
        name: n
        for name, n in {**sizes, "tightness": tightness, "rules": rules or None}.items()
        if n is not None
    }
    display.show([write_instance(railga.generate(problem, seed=seed, **given), output)])


def _offer_sizes(command: Any) -> None:
    """Turns `**sizes` into an option for each size in the registry."""
    *own, _ = inspect.signature(command).parameters.values()
    for size, problems in registry.sizes().items():
        hint = Annotated[int | None, Option(metavar="N", help=f"How many {size}, for {', '.join(problems)}.")]
        own.append(inspect.Parameter(size, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=hint))
    command.__signature__ = inspect.Signature(own)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own}


_offer_sizes(generate)


def schema(
    problem: ProblemName,
    plan: Annotated[bool, Option("--plan", help="That of the plan, not the instance.")] = False,
) -> None:
    """Print the JSON Schema of a problem's files."""
    from railga.tables.forms.json_schema import json_schema

    found = registry.find(problem)
    declared, what = (found.plan_type, "plan") if plan else (found.instance_type, "instance")
    print(json.dumps(json_schema(declared, f"railga {found.name} {what}"), indent=2))


def write_instance(instance: "BaseInstance", output: Path, *inputs: Path | None) -> str:
    """Returns the line that says so."""
    from railga.files.outputs import Output, ensure_outputs
    from railga.files.writing import write_unasked

    ensure_outputs([Output(output, "instance")], instance, inputs=inputs)
    write_unasked(instance, output)
    counts = ", ".join(f"{len(rows):,} {name.replace('_', ' ')}" for name, rows in instance.tables().items())
    return f"Wrote {output}: {counts}."
