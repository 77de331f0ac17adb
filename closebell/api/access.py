"""Who may use the control port, and how much a request may hold."""

import hmac
import ipaddress
from urllib.parse import urlsplit

from starlette.requests import ClientDisconnect, HTTPConnection
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_OPEN_PATHS = ("/healthz", "/api/v1/healthz")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Guard:
    """With no token the port is on loopback, and the only threat is a page in a browser."""

    def __init__(self, app: ASGIApp, token: str | None, max_body: int) -> None:
        self._app = app
        self._token = token
        self._max_body = max_body

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer: ASGIApp | None = self._check(HTTPConnection(scope))
        try:
            body = None if answer else await self._read_body(scope, receive)
        except ClientDisconnect:
            return  # half a request must not be acted on as if it were whole
        if answer is None and body is None:
            answer = _refusal(413, f"a request may be at most {self._max_body} bytes")
        unread: list[Message] = [{"type": "http.request", "body": body or b""}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        await (answer or self._app)(scope, replay, send)

    def _check(self, request: HTTPConnection) -> Response | None:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if origin is not None and origin.partition("://")[2].lower() != host.lower():
            return _refusal(403, "the request's Origin is another site; only the console may call")
        if request.headers.get("sec-fetch-site") == "cross-site" and request.scope["path"] != "/":
            return _refusal(403, "the request comes from another site's page")
        if self._token is None:
            return None if is_loopback(_hostname(host)) else _refusal(403, _FOREIGN_HOST)
        return None if request.scope["path"] in _OPEN_PATHS else self._check_token(request, host)

    def _check_token(self, request: HTTPConnection, host: str) -> Response | None:
        # Cookies ignore ports, so venues side by side each need their own name.
        cookie = f"closebell_{''.join(filter(str.isalnum, host))}"
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        in_address = request.query_params.get("token") if request.scope["path"] == "/" else None
        if in_address and self._is_token(in_address):
            response = RedirectResponse("/", 303)  # takes the token out of the address bar
            response.set_cookie(cookie, in_address, httponly=True, samesite="lax")
            return response
        if self._is_token(
            bearer if scheme.lower() == "bearer" else request.cookies.get(cookie, "")
        ):
            return None
        refusal = _refusal(401, _NO_TOKEN)
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal

    def _is_token(self, given: str) -> bool:
        return hmac.compare_digest(
            given.strip().encode(errors="replace"), (self._token or "").encode()
        )

    async def _read_body(self, scope: Scope, receive: Receive) -> bytes | None:
        """None if it is too large."""
        if int(HTTPConnection(scope).headers.get("content-length", 0)) > self._max_body:
            return None
        body = bytearray()
        while len(body) <= self._max_body:
            message = await receive()
            if message["type"] == "http.disconnect":
                raise ClientDisconnect
            body += message.get("body", b"")
            if not message.get("more_body"):
                break
        return bytes(body) if len(body) <= self._max_body else None


_FOREIGN_HOST = "the request's Host is not this machine; use 127.0.0.1 or localhost"
_NO_TOKEN = (
    "this venue needs its token: send 'Authorization: Bearer TOKEN', or open /?token=TOKEN."
    " It is CLOSEBELL_TOKEN, or the file 'token' in the data folder"
)


def _hostname(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


def _refusal(status: int, detail: str) -> Response:
    return JSONResponse({"detail": detail}, status)
