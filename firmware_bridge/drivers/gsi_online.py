"""Leica and Wild total stations over GSI Online. Rests on third-party clients and real GSI files."""

import re

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause
from firmware_bridge.drivers.driver import NoAnswerError, garbled
from firmware_bridge.drivers.total_station import UnnumberedStation
from firmware_bridge.protocols.gsi_words import parse_words
from firmware_bridge.protocols.shots import (
    COMPENSATOR_OFF,
    NO_DISTANCE,
    NO_VALUES,
    Shot,
    ZenithCheck,
    implausible,
)
from firmware_bridge.transport.link import Link

_HZ, _VERTICAL, _SLOPE, _HORIZONTAL = 21, 22, 31, 32
_SERIAL = re.compile(rb"\*?12[0-9.]{4}\+(?P<number>\w{8}|\w{16})")
_REFUSAL = re.compile(rb"@[EW]\d{3}")
_REFUSALS = {
    "@W100": ("instrument_error", "it is busy; measure again", "仪器正忙，请重新测量"),
    "@W127": (
        "instrument_error",
        "command not understood; check the line settings and that the port speaks GSI",
        "命令无法识别，请检查通信参数并确认端口为 GSI 模式",
    ),
    "@E139": (
        "no_distance",
        "no distance; aim at a clean, dry surface and check the target type",
        "未测得距离，请照准清洁干燥的表面并检查目标类型（免棱镜）",
    ),
    "@E158": ("instrument_error", "too far out of level; level it again", "倾斜超限，请重新整平"),
}
_NO_ANGLES = Cause(
    "no_values",
    "The GSI record lacks an angle; put Hz, V, slope and horizontal distance in the instrument's record mask",
    "GSI 记录缺少角度，请在仪器的记录模板中加入水平角、竖直角、斜距和平距",
)
_KEYED_IN = Cause(
    "no_distance",
    "The distance was keyed in on the total station, not measured; measure it",
    "该距离是在全站仪上手工输入的，并非实测，请重新测量",
)


class GsiOnline(UnnumberedStation):
    """Each word names its unit. The horizontal distance is asked for only to prove the zenith angle."""

    title = ("Leica total station (GSI Online)", "徕卡全站仪 (GSI Online)")
    command = b"GET/M/WI21/WI22/WI31/WI32\r\n"
    answer = re.compile(rb"\?|(?!GET/|\*?12[0-9.]{4}\+\w+\Z).*\d.*")

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(9600, 8, "N", 1))
        self._zenith = ZenithCheck()

    def serial_number(self, link: Link) -> str | None:
        return self._question(link, b"GET/I/WI12\r\n", _SERIAL)["number"].decode().lstrip("0") or None

    def decode(self, answer: re.Match[bytes]) -> tuple[Shot, Cause | None]:
        if answer[0] == b"?":
            return {}, NO_VALUES
        if _REFUSAL.fullmatch(answer[0]):
            return {}, _refusal(answer[0])
        listed = parse_words(answer[0].decode("latin-1"))
        words = {word.index: word for word in listed}
        if len(words) < len(listed):  # two records have run together
            raise garbled()
        hz_deg, zenith_deg = (words[i].angle_deg() if i in words else None for i in (_HZ, _VERTICAL))
        slope_mm, horizontal_mm = (
            words[i].length_mm() if i in words else None for i in (_SLOPE, _HORIZONTAL)
        )
        if hz_deg is None or zenith_deg is None:
            return {}, _NO_ANGLES
        shot = {"hz_deg": hz_deg, "zenith_deg": zenith_deg}
        if not slope_mm:
            return shot, NO_DISTANCE
        if words[_SLOPE].keyed_in:
            return shot, _KEYED_IN
        shot["distance_mm"] = slope_mm
        cause = implausible(shot) or self._zenith.doubt(shot, horizontal_mm)
        return shot, cause or (COMPENSATOR_OFF if words[_VERTICAL].compensator_off else None)

    def _measure(self, link: Link) -> tuple[Shot, Cause | None]:
        self.serial_number(link)
        return self._judge(self._first_record(self._frames_after(link, self.command)))

    def _explain(self, heard: set[bytes]) -> NoAnswerError:
        if not (refusals := sorted(filter(_REFUSAL.fullmatch, heard))):
            return garbled()
        cause = _refusal(refusals[0])
        return NoAnswerError(cause.code, cause.message, cause.message_zh)


def _refusal(frame: bytes) -> Cause:
    name = frame.decode()
    code, words, words_zh = _REFUSALS.get(name, ("instrument_error", "see its manual", "请查阅说明书"))
    return Cause(code, f"Total station code {name}: {words}", f"全站仪代码 {name}：{words_zh}")


DRIVERS = {"gsi-online": GsiOnline}
