"""Who may ask. Any page in the planner's browser can send requests to this machine, and so can its other users."""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The address has the token in its query. The page then puts it first in each path, so no cookie is needed."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token.encode()
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    def refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        if [host.lower() in self.hosts for host in headers.getlist("host")] != [True]:
            return "the request names another host"
        if any(origin.lower() != f"http://{headers['host'].lower()}" for origin in headers.getlist("origin")):
            return "the request comes from another site"
        given = [scope["path"].split("/")[1]] if scope["path"].startswith("/") else []
        given += parse_qs(scope["query_string"].decode("latin-1")).get("token", [])
        if not any(secrets.compare_digest(text.encode(errors="replace"), self.token) for text in given):
            return "the request lacks the token; open the whole address that `railga serve` has printed"
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "http":
            why = self.refusal(scope)
            await (self.app if why is None else JSONResponse({"error": why}, 403))(
                scope, receive, send_with_headers
            )
