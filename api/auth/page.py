"""Who may load the page. A stranger gets only as much of it as it takes to log in or to pair."""

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from api.auth.access import Access, Caller

PAIRING_PAGE = "/static/door/pair.html"
PAIRING_FILES = {("GET", PAIRING_PAGE), ("GET", "/static/door/pair.js")}


class PageAccess(Access):
    def admits(self, caller: Caller, request: Request) -> bool:
        if Caller.UNPAIRED in caller:
            return (request.method, request.scope["path"]) in PAIRING_FILES
        if Caller.LOGGED_OUT in caller:
            return request.method in ("GET", "HEAD")
        return super().admits(caller, request)

    def answer_instead(self, caller: Caller, request: Request) -> Response | None:
        if Caller.UNPAIRED in caller and (request.method, request.scope["path"]) == ("GET", "/"):
            return RedirectResponse(PAIRING_PAGE, 303)
        return None
