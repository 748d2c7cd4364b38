"""Fluke 1504, 1521 and 1522 reference thermometers, after their user's guides."""

import re
from decimal import Decimal

from firmware_bridge.config import InstrumentConfig, LineSettings
from firmware_bridge.driver import out_of_range
from firmware_bridge.sample import Cause
from firmware_bridge.text_line import TextLineDriver


class FlukeThermometer(TextLineDriver):
    title = ("Fluke 1504 thermometer", "Fluke 1504 测温仪")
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


DRIVERS = {"fluke1504": FlukeThermometer}
