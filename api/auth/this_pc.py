"""Tells the station's own PC from the network, and declares the routes that are for it alone."""

from ipaddress import ip_address
from typing import Annotated

from fastapi import Depends, Request
from starlette.types import Scope

from acquisition.base.errors import UntrustedError
from api.auth.access import Access, Caller, declares
from api.auth.refusals import ONLY_THIS_PC


def is_this_pc(scope: Scope) -> bool:
    """The PC's own listener is the plain one. What comes over TLS is a stranger's, whatever its address."""
    if scope["scheme"] != "http" or not scope.get("client"):
        return False
    try:
        return ip_address(scope["client"][0]).is_loopback
    except ValueError:
        # A socket's peer always has an address, so this is a caller within the process.
        return True


@declares(Access(Caller.THIS_PC))
async def require_this_pc(request: Request) -> bool:
    """Holds even where a program serves the app with no gate before it."""
    if not is_this_pc(request.scope):
        raise UntrustedError("", *ONLY_THIS_PC)
    return True


OnlyThisPc = Annotated[bool, Depends(require_this_pc)]
"""A parameter of this type declares its route to be for the PC alone."""
