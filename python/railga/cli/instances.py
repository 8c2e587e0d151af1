"""The commands that make instance files: `convert`, `generate` and `schema`."""

import inspect
import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import railga
from railga import registry
from railga.cli import display
from railga.cli.options import (
    Decimal,
    Encoding,
    InstancePath,
    Overrides,
    ProblemName,
    Seed,
    Target,
    read_instance,
)

if TYPE_CHECKING:
    from railga.tables import BaseInstance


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
