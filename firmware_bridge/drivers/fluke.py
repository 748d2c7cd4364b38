"""Fluke 1504, 1521 and 1522 reference thermometers, after their user's guides."""

import re
from decimal import Decimal
from functools import partial

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause, Sample, out_of_range
from firmware_bridge.drivers.text_line import TextLineDriver, finished_lines, matching_lines, unfinished_line
from firmware_bridge.transport.link import Link

_IDENTITY = re.compile(rb"(?:FLUKE|HART)[ A-Z]*, *15\d\d\w?, *(?P<serial>[\w-]+) *,[ -~]+", re.I)


class FlukeThermometer(TextLineDriver):
    title = ("Fluke 1504 thermometer", "Fluke 1504 温度计")
    quantities = ("temperature_c",)
    # T, not FETC?, because only T is answered with the unit on all three models.
    command = b"T\r"
    answer = re.compile(rb"t: *(?P<number>[+-]?\d{1,7}\.\d{1,6}) *(?P<unit>[A-Z])(?:[ ,][\d:, -]+)?", re.I)

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(baud=2400), timeout_s=2.0, unit=0)

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        shown, unit = Decimal(answer["number"].decode()), answer["unit"].decode().upper()
        in_celsius = {"C": shown, "K": shown - Decimal("273.15"), "F": (shown - 32) * 5 / 9}
        if unit not in in_celsius:
            name = "Ω" if unit == "O" else unit
            return {}, Cause(
                "wrong_unit",
                f"The thermometer shows {shown} {name}; set its unit to °C",
                f"温度计示值为 {shown} {name}，请将单位设为 ℃",
            )
        temperature_c = float(in_celsius[unit])
        return {"temperature_c": temperature_c}, out_of_range("temperature_c", temperature_c, -200, 660)

    def serial_number(self, link: Link) -> str | None:
        serial = self._query(link, b"*IDN?\r", partial(matching_lines, _IDENTITY))["serial"]
        # IEEE 488.2 has 0 for "not available".
        return None if serial == b"0" else serial.decode()

    def pushed(self, received: bytes) -> tuple[list[Sample], bytes]:
        """The lines that it prints when its sample period is set."""
        lines = (
            line
            for line in finished_lines(received)
            if line not in (b"T", b"*IDN?") and not _IDENTITY.match(line)
        )
        return [self._sample_of(line) for line in lines], unfinished_line(received)


DRIVERS = {"fluke1504": FlukeThermometer}
