"""The list of commands. Each reads its arguments, calls the Python interface and prints."""

from typing import Annotated

from typer import Exit, Option, Typer

import railga
from railga.cli import instances, plans, searches, simulation, sweeps, workbench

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


app.command()(searches.solve)
app.command()(plans.check)
app.command()(searches.bound)
app.command()(sweeps.sweep)
app.command()(plans.report)
app.command()(plans.compare)
app.command()(plans.suggest)
app.command()(simulation.simulate)
app.command()(workbench.serve)
app.command("import")(instances.import_)
app.command()(instances.derive)
app.command()(instances.convert)
app.command()(instances.generate)
app.command()(instances.schema)
