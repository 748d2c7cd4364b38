"""Compresses the two large API answers that the first screen waits for."""

from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

# By name, so that no stream is ever held back in a buffer and no secret is compressed.
_PATHS = ("/api/v1/vocabulary", "/api/v1/job-kinds")


class CompressFirstAnswers:
    def __init__(self, app: ASGIApp) -> None:
        self._plain, self._compressing = app, GZipMiddleware(app)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._compressing if scope.get("path") in _PATHS else self._plain
        await app(scope, receive, send)
