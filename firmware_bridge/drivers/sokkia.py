"""Sokkia and Kolida total stations over the two-way commands. Rests on the makers' manuals."""

import re

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause, ReadError
from firmware_bridge.drivers.driver import garbled
from firmware_bridge.drivers.total_station import UnnumberedStation
from firmware_bridge.protocols.shots import COMPENSATOR_OFF, NO_DISTANCE, NO_VALUES, Shot, implausible
from firmware_bridge.protocols.topcon_records import packed_dms_deg
from firmware_bridge.transport.link import Link

_IDENTITY = re.compile(rb"A [^,]+, *(?P<number>\w+)(?:,[ \w.-]*){2}(?P<sum>, *[0-9A-F]{2})?")
_SETTINGS = re.compile(rb"B +[-+\d][-+\d, A-F]*")
_FIELD = rb"(\d{7}|E\d{3}) +"
_SHOT = re.compile(_FIELD * 3 + rb"(?:([0-9A-F]{2}) )?")
# Places in the reply to B, from 0.
_DISTANCE_UNIT, _ANGLE_UNIT, _VERTICAL_ORIGIN, _COMPENSATOR_OFF = 0, 4, 6, 8
# No source confirms the scale or the sense of any other choice.
_NEEDED = {
    _DISTANCE_UNIT: ("distance unit", "metres", "距离单位", "米"),
    _ANGLE_UNIT: ("angle unit", "degrees", "角度单位", "度"),
    _VERTICAL_ORIGIN: ("vertical angle", "zenith 0", "竖直角", "天顶距（天顶为 0）"),
}
_UNITS_UNKNOWN = Cause(
    "unknown_mode",
    "The record names no units and the instrument's settings are not known; take one shot from Tankside "
    "first",
    "记录中没有单位，且尚未读到仪器的设置，请先从 Tankside 触发一次测量",
)


class Sokkia(UnnumberedStation):
    """A shot names no units, so the settings are read before each. The REC key goes by those last read."""

    title = ("Sokkia total station (SET)", "索佳全站仪 (SET)")
    command = b"\x11\r\n"
    answer = re.compile(rb"\x06|\x15|(?![AB] ).*\d.*")
    setting_count = 11

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(1200, 8, "N", 1))
        self._settings: list[int] = []
        self._sends_sums = False

    def serial_number(self, link: Link) -> str | None:
        identity = self._question(link, b"A\r\n", _IDENTITY)
        if identity["sum"]:
            _check_sum(identity[0])
        return identity["number"].decode()

    def decode(self, answer: re.Match[bytes]) -> tuple[Shot, Cause | None]:
        if answer[0] in (b"\x06", b"\x15"):
            return {}, NO_VALUES
        if not (fields := _SHOT.fullmatch(answer[0] + b" ")) or (self._sends_sums and not fields[4]):
            raise garbled()
        if fields[4]:
            _check_sum(answer[0])
        if cause := self._unusable_settings():
            return {}, cause
        slope, vertical, hz = (field.decode() for field in fields.groups()[:3])
        if failed := [angle for angle in (vertical, hz) if angle.startswith("E")]:
            return {}, Cause(
                "instrument_error",
                f"Total station code {failed[0]}: no angle; level it and index both circles",
                f"全站仪代码 {failed[0]}：未测得角度，请整平并完成度盘指标设置",
            )
        shot = {"hz_deg": packed_dms_deg(hz), "zenith_deg": packed_dms_deg(vertical)}
        if slope.startswith("E") or not int(slope):
            return shot, NO_DISTANCE
        shot["distance_mm"] = float(slope)
        return shot, implausible(shot) or (COMPENSATOR_OFF if self._settings[_COMPENSATOR_OFF] else None)

    def _measure(self, link: Link) -> tuple[Shot, Cause | None]:
        self._read_settings(link)
        if cause := self._unusable_settings():
            return {}, cause
        return self._judge(self._first_record(self._frames_after(link, self.command)))

    def _read_settings(self, link: Link) -> None:
        self._settings = []
        reply = self._question(link, b"B\r\n", _SETTINGS)[0]
        items = [item.strip() for item in reply[2:].split(b",")]
        # One item too many is the sum, which has two digits.
        summed = len(items) == self.setting_count + 1 and len(items[-1]) == 2
        if summed:
            _check_sum(reply)
            items.pop()
        if len(items) != self.setting_count or not all(re.fullmatch(rb"[+-]?\d{1,3}", i) for i in items):
            raise ReadError(
                "wrong_reply",
                f"The total station's settings are not {self.setting_count} numbers; check the cable, "
                "and the choice between the models Sokkia and Kolida",
                f"全站仪返回的设置不是 {self.setting_count} 个数值，请检查线缆，并确认型号应为索佳还是科力达",
            )
        self._settings, self._sends_sums = [int(item) for item in items], summed

    def _unusable_settings(self) -> Cause | None:
        if not self._settings:
            return _UNITS_UNKNOWN
        for place, (name, needed, name_zh, needed_zh) in _NEEDED.items():
            if self._settings[place]:
                return Cause(
                    "wrong_unit",
                    f"The total station's {name} is not {needed}; set it so and take a shot from Tankside",
                    f"全站仪的{name_zh}不是{needed_zh}，请更改设置后从 Tankside 触发一次测量",
                )
        return None


class Kolida(Sokkia):
    title = ("Kolida total station (KTS)", "科力达全站仪 (KTS)")
    setting_count = 12


def _check_sum(frame: bytes) -> None:
    if b"%02X" % (sum(frame[:-2]) & 0xFF) != frame[-2:]:
        raise ReadError(
            "bad_checksum",
            "The total station's reply fails its checksum; check the cable and the line settings",
            "全站仪应答的校验和错误，请检查线缆和通信参数",
        )


DRIVERS = {"sokkia": Sokkia, "kolida": Kolida}
