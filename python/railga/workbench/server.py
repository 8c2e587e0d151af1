"""Opening a workbench, and serving it on this machine alone."""

import gc
import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from railga.api.solving import solve
from railga.errors import Fault, InputError, NoPlanError, refusal, warn
from railga.registry import problem_of
from railga.system.files import ensure_writable
from railga.tables import BaseInstance, BasePlan
from railga.workbench.app import application
from railga.workbench.desk import Desk
from railga.workbench.guard import HOST, Guard
from railga.workbench.saving import Files
from railga.workbench.workspace import Workspace

PROBLEMS = ("service-plan", "operating-plan", "train-design", "timetable")
#: Each version of a large plan makes half a million objects. Looking for cycles after each would delay every edit.
GC_THRESHOLD = 5_000_000


def require_served(instance: BaseInstance) -> None:
    if instance.problem not in PROBLEMS:
        remedy = f"it is for {', '.join(PROBLEMS)}; `railga report` shows any plan"
        raise InputError(Fault(message=f"the workbench does not take {instance.problem}", remedy=remedy))


def open_workspace(instance: BaseInstance, plan: BasePlan | None, files: Files) -> Workspace:
    def first_plan() -> BasePlan:
        try:
            found: BasePlan = solve(instance, iterations=0).plan
        except NoPlanError as error:
            warn(f"there is no quick first plan, so this one is empty, and Optimise may find one: {error}")
            return problem_of(instance).plan_type()
        return found

    if not files.folder.is_dir():
        raise refusal(files.folder, "is not a folder", "give one that is there in --folder")
    try:
        ensure_writable(files.journal)
    except InputError as error:
        raise InputError(f"{error}; the edits are kept there, so give another --folder") from None
    return Workspace(instance, plan, files.journal, first_plan, files.source)


def serve(desk: Desk, title: str, port: int, *, opens_browser: bool, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C. `announce` takes the address, once requests are taken."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise refusal(
            f"port {port}", f"cannot be used: {reason}", "give another, or 0 for any free one"
        ) from None
    with listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = Guard(application(desk, token, title), port, token)
        config = uvicorn.Config(
            app,
            log_level="error",
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        announce(address := f"http://{HOST}:{port}/?token={token}")
        if opens_browser:
            threading.Thread(target=_open, args=(address,), daemon=True).start()
        gc.set_threshold(GC_THRESHOLD)
        try:
            uvicorn.Server(config).run([listener])
        finally:
            desk.close()


def _open(address: str) -> None:
    with suppress(webbrowser.Error):
        webbrowser.open(address)
