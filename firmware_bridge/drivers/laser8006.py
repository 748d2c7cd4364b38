"""The unbranded laser distance module that measures on 80 06 02 78, after its vendor's protocol sheet."""

import re
from decimal import Decimal
from functools import partial

from firmware_bridge.base.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.base.sample import Cause
from firmware_bridge.drivers import rangefinder
from firmware_bridge.drivers.summed_frames import SummedFrameDriver
from firmware_bridge.transport.link import Link

_FACTORY_ADDRESS = 0x80
# Above this, the sum of a 1 mm frame can be a digit, and pass for the last of a 0.1 mm frame.
_HIGHEST_ADDRESS = 0xBA
_MACHINE_NUMBER = re.compile(rb"\xfa\x06\x84(?P<serial>[ -~\x00]{16}).", re.DOTALL)
_ERRORS = {
    10: rangefinder.LOW_SUPPLY,
    14: rangefinder.POOR_ECHO,
    15: rangefinder.BEYOND_RANGE,
    16: rangefinder.WEAK_ECHO,
    18: rangefinder.TOO_BRIGHT,
    26: rangefinder.BEYOND_RANGE,
}


class Laser8006(SummedFrameDriver):
    title = ("Laser distance module (80 06 02)", "激光测距模块（80 06 02 协议）")
    quantities = ("distance_mm",)

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(9600, 8, "N", 1), timeout_s=5.0, unit=_FACTORY_ADDRESS)
        if self.unit > _HIGHEST_ADDRESS:
            raise SettingError(
                "unit",
                f"must be the module's address, 0 to {_HIGHEST_ADDRESS}; it is shipped as 128",
                f"应为模块地址 0 至 {_HIGHEST_ADDRESS}，出厂值为 128",
            )
        self.command = self._framed(bytes([self.unit, 0x06, 0x02]))
        self.answer = re.compile(
            rb"\x%02x\x06\x82(?:(?P<metres>\d{3}\.\d{3,4}+)|ERR-{1,3}(?P<error>\d\d))." % self.unit, re.DOTALL
        )

    def checksum(self, body: bytes) -> int:
        return -sum(body) % 256

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        if answer["error"]:
            return rangefinder.refusal(answer["error"].decode(), _ERRORS.get(int(answer["error"])))
        return rangefinder.distance(float(Decimal(answer["metres"].decode()) * 1000))

    def serial_number(self, link: Link) -> str | None:
        # Only a broadcast asks for it. A module with a changed address shares a bus, where any might answer.
        if self.unit != _FACTORY_ADDRESS:
            return None
        answer = self._query(
            link, self._framed(b"\xfa\x06\x04"), partial(self._sound_frames, _MACHINE_NUMBER)
        )
        return answer["serial"].strip(b" \x00").decode() or None


DRIVERS = {"laser8006": Laser8006}
