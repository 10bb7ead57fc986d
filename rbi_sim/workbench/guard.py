"""Lets in only the browser that was given this start's token. It stands before every route."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
UPLOAD_MEGABYTES = 100
UPLOAD_BYTES = UPLOAD_MEGABYTES * 10**6
_ROOM_FOR_HEADERS = 10_000  # An upload's own, within its body.


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token
        self.hosts = {f"{name}:{port}" for name in (LOOPBACK, "localhost")}
        # Cookies are shared among ports, and two workbenches may be open.
        self.cookie = f"rbi-sim-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        request = HTTPConnection(scope)
        if refused := self._refusal(request):
            if scope["type"] == "websocket":
                return await send({"type": "websocket.close", "code": 1008})
            return await PlainTextResponse(*refused)(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self._headers(request))
            await send(message)

        return await self.app(scope, receive, send_with_headers)

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self.token.encode())

    def _refusal(self, request: HTTPConnection) -> tuple[str, int] | None:
        headers = request.headers
        if headers.get("host") not in self.hosts:
            return "This workbench answers only at its own address.", 403
        if headers.get("origin") not in (None, f"http://{headers['host']}"):
            return "This workbench answers only its own pages.", 403
        # A page on another port of this machine would have the cookie sent for it.
        own = headers.get("sec-fetch-site") in (None, "none", "same-origin")
        if not self._is_token(request.query_params.get("token")) and not (
            own and self._is_token(request.cookies.get(self.cookie))
        ):
            return "Open the address that rbi-sim serve printed, with its token.", 403
        if "transfer-encoding" in headers:
            return "A request must state its length.", 411
        if int(headers.get("content-length", 0)) > UPLOAD_BYTES + _ROOM_FOR_HEADERS:
            return f"A file may have at most {UPLOAD_MEGABYTES} MB.", 413
        return None

    def _headers(self, request: HTTPConnection) -> dict[str, str]:
        # Vue compiles its templates in the browser, which needs `unsafe-eval`.
        policy = (
            "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'; "
            f"connect-src 'self' ws://{request.headers['host']}; form-action 'self'"
        )
        found = {
            "content-security-policy": policy,
            "referrer-policy": "same-origin",
            "x-content-type-options": "nosniff",
        }
        if self._is_token(request.query_params.get("token")):
            found["set-cookie"] = f"{self.cookie}={self.token}; HttpOnly; SameSite=Strict; Path=/"
        return found
