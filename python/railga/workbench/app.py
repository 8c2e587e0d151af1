"""The web application: the page, its scripts and styles, and the desk's answers."""

import traceback
from collections.abc import Awaitable, Callable
from html import escape
from importlib.resources import files
from importlib.resources.abc import Traversable
from importlib.util import find_spec
from pathlib import Path
from typing import Any, get_type_hints

from pydantic import ValidationError
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from railga.errors import InputError
from railga.report.page import filled
from railga.workbench.desk import Desk, StaleError
from railga.workbench.notices import collected
from railga.workbench.saving import ExistsError

#: Of a request's body. The largest real one locks every train.
MOST_BYTES = 256 * 1024
LOOKS = ("setup", "status", "state", "preview", "picture", "item", "table", "choices", "comparison")
PAGES = ("comparison_page", "simulation_page")
CHANGES = (
    *("edit", "refit", "go", "change_railway", "copy", "show", "delete", "lock", "take", "save"),
    *("suggest", "optimise", "simulate", "stop"),
)
TYPES = {".js": "text/javascript", ".css": "text/css"}
Endpoint = Callable[[Request], Awaitable[Response]]


def assets() -> dict[str, Traversable]:
    """By name: the report's, the workbench's own, and DataTables as the package itables brings it."""
    tables = find_spec("itables")
    assert tables and tables.origin
    folders = (
        files("railga.report") / "assets",
        files("railga.workbench") / "assets",
        Path(tables.origin).parent / "html",
    )
    return {entry.name: entry for folder in folders for entry in folder.iterdir() if entry.is_file()}


async def _body(request: Request) -> bytes:
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != "application/json":
        raise HTTPException(415, "the request is not JSON, by its Content-Type")
    body, too_large = b"", HTTPException(413, f"the request is over {MOST_BYTES:,} bytes")
    if (length := request.headers.get("content-length", "")).isdecimal() and int(length) > MOST_BYTES:
        raise too_large
    try:
        async for chunk in request.stream():
            if len(body := body + chunk) > MOST_BYTES:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(400, "the request was cut short") from None
    return body


def _error(text: str, status: int, **more: object) -> Response:
    return JSONResponse({"error": text.encode(errors="replace").decode(), **more}, status)


def _answer(method: Callable[[Any], object], asked: object) -> Response:
    try:
        with collected() as said:
            answer = method(asked)
        if isinstance(answer, str):
            # The page has a policy of its own, for its one script.
            return HTMLResponse(answer, headers={"Content-Security-Policy": "frame-ancestors 'none'"})
        answer = answer | {"warnings": said} if isinstance(answer, dict) and said else answer
        return Response(to_json(answer, inf_nan_mode="null"), media_type="application/json")
    except InputError as error:
        kind = (
            "stale" if isinstance(error, StaleError) else "exists" if isinstance(error, ExistsError) else None
        )
        return _error(str(error), 409, kind=kind) if kind else _error(str(error), 400)
    except Exception as error:
        traceback.print_exc()
        return _error(f"a fault in railga itself, please report it: {error!r}", 500)


def _endpoint(method: Callable[[Any], object]) -> Endpoint:
    """The method's one argument says what a request must hold."""
    model = next(iter(get_type_hints(method).values()))

    async def endpoint(request: Request) -> Response:
        try:
            if request.method == "POST":
                asked = model.model_validate_json(await _body(request))
            else:
                asked = model.model_validate(dict(request.query_params), strict=False)
        except ValidationError as error:
            faults = (
                f"{'.'.join(map(str, each['loc'])) or 'the request'}: {each['msg']}"
                for each in error.errors()[:10]
            )
            return _error("\n".join(faults), 400)
        return await run_in_threadpool(_answer, method, asked)

    return endpoint


def application(desk: Desk, token: str, title: str) -> Starlette:
    known = assets()
    parts = {
        name.removesuffix(".html"): known[name].read_text("utf-8")
        for name in ("map.html", "finder.html", "diagrams.html")
    }
    page = filled(
        known["workbench.html"].read_text("utf-8"), {"title": escape(title), "root": f"/{token}", **parts}
    )

    async def home(_: Request) -> Response:
        return HTMLResponse(page)

    async def asset(request: Request) -> Response:
        if (name := request.path_params["name"]) not in known or Path(name).suffix not in TYPES:
            raise HTTPException(404)
        return Response(known[name].read_bytes(), media_type=TYPES[Path(name).suffix])

    async def failed(_: Request, error: Any) -> Response:
        return _error(error.detail, error.status_code)

    routes = [
        Route("/", home),
        Route(f"/{token}/assets/{{name}}", asset),
        *(Route(f"/{token}/{name}", _endpoint(getattr(desk, name))) for name in (*LOOKS, *PAGES)),
        *(Route(f"/{token}/{name}", _endpoint(getattr(desk, name)), methods=["POST"]) for name in CHANGES),
    ]
    return Starlette(routes=routes, exception_handlers={HTTPException: failed})
