"""A Leica TPS300-style total station that speaks GSI Online."""

from hil_sim.devices.specimens import Specimen, SpecimenMaker
from hil_sim.devices.telescope import Aim, Telescope, scaled_aim
from hil_sim.wire.text_lines import LineDevice


class GsiStation(Telescope, LineDevice):
    """`word_digits` is 8 or 16."""

    def __init__(self, aim: Aim, *, word_digits: int = 8) -> None:
        super().__init__(aim)
        self.serial_number = "640054"
        self.in_gon = self.in_feet = False
        self._digits = word_digits

    def answer(self, command: str) -> list[str]:
        if command in ("a", "b", "c"):
            return ["?"]
        mode, names = command[:6], command[6:].split("/")
        words = {"WI12": self._word("12....", self.serial_number), "WI13": self._word("13....", "TCR305")}
        if mode == "GET/M/":
            if self.fault == "success with no values":
                return ["?"]
            words |= self._measured_words()
        if mode not in ("GET/M/", "GET/I/") or not set(names) <= words.keys():
            return ["@W127"]
        return [self._line([words[name] for name in names])]

    def press_rec(self) -> bytes:
        words = [self._word("110001", "1"), *self._measured_words().values()]
        return f"{self._line(words)}\r\n".encode()

    def _measured_words(self) -> dict[str, str]:
        hz_deg, vertical_deg, slope_mm, horizontal_mm = self.shoot()
        angle_unit, step_deg = ("2", 0.9e-5) if self.in_gon else ("3", 1e-5)
        length_unit, step_mm = ("1", 0.3048) if self.in_feet else ("0", 1.0)
        return {
            "WI21": self._word(f"21.32{angle_unit}", round(hz_deg / step_deg)),
            "WI22": self._word(f"22.32{angle_unit}", round(vertical_deg / step_deg)),
            "WI31": self._word(f"31..0{length_unit}", round(slope_mm / step_mm)),
            "WI32": self._word(f"32..0{length_unit}", round(horizontal_mm / step_mm)),
        }

    def _word(self, head: str, data: int | str) -> str:
        return f"{head}+{str(data).zfill(self._digits)} "

    def _line(self, words: list[str]) -> str:
        return "*" * (self._digits == 16) + "".join(words)


SPECIMENS: dict[str, SpecimenMaker] = {
    "gsi-online": lambda scale: Specimen(GsiStation(scaled_aim(scale)), scaled_aim(scale))
}
