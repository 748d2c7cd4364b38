"""Tells a request that another site's page made from one by our own page, a person or a script."""

import re

from starlette.datastructures import Headers
from starlette.types import Scope

from acquisition.base.errors import UntrustedError

# Any other name may be a stranger's, pointed at this machine to make their page our origin (DNS rebinding).
_LOOPBACK_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]+)?", re.IGNORECASE)
_NUMERIC_HOST = re.compile(r"([0-9]{1,3}(\.[0-9]{1,3}){3}|localhost)(:[0-9]+)?", re.IGNORECASE)


def require_own_host(scope: Scope, from_this_pc: bool) -> None:
    """For a station. An office may go by any name."""
    allowed = _LOOPBACK_HOST if from_this_pc else _NUMERIC_HOST
    if not allowed.fullmatch(Headers(scope=scope).get("host", "")):
        raise UntrustedError(
            "Host",
            "is not this service's address; use 127.0.0.1 on the PC, and the QR code's address on a tablet",
            "不是本服务的地址；电脑上请用 127.0.0.1，平板上请用二维码中的地址",
        )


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
