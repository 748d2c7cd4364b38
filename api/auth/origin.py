"""Tells a request that another site's page made from one by our own page, a person or a script."""

from starlette.datastructures import Headers
from starlette.types import Scope

from acquisition.base.errors import UntrustedError


def require_own_origin(scope: Scope) -> None:
    """Browsers set both headers and no page can forge them. A script sends neither, and passes."""
    headers = Headers(scope=scope)
    own = f"{scope['scheme']}://{headers.get('host', '')}".lower()
    if any(origin.lower() != own for origin in headers.getlist("origin")):
        raise _foreign("Origin")
    # Images and links carry no Origin. "same-site" is refused too: it includes other ports of this host.
    if headers.get("sec-fetch-site", "none") not in ("same-origin", "none") and not _opens_page(scope):
        raise _foreign("Sec-Fetch-Site")


def _opens_page(scope: Scope) -> bool:
    """A link elsewhere may lead to the page, but never into the API or a frame."""
    return (
        scope["method"] == "GET"
        and Headers(scope=scope).get("sec-fetch-dest") == "document"
        and (scope["path"] in ("/", "/docs") or scope["path"].startswith("/static/"))
    )


def _foreign(header: str) -> UntrustedError:
    return UntrustedError(
        header,
        "another site's page may not use this service; open Tankside's own page",
        "其他网站的页面不能使用本服务，请打开 Tankside 自己的页面",
    )
