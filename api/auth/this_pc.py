"""Who may use the field service: this PC, and paired tablets. Routes say here what is for the PC alone."""

from ipaddress import ip_address
from typing import Annotated

from fastapi import Depends, Request
from starlette.types import Scope

from acquisition.base.errors import UntrustedError


def is_this_pc(scope: Scope) -> bool:
    """The PC's own listener is the plain one. What comes over TLS is a stranger's, whatever its address."""
    if scope["scheme"] != "http" or not scope.get("client"):
        return False
    try:
        return ip_address(scope["client"][0]).is_loopback
    except ValueError:
        # A socket's peer always has an address, so this is a caller within the process.
        return True


async def require_this_pc(request: Request) -> bool:
    if not is_this_pc(request.scope):
        raise UntrustedError(
            "",
            "This can be done only on the station's own PC; open the page there.",
            "此操作只能在本站电脑上进行，请在该电脑上打开本页。",
        )
    return True


OnlyThisPc = Annotated[bool, Depends(require_this_pc)]
"""A route with a parameter of this type answers 403 to everyone else."""
