"""A Topcon GTS total station. It has no serial number to give."""

from hil_sim.devices.specimens import Specimen, SpecimenMaker
from hil_sim.devices.telescope import Aim, Telescope, dddmmss, scaled_aim
from hil_sim.wire.device import Listener, Reply

_ACK, _NAK = "\x06", "\x15"
_MAX_COMMAND_BYTES = 64


class TopconStation(Telescope):
    """It starts in angle mode. The letter for feet, and NAK, are our guesses."""

    def __init__(self, aim: Aim) -> None:
        super().__init__(aim)
        self.in_gon = self.in_feet = self.in_slope_mode = False

    def listen(self) -> Listener:
        pending = bytearray()

        def hear(chunk: bytes) -> list[Reply]:
            *commands, unfinished = (bytes(pending) + chunk).split(b"\x03")
            pending[:] = unfinished[-_MAX_COMMAND_BYTES:]
            # What ends in a line break but has no ETX was meant for another instrument.
            texts = (command.decode("latin-1").rpartition("\n")[2] for command in commands)
            return [Reply(_frame(reply)) for text in texts for reply in self._answer(text)]

        return hear

    def press_rec(self) -> bytes:
        return _frame(self._record(slope=True))

    def _answer(self, command: str) -> list[str]:
        match command:
            case "\x06006":
                return []
            case "Z34093" | "Z10091" | "Z20088" | "Z12089":
                self.in_slope_mode = command == "Z34093"
                return [_ACK]
            case "C067" if self.fault != "success with no values":
                return [_ACK, self._record(slope=self.in_slope_mode)]
            case "C067" | "N078":
                return [_ACK]
        return [_NAK]

    def _record(self, *, slope: bool) -> str:
        hz_deg, vertical_deg, slope_mm, horizontal_mm = self.shoot()
        hz, vertical = (
            f"{round(a / 0.9e-4):07d}" if self.in_gon else dddmmss(a) for a in (hz_deg, vertical_deg)
        )
        angle_unit = "g" if self.in_gon else "d"
        if not slope or self.fault == "angles only":
            return f"<{vertical}+{hz}+0000{angle_unit}"
        unit, step_mm = ("f", 0.3048) if self.in_feet else ("m", 1.0)
        steps, level_steps = round(slope_mm / step_mm), round(horizontal_mm / step_mm)
        return f"?+{steps:08d}{unit}{vertical}+{hz}{angle_unit}+{level_steps:08d}t60+00+00"


def _frame(text: str) -> bytes:
    check = 0
    for character in text:
        check ^= ord(character)
    return f"{text}{check:03d}\x03\r\n".encode()


SPECIMENS: dict[str, SpecimenMaker] = {
    "topcon-gts": lambda scale: Specimen(TopconStation(scaled_aim(scale)), scaled_aim(scale))
}
