"""Pairing and revoking tablets."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, Field, StringConstraints

from acquisition.base.errors import ConflictError
from acquisition.base.inputs import Input
from api.auth.access import Caller, allow
from api.auth.lan import Lan
from api.auth.page import PAIRING_PAGE
from api.auth.tablets import CODE_LIFE_S, Tablet, Tablets, new_secret, spent_code
from api.auth.this_pc import OnlyThisPc
from api.http.idempotency import WriteDep
from api.routes.readings import EntryView

# The longest that browsers keep a cookie.
COOKIE_LIFE_S = 400 * 86_400

router = APIRouter(prefix="/tablets", tags=["tablets"])


async def _tablets(request: Request) -> Tablets:
    tablets: Tablets = request.app.state.tablets
    return tablets


TabletsDep = Annotated[Tablets, Depends(_tablets)]


class TabletPage(BaseModel):
    lan: bool = Field(description="Whether the service was started with --lan")
    items: list[Tablet]


class NewTablet(Input):
    name: Annotated[
        str, StringConstraints(strip_whitespace=True, min_length=1, max_length=60, pattern=r"^[^\x00-\x1f]*$")
    ]


class PairingLink(BaseModel):
    url: str = Field(description="The code is in the fragment, which a browser sends to nobody")
    qr: str = Field(description="The URL as a QR code, in a data: URI")


class Invitation(BaseModel):
    code: str
    expires_in_s: int
    certificate_sha256: str
    links: list[PairingLink] = Field(description="One for each of this PC's addresses")


class PairingCode(Input):
    code: str = Field(max_length=100)


class Paired(BaseModel):
    id: str
    token: str = Field(description="For `Authorization: Bearer`. It is not shown again")


@router.get("")
def list_tablets(request: Request, tablets: TabletsDep, _: OnlyThisPc) -> TabletPage:
    return TabletPage(lan=request.app.state.lan is not None, items=tablets.all())


@router.post("/codes")
def invite_tablet(
    body: NewTablet, request: Request, tablets: TabletsDep, _: OnlyThisPc, write: WriteDep
) -> Invitation:
    """Stores nothing. Each new code, a retry's too, cancels the one before."""
    import segno

    lan: Lan | None = request.app.state.lan
    urls = lan.urls() if lan else []
    if lan is None or not urls:
        raise ConflictError(
            "",
            "No tablet can reach this PC; join a network or switch on its hotspot, and serve with --lan.",
            "平板无法连接本机，请接入网络或开启热点，并以 --lan 启动服务。",
        )
    code = tablets.offer(body.name)
    links = [f"{url}{PAIRING_PAGE}#{code}" for url in urls]
    return Invitation(
        code=code,
        expires_in_s=CODE_LIFE_S,
        certificate_sha256=lan.tls.sha256,
        links=[PairingLink(url=link, qr=segno.make_qr(link).png_data_uri(scale=6)) for link in links],
    )


@router.post("/pair", dependencies=allow(Caller.FIELD | Caller.UNPAIRED))
def pair_tablet(body: PairingCode, response: Response, tablets: TabletsDep, write: WriteDep) -> Paired:
    """Trades a code for a token, also set as a cookie. The token is not kept, so a retry needs a new code."""
    token = new_secret()
    entry = write.once(lambda author: tablets.pair(body.code, token, author))
    if tablets.holder_of(token) is None:
        raise spent_code()
    response.set_cookie(
        tablets.cookie_name, token, COOKIE_LIFE_S, secure=True, httponly=True, samesite="strict"
    )
    response.headers["Cache-Control"] = "no-store"
    return Paired(id=entry.subject, token=token)


@router.post("/{id}/revoke")
def revoke_tablet(id: str, tablets: TabletsDep, _: OnlyThisPc, write: WriteDep) -> EntryView:
    """Its token stops working and its event stream ends. What it stored stays."""
    return EntryView.of(write.once(lambda author: tablets.revoke(id, author)))
