"""The field page: static files that use the public REST API and nothing else.

docs/page-code.md explains the three addresses that each file has.
"""

import mimetypes
import re
from pathlib import Path

from fastapi import FastAPI, HTTPException, Request, Response

from api.web.first_answers import CompressFirstAnswers
from api.web.release import Content, Release, Releases

STATIC = Path(__file__).with_name("static")
_HEADERS = {
    # The browser itself then refuses other hosts, inline scripts and framing.
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Vary": "Accept-Encoding",
}
_FOR_GOOD = "max-age=31536000, immutable"
_IN_A_RELEASE = re.compile(r"(?P<release>[0-9a-f]{12})(?P<attempt>-[0-9]+)?/(?P<path>.+)")
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))", re.IGNORECASE)

# Windows' registry may call these text/plain, which browsers will not run.
mimetypes.add_type("text/javascript", ".js")
mimetypes.add_type("text/css", ".css")


def serve_page(app: FastAPI) -> None:
    releases = Releases(STATIC)
    app.add_middleware(CompressFirstAnswers)

    @app.get("/", include_in_schema=False)
    def page(request: Request) -> Response:
        return _at_plain_address(request, releases.latest(), "index.html")

    @app.api_route("/static/{address:path}", methods=["GET", "HEAD"], include_in_schema=False)
    def page_file(request: Request, address: str) -> Response:
        asked = _IN_A_RELEASE.fullmatch(address)
        if asked is None:
            # Only the page of 0.1.0 imports from there. Refused a module, it reloads itself.
            if request.headers.get("referer", "").endswith("/static/core/ui.js"):
                raise HTTPException(410)
            return _at_plain_address(request, releases.latest(), address)
        # A retry looks at the disk again, since someone may have mended the file.
        release = releases.latest() if asked["attempt"] else releases.named(asked["release"])
        if release.name != asked["release"]:
            raise HTTPException(410, headers={"Cache-Control": "no-store"})
        path = asked["path"]
        if asked["attempt"]:
            return _answer(request, path, _file_or_forward(release, path), "no-store")
        return _answer(request, path, _file(release, path), _FOR_GOOD)


def _at_plain_address(request: Request, release: Release, path: str) -> Response:
    answer = _answer(request, path, _file_or_forward(release, path), "no-cache")
    tag = f'W/"{release.name}"'
    if request.headers.get("if-none-match") == tag:
        answer = Response(status_code=304, headers=_HEADERS | {"Cache-Control": "no-cache"})
    answer.headers["ETag"] = tag
    return answer


def _file(release: Release, path: str) -> Content:
    if path not in release.files:
        raise HTTPException(404)
    return release.files[path]


def _file_or_forward(release: Release, path: str) -> Content:
    """A browser runs a module once for each address, and the frame's state must exist only once."""
    if path in release.frame:
        return Content(f'export * from "{release.folder}{path}";\n'.encode())
    return _file(release, path)


def _answer(request: Request, path: str, content: Content, caching: str) -> Response:
    body, headers = content.plain, _HEADERS | {"Cache-Control": caching}
    if _ACCEPTS_GZIP.search(request.headers.get("accept-encoding", "")) and len(content.gzipped) < len(body):
        body, headers["Content-Encoding"] = content.gzipped, "gzip"
    return Response(body, headers=headers, media_type=mimetypes.guess_type(path)[0] or "text/plain")
