"""Leica DISTO in online mode, after the pro4 and OEM module manuals and third-party notes on the D8."""

import re
from contextlib import suppress

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause, Sample
from firmware_bridge.drivers import rangefinder
from firmware_bridge.drivers.driver import NoAnswerError
from firmware_bridge.drivers.text_line import TextLineDriver, finished_lines, matching_lines, unfinished_line
from firmware_bridge.transport.link import Link

_NOT_ALLOWED_NOW = b"203"
_ERRORS = {
    203: rangefinder.NOT_UNDERSTOOD,
    252: rangefinder.TOO_HOT,
    253: rangefinder.TOO_COLD,
    255: rangefinder.WEAK_ECHO,
    256: rangefinder.STRONG_ECHO,
    257: rangefinder.TOO_BRIGHT,
    272: rangefinder.HARDWARE,
    288: rangefinder.HARDWARE,
}
_STEPS_PER_MM = {b"0": 1, b"6": 10}
# Tilt may come before the distance and word 51, which holds two signed numbers, after it.
_OTHER_WORD = rb"(?!31)\d\d[\d.]{4}[+-][\d+-]{8}"
_DONE_OR_REFUSED = re.compile(rb"\?|@E\d{3}")


class Disto(TextLineDriver):
    title = ("Leica DISTO rangefinder", "徕卡 DISTO 激光测距仪")
    quantities = ("distance_mm",)
    command = b"g\r\n"
    # The D8 shows Info 240 unless each record from its send key gets this.
    acknowledgement = b"cfm\n"
    answer = re.compile(
        rb"@E(?P<error>\d{3})|12\.{4}\+(?P<serial>\d{8})"
        rb"|(?:%b )*31\.\.[\d.](?P<unit>[\d.])(?P<steps>[+-]\d{8})(?: %b)*" % (_OTHER_WORD, _OTHER_WORD)
    )

    def __init__(self, config: InstrumentConfig) -> None:
        super().__init__(config, LineSettings(9600, 8, "N", 1), timeout_s=6.0, unit=0)

    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]:
        if answer["error"]:
            return rangefinder.refusal(f"E{int(answer['error'])}", _ERRORS.get(int(answer["error"])))
        if answer["unit"] not in _STEPS_PER_MM:
            code = answer["unit"].decode()
            return {}, Cause(
                "wrong_unit",
                f"The rangefinder sends unit code {code}; set its unit to metres",
                f"测距仪发送的单位代码为 {code}，请将单位设为米",
            )
        return rangefinder.distance(int(answer["steps"]) / _STEPS_PER_MM[answer["unit"]])

    def serial_number(self, link: Link) -> str | None:
        answer = self._query(link, b"N02N\r\n")
        if answer["error"] == _NOT_ALLOWED_NOW:
            answer = self._ask_online(link, b"N02N\r\n") or answer
        if answer["steps"]:
            raise self._out_of_turn(link)
        return str(int(answer["serial"])) if answer["serial"] else None

    def pushed(self, received: bytes) -> tuple[list[Sample], bytes]:
        lines = (
            line for line in finished_lines(received) if not re.fullmatch(rb"\?|cfm|12\.{4}\+\d{8}", line)
        )
        return [self._sample_of(line) for line in lines], unfinished_line(received)

    def _measure(self, link: Link) -> tuple[dict[str, float], Cause | None]:
        answer = self._query(link, self.command)
        if answer["error"] == _NOT_ALLOWED_NOW:
            answer = self._ask_online(link, b"G\r\n") or answer
        if answer["serial"]:
            raise self._out_of_turn(link)
        return self.decode(answer)

    def _ask_online(self, link: Link, command: bytes) -> re.Match[bytes] | None:
        """The pro4 takes most commands only in online mode. None if the model has no such mode."""
        if not self._switch(link, b"EXT\r\n"):
            return None
        # If this raises, the mode stays on: another command now would cancel or hide a late answer.
        answer = self._query(link, command)
        with suppress(NoAnswerError):
            self._switch(link, b"STD\r\n")
        return answer

    def _switch(self, link: Link, mode: bytes) -> bool:
        try:
            return (
                self._query(link, mode, lambda received: matching_lines(_DONE_OR_REFUSED, received))[0]
                == b"?"
            )
        except NoAnswerError:
            # A late refusal would look like the answer to the next shot.
            link.unanswered[self.command] += 1
            raise


DRIVERS = {"disto": Disto}
