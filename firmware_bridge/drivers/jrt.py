"""JRT laser distance modules (frames that start AA), after the BA9DA manual."""

import re

from firmware_bridge.base.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.base.sample import Cause
from firmware_bridge.drivers import rangefinder
from firmware_bridge.drivers.summed_frames import SummedFrameDriver
from firmware_bridge.transport.link import Link

_READ_BIT = 0x80
_ERRORS = {
    0x01: rangefinder.LOW_SUPPLY,
    0x03: rangefinder.TOO_COLD,
    0x04: rangefinder.TOO_HOT,
    0x05: rangefinder.BEYOND_RANGE,
    0x06: rangefinder.POOR_ECHO,
    0x07: rangefinder.TOO_BRIGHT,
    0x08: rangefinder.WEAK_ECHO,
    0x09: rangefinder.STRONG_ECHO,
    0x0F: ("unsteady echo; hold it steady", "回波不稳定，请保持仪器稳定"),
    0x81: rangefinder.NOT_UNDERSTOOD,
} | dict.fromkeys((0x0A, 0x0B, 0x0C, 0x0D, 0x0E, 0x10, 0x11), rangefinder.HARDWARE)


class Jrt(SummedFrameDriver):
    title = ("JRT laser distance module", "JRT 激光测距模块")
    quantities = ("distance_mm",)

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(19200, 8, "N", 1), timeout_s=5.0, unit=0)
        if self.unit > 126:
            raise SettingError("unit", "must be the module's address, 0 to 126", "应为模块地址 0 至 126")
        # One slow shot, the most accurate. The result register is never read: it outlives a failed shot.
        self.command = self._framed(bytes([0xAA, self.unit, 0x00, 0x20, 0x00, 0x01, 0x00, 0x01]))
        address = rb"[\x%02x\x%02x]" % (self.unit, self.unit | _READ_BIT)
        self.answer = re.compile(
            rb"(?:\xaa%b\x00\x22\x00\x03(?P<mm>.{4})..|\xaa%b\x00\x0e\x00(?P<serial>\x01..|\x02....)"
            # Statuses 0 and 2 are not failures.
            rb"|\xee%b\x00\x00\x00\x01\x00(?P<error>[^\x00\x02]))."
            # A byte slipped into a frame passes the sum once in 256 times, but leaves one over.
            rb"(?![^\x00\xff\xaa\xee])" % (address, address, address),
            re.DOTALL,
        )

    def checksum(self, body: bytes) -> int:
        return sum(body[1:]) % 256

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        if answer["error"]:
            return rangefinder.refusal(f"0x{answer['error'][0]:02X}", _ERRORS.get(answer["error"][0]))
        return rangefinder.distance(float(int.from_bytes(answer["mm"])))

    def serial_number(self, link: Link) -> str | None:
        answer = self._query(link, self._framed(bytes([0xAA, self.unit | _READ_BIT, 0x00, 0x0E])))
        if answer["mm"]:
            raise self._out_of_turn(link)
        return answer["serial"][1:].hex().upper() if answer["serial"] else None

    def _ask(self, link: Link) -> re.Match[bytes] | None:
        answer = super()._ask(link)
        if answer and answer["serial"]:
            raise self._out_of_turn(link)
        return answer


DRIVERS = {"jrt": Jrt}
