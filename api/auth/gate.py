"""The check that every request passes before its body is read: who calls, and is the route for them?"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from fastapi import Request, Response
from fastapi.routing import iter_route_contexts
from starlette.routing import Match
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from acquisition.base.errors import StorageError, UntrustedError
from acquisition.sync.protocol import STATION_HEADER
from api.auth.access import Access, Caller, declarations_of
from api.auth.origin import require_own_host, require_own_origin
from api.auth.refusals import refuse
from api.auth.revocation import receive_while, serve_while
from api.auth.tablets import Tablets
from api.auth.this_pc import is_this_pc
from api.http.problems import refusal

if TYPE_CHECKING:
    from acquisition.office.office import Office

API = "/api/v1"
# The prefix makes a browser keep it for this host and for HTTPS alone.
COOKIE = "__Host-tankside-office"
MAX_UNPAIRED_BODY_BYTES = 1000

# Routers written for 0.1.0 declare nothing. They serve a station, and are shut to everyone else.
_UNDECLARED = Access(Caller.FIELD)

# The caller, and for one who can be revoked or logged out, whether that has not happened yet.
_Identity = tuple[Caller, Callable[[], bool] | None]


class Gate:
    """`known` is a station's paired tablets, or the office with its users."""

    def __init__(self, app: ASGIApp, known: "Tablets | Office") -> None:
        self._app, self._known = app, known

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request, known = Request(scope), self._known
        try:
            caller, still_valid = (
                _at_station(request, known) if isinstance(known, Tablets) else _at_office(request, known)
            )
        except (UntrustedError, StorageError) as error:
            status = 403 if isinstance(error, UntrustedError) else 503
            return await refusal(status, error)(scope, receive, send)
        if answer := self._turn_away(caller, request):
            return await answer(scope, receive, send)
        if not isinstance(known, Tablets) and scope["path"].startswith(API):
            send = _uncached(send)
        if still_valid is None:
            return await self._app(scope, receive, send)
        if caller is Caller.TABLET:
            receive = receive_while(still_valid, receive)
        return await serve_while(still_valid, self._app, scope, receive, send)

    def _turn_away(self, caller: Caller, request: Request) -> Response | None:
        for access in self._declared(request.scope):
            if not access.admits(caller, request):
                return access.answer_instead(caller, request) or refuse(caller, access.callers)
        if caller is Caller.UNPAIRED and not _is_small(request):
            return refuse(caller, Caller.FIELD)
        return None

    def _declared(self, scope: Scope) -> list[Access]:
        """Of the route that the router will choose: the first that matches both path and method."""
        at_address = None
        for route in iter_route_contexts(getattr(scope.get("app", self._app), "routes", ())):
            match, _ = route.matches(scope)
            if match is Match.FULL:
                return declarations_of(route) or [_UNDECLARED]
            if match is Match.PARTIAL:
                at_address = at_address or getattr(route.original_route, "access", None)
        return [at_address or _without_route(scope)]


def _at_station(request: Request, tablets: Tablets) -> _Identity:
    local = is_this_pc(request.scope)
    require_own_host(request.scope, local)
    require_own_origin(request.scope)
    if local:
        return Caller.THIS_PC, None
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        token = request.cookies.get(tablets.cookie_name, "")
    if tablets.holder_of(token) is None:
        return Caller.UNPAIRED, None
    return Caller.TABLET, lambda: tablets.holder_of(token) is not None


def _at_office(request: Request, office: "Office") -> _Identity:
    require_own_origin(request.scope)
    token = request.cookies.get(COOKIE, "")
    user = office.sessions.user_of(token)
    request.state.office, request.state.user = office, user.name if user else None
    # Only a claim so far. The signature covers the body, so `SignedCall` proves it once that is in.
    signing = Caller.SIGNING_STATION if request.headers.get(STATION_HEADER) else Caller(0)
    if user is None:
        return Caller.LOGGED_OUT | signing, None
    role = Caller.ADMINISTRATOR if user.administrator else Caller.OFFICE_USER
    return role | signing, lambda: office.sessions.user_of(token) is not None


def _without_route(scope: Scope) -> Access:
    """Who is told 404 or 405. To an office user, the API beyond the office's own part is the field's."""
    path = scope["path"]
    offices_own = path.startswith(f"{API}/office/") and scope["method"] in ("GET", "POST")
    return Access(Caller.FIELD | Caller.OFFICE if offices_own or not path.startswith(API) else Caller.FIELD)


def _is_small(request: Request) -> bool:
    """A stranger may not fill the memory with a large body."""
    length = request.headers.get("content-length", "0")
    known_size = "transfer-encoding" not in request.headers
    return known_size and length.isdecimal() and int(length) <= MAX_UNPAIRED_BODY_BYTES


def _uncached(send: Send) -> Send:
    async def send_uncached(message: Message) -> None:
        if message["type"] == "http.response.start":
            message["headers"] = [*message.get("headers", ()), (b"cache-control", b"no-store")]
        await send(message)

    return send_uncached
