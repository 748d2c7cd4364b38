"""Dimetix DLS and D-series laser rangefinders. Rests on two third-party drivers, not on the manual."""

import re

from firmware_bridge.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.driver import out_of_range
from firmware_bridge.sample import Cause
from firmware_bridge.text_line import TextLineDriver

_TOO_BRIGHT = ("too much ambient light; shade the target", "环境光过强，请遮挡目标")
_ERRORS = {
    203: ("command not understood; check the line settings", "命令无法识别，请检查通信参数"),
    212: ("it is tracking; switch it off and on", "仪器处于跟踪测量状态，请重新上电"),
    220: ("line error; check the line settings", "通信错误，请检查通信参数"),
    252: ("too hot; let it cool", "温度过高，请待其冷却"),
    253: ("too cold; let it warm up", "温度过低，请待其回温"),
    254: ("poor echo; use a target plate", "回波不良，请使用目标板"),
    255: ("echo too weak; use a target plate", "回波信号过弱，请使用目标板"),
    256: ("echo too strong; aim at a matt surface", "回波信号过强，请瞄准无光泽表面"),
    258: ("supply voltage too high; check the supply", "电源电压过高，请检查电源"),
    259: ("supply voltage too low; check the supply", "电源电压过低，请检查电源"),
    260: ("more than one target in the beam; aim again", "光束内有多个目标，请重新瞄准"),
    263: _TOO_BRIGHT,
    264: _TOO_BRIGHT,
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
        self.answer = re.compile(rb"g%d(?:g(?P<tenths>[+-]\d{8})|@E(?P<error>\d{3}))" % self.unit)

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        if answer["error"]:
            number = int(answer["error"])
            words, words_zh = _ERRORS.get(number, ("see its manual", "请查阅说明书"))
            return {}, Cause(
                "instrument_error",
                f"Rangefinder error E{number}: {words}",
                f"测距仪错误 E{number}：{words_zh}",
            )
        distance_mm = int(answer["tenths"]) / 10
        return {"distance_mm": distance_mm}, out_of_range("distance_mm", distance_mm, 0.1, 1_000_000)


DRIVERS = {"dimetix": Dimetix}
