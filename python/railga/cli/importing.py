"""The commands that make an instance from other files: `import` and `derive`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import railga
from railga import registry
from railga.cli import display
from railga.cli.instances import write_instance
from railga.cli.options import (
    Decimal,
    Encoding,
    InstancePath,
    Json,
    Overrides,
    Target,
    assignments,
    read_instance,
)
from railga.errors import InputError, refusal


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
) -> None:
    """Write the instance of the next stage of planning."""
    from railga.files.outputs import Output, ensure_outputs
    from railga.tables.base import origin_of
    from railga.tables.validation.parameters import with_decimal

    registry.find_stage(stage)
    instance = read_instance(instance_path, None, decimal, encoding)
    plan = (
        railga.read_plan(plan_path, instance=instance, decimal=decimal, encoding=encoding)
        if plan_path
        else None
    )
    inputs = [instance_path, plan_path, *origin_of(instance).files]
    ensure_outputs([Output(output, "instance")], None, inputs=inputs)
    parameters = with_decimal(assignments(overrides, "--set"), decimal)
    derived = railga.derive(stage, instance, plan, parameters=parameters)
    display.show([write_instance(derived, output, *inputs)])
