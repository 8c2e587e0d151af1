"""The public interface as lines of text. After adding to it: `python -m tests.released.interface`."""

import inspect
from pathlib import Path

import typer
from pydantic import BaseModel

import railga
from railga import registry
from railga.cli.app import app

PINNED = Path(__file__).with_name("interface.txt")


def _arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        position = f" at {place}" if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
        default = "" if argument.default is argument.empty else f" = {argument.default!r}"
        yield f"{name}({argument.name}{position}{default})"


def _lines(name, item):
    yield name
    if inspect.ismodule(item):
        for member in item.__all__:
            yield from _lines(f"{name}.{member}", getattr(item, member))
    elif inspect.isclass(item) and issubclass(item, BaseModel):
        # The defaults of search settings may be tuned.
        yield from (f"{name}({field})" for field in item.model_fields)
    elif inspect.isclass(item):
        ours = [base for base in item.__mro__ if base.__module__.startswith("railga")]
        members = {member for base in ours for member in (*vars(base), *inspect.get_annotations(base))}
        yield from (f"{name}.{member}" for member in members if not member.startswith("_"))
        if inspect.isfunction(item.__init__):
            yield from _arguments(name, item)
    elif callable(item):
        yield from _arguments(name, item)


def current():
    lines = set(_lines("railga", railga))
    for name, command in typer.main.get_command(app).commands.items():
        for place, option in enumerate(command.params):
            flags = [flag for flag in option.opts if flag.startswith("-")] or [f"argument {place + 1}"]
            lines.update(f"$ railga {name} {flag}" for flag in flags)
    for problem in registry.names():
        lines.update(
            f"$ railga solve --method {method}, for {problem}" for method in registry.find(problem).methods
        )
    return lines


if __name__ == "__main__":
    # Lines are only ever added.
    PINNED.write_text(
        "".join(f"{line}\n" for line in sorted(current().union(PINNED.read_text().splitlines())))
    )
