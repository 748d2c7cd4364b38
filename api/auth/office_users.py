"""What the office's routes ask for: the office itself, and an administrator."""

from typing import Annotated

from fastapi import Depends, Request

from acquisition.base.errors import UntrustedError
from acquisition.office.office import Office
from api.auth.access import Access, Caller, declares
from api.auth.refusals import ONLY_ADMINISTRATORS


async def _office(request: Request) -> Office:
    office: Office = request.state.office
    return office


OfficeDep = Annotated[Office, Depends(_office)]


@declares(Access(Caller.ADMINISTRATOR))
async def require_administrator(request: Request, office: OfficeDep) -> None:
    """Looks again once the body is in, since the user may have been changed meanwhile."""
    user = office.users.find(request.state.user)
    if user is None or not user.administrator:
        raise UntrustedError("", *ONLY_ADMINISTRATORS)


FOR_ADMINISTRATORS = [Depends(require_administrator)]
