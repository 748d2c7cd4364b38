"""Leica total stations over ASCII GeoCOM. Rests on third-party clients and one capture, not on the manual."""

import math
import re
import time

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause, ReadError
from firmware_bridge.drivers.driver import NoAnswerError, garbled, silence
from firmware_bridge.drivers.text_line import TextLineDriver, finished_lines
from firmware_bridge.protocols.shots import NO_VALUES, QUANTITIES, OldDistanceCheck, implausible
from firmware_bridge.transport.link import Link

_DO_MEASURE, _GET_SIMPLE_MEASUREMENT, _GET_SERIAL_NUMBER = 2008, 2108, 5003
_MEASURE, _CLEAR, _AUTOMATIC_TILT = 1, 3, 1
_LONGEST_REPLY_BYTES = 96
# The instrument must give up before we do, so that it can say why.
_SHARE_OF_TIMEOUT_FOR_SHOT = 0.8
_NUMBER = re.compile(rb"[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?")

_ANGLES_ONLY = (
    "no_distance",
    "angles only, no distance; aim at a clean surface and check the target type",
    "只测得角度，未测得距离，请照准清洁表面并检查目标类型（免棱镜）",
)
_NO_ECHO = (
    "no_distance",
    "no distance; aim at a clean, dry surface and check the target type",
    "未测得距离，请照准清洁干燥的表面并检查目标类型（免棱镜）",
)
_BUSY = ("instrument_error", "it is busy; measure again", "仪器正忙，请重新测量")
_NOT_LEVEL = ("instrument_error", "no angle or tilt; level it again", "角度或倾斜测量失败，请重新整平")
_POWER = ("instrument_error", "power fault; change the battery", "电源异常，请更换电池")
_OFF = ("instrument_error", "it is asleep or off; switch it on", "仪器处于休眠或关机状态，请开机")
_UNSUPPORTED = (
    "instrument_error",
    "the command is not available; check the model and its GeoCOM licence",
    "仪器不支持该命令，请检查型号及 GeoCOM 许可",
)
_LINE = (
    "instrument_error",
    "request not understood; check the line settings",
    "命令无法识别，请检查通信参数",
)
_UNLISTED = ("instrument_error", "see its manual", "请查阅说明书")
_CODES = {
    5: _UNSUPPORTED,
    6: ("instrument_error", "the shot timed out; aim again", "测量超时，请重新照准"),
    12: _OFF,
    13: _BUSY,
    16: _POWER,
    18: _POWER,
    22: _NOT_LEVEL,
    27: _UNSUPPORTED,
    1283: (
        "accuracy_warning",
        "the shot is not fully corrected; level the instrument and measure again",
        "测量值未经完全改正（如倾斜补偿），请整平后重新测量",
    ),
    1284: (
        "accuracy_warning",
        "accuracy is not assured; let the instrument settle and measure again",
        "测量精度无法保证，请待仪器稳定后重新测量",
    ),
    1285: _ANGLES_ONLY,
    1288: _ANGLES_ONLY,
    1289: _ANGLES_ONLY,
    1290: _NOT_LEVEL,
    1291: ("instrument_error", "wrong ppm or mm setting; correct it", "测距的 ppm 或加常数设置有误，请更正"),
    1292: _NO_ECHO,
    1293: _BUSY,
    1294: _NO_ECHO,
    3078: _LINE,
    3080: _LINE,
    3081: _UNSUPPORTED,
    3108: _OFF,
    3109: _OFF,
}
_NOT_A_NUMBER = Cause(
    "not_a_number",
    "The total station's measurement is not three numbers; check the cable and measure again",
    "全站仪返回的测量值不是三个有效数字，请检查线缆后重新测量",
)


class GeoCom(TextLineDriver):
    """Shoots where the telescope points, with the target type and program set on the instrument."""

    title = ("Leica total station (GeoCOM)", "徕卡全站仪 (GeoCOM)")
    quantities = QUANTITIES
    answer = re.compile(rb"%R1P,(?P<comm>\d{1,5}),(?P<id>\d{1,5}):(?P<code>\d{1,5})?(?:,(?P<values>.*))?")

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(9600, 8, "N", 1), timeout_s=15.0, unit=0)
        self._old_distance = OldDistanceCheck()

    def serial_number(self, link: Link) -> str | None:
        reply = self._call(link, _GET_SERIAL_NUMBER)
        if refusal := _refusal(reply):
            if _CODES.get(_return_code(reply) or 0) is _UNSUPPORTED:
                return None
            raise ReadError(refusal.code, refusal.message, refusal.message_zh)
        if not (number := reply["values"] or b"").isdigit():
            raise garbled()
        return number.decode()

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        refusal = _refusal(answer)
        fields = answer["values"].split(b",") if answer["values"] else []
        if len(fields) < len(self.quantities):
            return {}, refusal or NO_VALUES
        if len(fields) > len(self.quantities) or not all(map(_NUMBER.fullmatch, fields)):
            return {}, refusal or _NOT_A_NUMBER
        hz_rad, zenith_rad, distance_m = map(float, fields)
        shot = {
            "hz_deg": math.degrees(hz_rad),
            "zenith_deg": math.degrees(zenith_rad),
            "distance_mm": distance_m * 1000,
        }
        if not all(map(math.isfinite, shot.values())):
            return {}, refusal or _NOT_A_NUMBER
        if refusal and refusal.code != "accuracy_warning":
            # Whatever stands in the distance field was not measured now.
            del shot["distance_mm"]
            return shot, refusal
        return shot, refusal or implausible(shot)

    def _measure(self, link: Link) -> tuple[dict[str, float], Cause | None]:
        # Fetching does not fire the EDM, and hands back the last distance unless that was cleared.
        for command in (_CLEAR, _MEASURE):
            if refusal := _refusal(self._call(link, _DO_MEASURE, command, _AUTOMATIC_TILT)):
                return {}, refusal
        wait_ms = round(self.timeout_s * _SHARE_OF_TIMEOUT_FOR_SHOT * 1000)
        shot, cause = self.decode(self._call(link, _GET_SIMPLE_MEASUREMENT, wait_ms, _AUTOMATIC_TILT))
        old = self._old_distance.doubt(shot)
        return shot, cause or old

    def _call(self, link: Link, rpc: int, *parameters: int) -> re.Match[bytes]:
        transaction = link.next_transaction_id()
        # The leading LF empties the instrument's input of any noise.
        request = b"\n%%R1Q,%d,%d:%b\r\n" % (rpc, transaction, b",".join(b"%d" % p for p in parameters))
        link.clear()
        link.send(request)
        wire_s = (len(request) + _LONGEST_REPLY_BYTES) * link.line.character_s
        deadline = time.perf_counter() + self.timeout_s + wire_s
        received = b""
        while chunk := link.receive(deadline):
            received += chunk
            for reply in self._answers(received):
                if int(reply["id"]) == transaction:
                    return reply
        raise self._unanswered(received.replace(request.strip(), b""))

    def _unanswered(self, received: bytes) -> ReadError:
        if self._answers(received):
            return NoAnswerError(
                "wrong_reply",
                "The total station answered another request, not this one; measure again, "
                "and lengthen the wait for a reply if it keeps happening",
                "全站仪的应答不属于本次请求，请重新测量；若反复出现，请增大应答等待时间",
            )
        if finished_lines(received + b"\n"):
            return garbled()
        return silence(self.timeout_s)


def _return_code(reply: re.Match[bytes]) -> int | None:
    """The communication code comes first: when it is set, the other means nothing."""
    return int(reply["comm"]) or (None if reply["code"] is None else int(reply["code"]))


def _refusal(reply: re.Match[bytes]) -> Cause | None:
    if (number := _return_code(reply)) is None:
        return garbled().cause
    if number == 0:
        return None
    code, words, words_zh = _CODES.get(number, _UNLISTED)
    return Cause(code, f"Total station code {number}: {words}", f"全站仪代码 {number}：{words_zh}")


DRIVERS = {"geocom": GeoCom}
