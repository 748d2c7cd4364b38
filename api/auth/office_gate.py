"""The office's door. It lets a route in only if it is listed here, so a new field route is shut by
default.
"""

import re
from collections.abc import Iterable
from typing import Annotated

from fastapi import Depends, Request, Response
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute
from starlette.routing import compile_path
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acquisition.base.errors import UntrustedError
from acquisition.office.office import Office
from api.auth.origin import require_own_origin
from api.http.problems import problem_response
from api.routes.office import sync as sync_routes
from calc.messages import InputError

# The prefix makes a browser keep it for this host and for HTTPS alone.
COOKIE = "__Host-tankside-office"
_API = "/api/v1"

_Routes = list[tuple[str, re.Pattern[str]]]


def _routes(**paths_by_method: Iterable[str]) -> _Routes:
    return [(method, compile_path(path)[0]) for method, paths in paths_by_method.items() for path in paths]


def _in_api(paths: str) -> list[str]:
    return [_API + path for path in paths.split()]


_PAGE = ("/", "/static/{file:path}")
_OPEN = _routes(GET=_PAGE, HEAD=_PAGE, POST=_in_api("/office/login"))
# Stations prove themselves to these.
_OPEN += [
    (method, compile_path(_API + route.path)[0])
    for route in sync_routes.router.routes
    if isinstance(route, APIRoute)
    for method in route.methods or ()
]
_FOR_USERS = _routes(
    GET=_in_api(
        "/health /events /vocabulary /job-kinds /laboratory /due /files/{sha256} /office/{any:path} "
        "/jobs/{id} "
        "/jobs/{id}/steps /jobs/{id}/steps/{key}/entries /jobs/{id}/shape /jobs/{id}/export "
        "/jobs/{id}/paperwork "
        "/jobs/{id}/drafts/{name}"
    ),
    POST=_in_api(
        "/office/{any:path} /laboratory /files /jobs/{id}/signatures /jobs/{id}/issues /calc/{kind} "
        "/calc/{kind}/table"
    ),
)
_FIELD_ONLY = UntrustedError(
    "", "An office does not do this; do it at a field station.", "办公室不能进行此操作，请在现场站点进行。"
)


def refusal(status: int, error: InputError, headers: dict[str, str] | None = None) -> Response:
    return problem_response(status, [error], headers)


class _SessionEndedError(Exception):
    pass


class Gate:
    def __init__(self, app: ASGIApp, office: Office) -> None:
        self._app, self._office = app, office

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        request = Request(scope)
        token = request.cookies.get(COOKIE, "")
        user = self._office.sessions.user_of(token)
        request.state.office, request.state.user = self._office, user.name if user else None
        if answer := self._own_answer(scope, logged_in=user is not None):
            return await answer(scope, receive, send)

        async def send_while_logged_in(message: Message) -> None:
            if message["type"] == "http.response.start":
                if scope["path"].startswith(_API):
                    message["headers"] = [*message.get("headers", ()), (b"cache-control", b"no-store")]
            elif scope["path"] == f"{_API}/events" and self._office.sessions.user_of(token) is None:
                raise _SessionEndedError
            await send(message)

        try:
            await self._app(scope, receive, send_while_logged_in)
        except* _SessionEndedError:
            await send({"type": "http.response.body", "body": b""})

    def _own_answer(self, scope: Scope, logged_in: bool) -> Response | None:
        try:
            require_own_origin(scope)
        except UntrustedError as error:
            return refusal(403, error)
        if _is_among(scope, _OPEN):
            return None
        if logged_in:
            return (
                None
                if _is_among(scope, _FOR_USERS) or not scope["path"].startswith(_API)
                else refusal(403, _FIELD_ONLY)
            )
        if (scope["method"], scope["path"]) == ("GET", f"{_API}/health"):
            return JSONResponse(
                {"status": "degraded" if self._office.station.log.fault else "ok", "role": "office"}
            )
        return refusal(401, InputError("", "Log in first.", "请先登录。"))


def _is_among(scope: Scope, routes: _Routes) -> bool:
    return any(method == scope["method"] and path.fullmatch(scope["path"]) for method, path in routes)


async def _office(request: Request) -> Office:
    office: Office = request.state.office
    return office


OfficeDep = Annotated[Office, Depends(_office)]


async def require_administrator(request: Request, office: OfficeDep) -> None:
    user = office.users.find(request.state.user)
    if user is None or not user.administrator:
        raise UntrustedError("", "Only an administrator may do this.", "只有管理员可以进行此操作。")


FOR_ADMINISTRATORS = [Depends(require_administrator)]
