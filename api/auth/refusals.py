"""What the gate tells a caller whom a route is not for."""

from fastapi import Response

from acquisition.base.errors import UntrustedError
from api.auth.access import Caller
from api.http.problems import refusal
from calc.messages import InputError, Text

NOT_PAIRED = Text(
    "This tablet is not paired, or was revoked; scan a new QR code on the station's PC.",
    "此平板未配对或已被吊销，请扫描本站电脑上新生成的二维码。",
)
NOT_LOGGED_IN = Text("Log in first.", "请先登录。")
ONLY_THIS_PC = Text(
    "This can be done only on the station's own PC; open the page there.",
    "此操作只能在本站电脑上进行，请在该电脑上打开本页。",
)
ONLY_ADMINISTRATORS = Text("Only an administrator may do this.", "只有管理员可以进行此操作。")
ONLY_STATIONS = Text("Only an enrolled station may ask this.", "仅限已注册的站点访问。")
ONLY_FIELD = Text(
    "An office does not do this; do it at a field station.", "办公室不能进行此操作，请在现场站点进行。"
)
ONLY_OFFICE = Text(
    "A field station does not do this; do it at the office.", "现场站点不能进行此操作，请在办公室进行。"
)
NO_STORE = {"Cache-Control": "no-store"}


def refuse(caller: Caller, allowed: Caller) -> Response:
    if Caller.UNPAIRED in caller:
        return refusal(401, InputError("", *NOT_PAIRED), {"WWW-Authenticate": "Bearer"})
    if caller & Caller.FIELD:
        return _forbidden(ONLY_THIS_PC if Caller.THIS_PC in allowed else ONLY_OFFICE)
    if Caller.SIGNING_STATION in allowed:
        return _forbidden(ONLY_STATIONS, NO_STORE)
    if Caller.LOGGED_OUT in caller:
        return refusal(401, InputError("", *NOT_LOGGED_IN))
    if Caller.ADMINISTRATOR in allowed:
        return _forbidden(ONLY_ADMINISTRATORS, NO_STORE)
    return _forbidden(ONLY_FIELD)


def _forbidden(why: Text, headers: dict[str, str] | None = None) -> Response:
    return refusal(403, UntrustedError("", *why), headers)
