"""Dimetix DLS and D-series laser rangefinders. Rests on two third-party drivers, not on the manual."""

import re

from firmware_bridge.base.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.base.sample import Cause
from firmware_bridge.drivers import rangefinder
from firmware_bridge.drivers.text_line import TextLineDriver
from firmware_bridge.transport.link import Link

_ERRORS = {
    203: rangefinder.NOT_UNDERSTOOD,
    212: ("it is tracking; switch it off and on", "仪器处于跟踪测量状态，请重新上电"),
    220: ("line error; check the line settings", "通信错误，请检查通信参数"),
    252: rangefinder.TOO_HOT,
    253: rangefinder.TOO_COLD,
    254: rangefinder.POOR_ECHO,
    255: rangefinder.WEAK_ECHO,
    256: rangefinder.STRONG_ECHO,
    258: ("supply voltage too high; check the supply", "电源电压过高，请检查电源"),
    259: rangefinder.LOW_SUPPLY,
    260: ("more than one target in the beam; aim again", "光束内有多个目标，请重新瞄准"),
    263: rangefinder.TOO_BRIGHT,
    264: rangefinder.TOO_BRIGHT,
    330: ("the distance jumped; hold it steady", "距离跳变，请保持仪器稳定"),
    331: ("the target moves too fast; wait until it is still", "目标移动过快，请待其静止"),
}


class Dimetix(TextLineDriver):
    title = ("Dimetix laser rangefinder", "Dimetix 激光测距仪")
    quantities = ("distance_mm",)

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(19200, 7, "E", 1), timeout_s=5.0, unit=0)
        if self.unit > 99:
            raise SettingError("unit", "must be the device id, 0 to 99", "应为设备编号 0 至 99")
        self.command = b"s%dg\r\n" % self.unit
        self.answer = re.compile(
            rb"g%d(?:g(?P<tenths>[+-]\d{8})|@E(?P<error>\d{3})|sn\+(?P<serial>\d{8,10}))" % self.unit
        )

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        if answer["error"]:
            return rangefinder.refusal(f"E{int(answer['error'])}", _ERRORS.get(int(answer["error"])))
        return rangefinder.distance(int(answer["tenths"]) / 10)

    def serial_number(self, link: Link) -> str | None:
        answer = self._query(link, b"s%dsn\r\n" % self.unit)
        if answer["tenths"]:
            raise self._out_of_turn(link)
        return str(int(answer["serial"])) if answer["serial"] else None

    def _ask(self, link: Link) -> re.Match[bytes] | None:
        answer = super()._ask(link)
        if answer and answer["serial"]:
            raise self._out_of_turn(link)
        return answer


DRIVERS = {"dimetix": Dimetix}
