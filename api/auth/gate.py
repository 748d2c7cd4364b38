"""The check that every request passes before any route sees it, so that a new route is covered unasked."""

import asyncio
import re
from contextlib import suppress

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acquisition.base.errors import StorageError, UntrustedError
from api.auth.origin import require_own_origin
from api.auth.tablets import Tablets
from api.auth.this_pc import is_this_pc
from api.http.problems import problem_response
from calc.messages import InputError

PAIRING_PAGE = "/static/door/pair.html"
OPEN_TO_UNPAIRED = {
    ("GET", PAIRING_PAGE),
    ("GET", "/static/door/pair.js"),
    ("POST", "/api/v1/tablets/pair"),
}
MAX_UNPAIRED_BODY_BYTES = 1000
REVOCATION_CHECK_S = 0.2

# Any other name may be a stranger's, pointed at this machine to make their page our origin (DNS rebinding).
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]+)?", re.IGNORECASE)
_NUMERIC_HOST = re.compile(r"([0-9]{1,3}(\.[0-9]{1,3}){3}|localhost)(:[0-9]+)?", re.IGNORECASE)


class Door:
    def __init__(self, app: ASGIApp, tablets: Tablets) -> None:
        self._app, self._tablets = app, tablets

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, local = Request(scope), is_this_pc(scope)
        try:
            _require_host(request, _LOOPBACK_HOST if local else _NUMERIC_HOST)
            require_own_origin(scope)
            token = None if local else self._valid_token(request)
        except (UntrustedError, StorageError) as refusal:
            status = 403 if isinstance(refusal, UntrustedError) else 503
            await problem_response(status, [refusal])(scope, receive, send)
            return
        if token:
            await self._serve_until_revoked(token, scope, receive, send)
        elif local or _is_pairing(request):
            await self._app(scope, receive, send)
        else:
            await _unpaired(request)(scope, receive, send)

    def _valid_token(self, request: Request) -> str | None:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            token = request.cookies.get(self._tablets.cookie_name, "")
        return token if self._tablets.holder_of(token) else None

    async def _serve_until_revoked(self, token: str, scope: Scope, receive: Receive, send: Send) -> None:
        """Only an event stream is cut.

        A write is never stopped half way, nor a download passed off as whole.
        """
        streaming = False

        def cut_off() -> bool:
            return streaming and self._tablets.holder_of(token) is None

        async def receive_while_paired() -> Message:
            message = await receive()
            # A body held back until after the revocation must not be stored.
            return message if self._tablets.holder_of(token) else {"type": "http.disconnect"}

        async def send_while_paired(message: Message) -> None:
            nonlocal streaming
            if message["type"] == "http.response.start":
                streaming = (
                    dict(message["headers"]).get(b"content-type", b"").startswith(b"text/event-stream")
                )
            elif not message.get("more_body"):
                streaming = False
            elif cut_off():
                return
            await send(message)

        serving = asyncio.ensure_future(self._app(scope, receive_while_paired, send_while_paired))
        try:
            while not serving.done() and not cut_off():
                await asyncio.wait([serving], timeout=REVOCATION_CHECK_S)
        finally:
            serving.cancel()
        with suppress(asyncio.CancelledError):
            await serving
        if cut_off():
            await send({"type": "http.response.body"})


def _require_host(request: Request, allowed: re.Pattern[str]) -> None:
    if not allowed.fullmatch(request.headers.get("host", "")):
        raise UntrustedError(
            "Host",
            "is not this service's address; use 127.0.0.1 on the PC, and the QR code's address on a tablet",
            "不是本服务的地址；电脑上请用 127.0.0.1，平板上请用二维码中的地址",
        )


def _is_pairing(request: Request) -> bool:
    """A stranger may not fill the memory with a large body."""
    length = request.headers.get("content-length", "0")
    small = length.isdecimal() and int(length) <= MAX_UNPAIRED_BODY_BYTES
    known_size = "transfer-encoding" not in request.headers
    return (request.method, request.scope["path"]) in OPEN_TO_UNPAIRED and small and known_size


def _unpaired(request: Request) -> Response:
    if (request.method, request.scope["path"]) == ("GET", "/"):
        return RedirectResponse(PAIRING_PAGE, 303)
    refusal = InputError(
        "",
        "This tablet is not paired, or was revoked; scan a new QR code on the station's PC.",
        "此平板未配对或已被撤销，请扫描本站电脑上新生成的二维码。",
    )
    return problem_response(401, [refusal], {"WWW-Authenticate": "Bearer"})
