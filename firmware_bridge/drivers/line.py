"""Any instrument that prints a number on a line of text: asked for it, streaming it, or at its own key."""

import re
import time
from decimal import Decimal

from firmware_bridge.base.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.base.sample import Cause, Frame, ReadError, Sample, out_of_range
from firmware_bridge.base.words import brief
from firmware_bridge.drivers.text_line import LOST_START, TextLineDriver, finished_lines, unfinished_line
from firmware_bridge.protocols.line_format import (
    expected_unit,
    line_pattern,
    printed_unit,
    request_bytes,
    unit_key,
)
from firmware_bridge.transport.link import Link

# SCPI instruments print 9.9E37 for an overload.
_WIDEST_RANGE = (-1e15, 1e15)
# A gauge that has lost contact prints 0.
_DEFAULT_RANGES = {
    "temperature_c": (-200.0, 660.0),
    "distance_mm": (0.001, 1e6),
    "thickness_mm": (0.001, 1e6),
}
# Longer than the 16 ms for which a USB adapter holds bytes back.
_PAUSE_WITHIN_A_LINE_S = 0.04
_PARTIAL = Cause(
    "garbled",
    "The first line after connecting may have lost its start; send the value again",
    "连接后收到的第一行可能不完整，请再发送一次",
)


class Line(TextLineDriver):
    title = ("Any instrument that prints a number", "通用文本输出仪器（测厚仪、倾角仪、温度计等）")

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(9600, 8, "N", 1), timeout_s=3.0, unit=0)
        quantity = config.quantity or "value"
        self.quantities = (quantity,)
        self.command = request_bytes(config.request) if config.request else b""
        self.answer = line_pattern(config.pattern, decimal_comma=bool(config.decimal_comma))
        self._unit, self._conversion = expected_unit(
            quantity, config.value_unit, scaled=config.scale is not None
        )
        if config.scale == 0:
            raise SettingError("scale", "must not be 0", "不能为 0")
        self._scale = Decimal(str(config.scale or 1))
        lowest, highest = _DEFAULT_RANGES.get(quantity, _WIDEST_RANGE)
        self._minimum = lowest if config.minimum is None else config.minimum
        self._maximum = highest if config.maximum is None else config.maximum
        if self._minimum > self._maximum:
            raise SettingError(
                "minimum",
                f"must not exceed the maximum, {brief(self._maximum)}",
                f"不能大于上限 {brief(self._maximum)}",
            )
        # A line that lost its start also lost its label, and then does not match.
        self._has_label = bool(re.match(r"\s*[^\s\d{.,+-]", config.pattern or ""))
        self._settled = False

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        number = answer["value"].replace(b" ", b"").replace(b",", b".").decode()
        unit = printed_unit(answer.groupdict().get("unit") or b"")
        if unit and unit_key(unit) != self._unit:
            expected = self.config.value_unit or self._unit
            return {}, Cause(
                "wrong_unit",
                f"The instrument shows {number} {unit}, but {expected or 'no unit'} is expected; "
                "change its unit, or the setting “Unit it shows”",
                f"仪器示值为 {number} {unit}，与设定的单位（{expected or '无'}）不符，"
                "请更改仪器单位或“示值单位”",
            )
        value = float((Decimal(number) * self._scale + self._conversion.offset) * self._conversion.factor)
        quantity = self.quantities[0]
        return {quantity: value}, out_of_range(quantity, value, self._minimum, self._maximum)

    def pushed(self, received: bytes) -> tuple[list[Sample], bytes]:
        """Without a label, the rest keeps the line end before it: the proof that its line is whole."""
        if self._has_label:
            return self._samples(received), unfinished_line(received)
        first, *later = re.split(rb"[\r\n]", received, maxsplit=1)
        if not later:
            return [], unfinished_line(first)
        doubtful = [
            Sample({}, _PARTIAL, (Frame("received", line),)) for line in finished_lines(first + b"\n")
        ]
        return doubtful + self._samples(later[0]), b"\n" + unfinished_line(later[0])

    def _samples(self, received: bytes) -> list[Sample]:
        return [self._sample_of(line) for line in finished_lines(received) if line != self.command.strip()]

    def _measure(self, link: Link) -> tuple[dict[str, float], Cause | None]:
        try:
            return super()._measure(link) if self.command else self.decode(self._next_line(link))
        except ReadError:
            self._settled = False
            raise

    def _next_line(self, link: Link) -> re.Match[bytes]:
        """What was printed before the read began is old, and is passed over."""
        old = self._clear(link)
        starts_whole = self._has_label or old.endswith((b"\r", b"\n"))
        lead_in, received = b"" if starts_whole else LOST_START, b""
        deadline = time.perf_counter() + self.timeout_s
        while not (answers := self._answers(lead_in + received)):
            if not (chunk := link.receive(deadline)):
                raise self._no_answer(received)
            received += chunk
        return answers[-1]

    def _clear(self, link: Link) -> bytes:
        """A stream that nobody has read for a while is a backlog, not a fault."""
        give_up_at = time.perf_counter() + self.timeout_s
        while True:
            try:
                unasked = link.clear()
                break
            except ReadError as error:
                if error.cause.code != "line_busy" or time.perf_counter() > give_up_at:
                    raise
                link.take_frames()
                self._settled = False
        if self.command and not self._settled and not self._has_label:
            # The port may have been opened in the middle of a line.
            heard = link.receive(time.perf_counter() + _PAUSE_WITHIN_A_LINE_S + 2 * link.line.character_s)
            self._settled = not heard
            unasked += heard
        return unasked

    def _lead_in(self, unasked: bytes) -> bytes:
        return LOST_START if unfinished_line(unasked) and not self._has_label else b""

    def _answers(self, received: bytes) -> list[re.Match[bytes]]:
        # The echo of a request such as "1" is a number too.
        return [answer for answer in super()._answers(received) if answer[0] != self.command.strip()]


DRIVERS = {"line": Line}
