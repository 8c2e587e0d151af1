"""The command `serve`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railga.cli import display
from railga.cli.options import Decimal, Encoding, InstancePath, Overrides, Refit, read_instance, read_plan
from railga.errors import Fault, InputError

NEEDED = ("starlette", "uvicorn", "itables")


def serve(
    instance_path: InstancePath,
    plan_path: Annotated[
        Path | None,
        Argument(metavar="[PLAN]", help="A plan or a plan book. Without one, a quick plan is made."),
    ] = None,
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 takes a free one.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    folder: Annotated[
        Path | None,
        Option(
            "--folder",
            metavar="FOLDER",
            help="Where edits are kept and plans saved. Default: beside the plan.",
        ),
    ] = None,
    overrides: Overrides = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    refit: Refit = False,
) -> None:
    """Edit a plan in the browser, and see at once what it costs."""
    if missing := [name for name in NEEDED if find_spec(name) is None]:
        remedy = 'install railga with its extra web, as by pip install ".[web]" in its folder'
        raise InputError(Fault(message=f"the workbench needs {', '.join(missing)}", remedy=remedy))
    from railga.workbench import notices, server
    from railga.workbench.desk import Desk
    from railga.workbench.saving import Files

    flags = [("--set", text) for text in overrides or ()] + [("--decimal", decimal), ("--encoding", encoding)]
    options = [word for flag, value in flags if value for word in (flag, value)]
    folder = folder or (plan_path or instance_path).resolve().parent
    files = Files(instance_path, plan_path, folder, options, refit)
    notices.listen()
    with notices.collected() as said:
        instance = read_instance(instance_path, overrides, decimal, encoding)
        server.require_served(instance)
        plan = read_plan(plan_path, instance, decimal, encoding, refit) if plan_path else None
        workspace = server.open_workspace(instance, plan, files)

    def announce(address: str) -> None:
        print(address, flush=True)
        for text in (
            *(f"warning: {text}" for text in said),
            f"Edits are kept in {files.journal}. Ctrl-C stops the server.",
        ):
            display.say(text)

    title = " with ".join(path.resolve().name for path in (instance_path, plan_path) if path)
    server.serve(Desk(workspace, files, said), title, port, opens_browser=not no_browser, announce=announce)
