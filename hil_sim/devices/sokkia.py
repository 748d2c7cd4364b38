"""A Sokkia or Kolida total station that speaks the two-way commands."""

from hil_sim.devices.specimens import Specimen, SpecimenMaker
from hil_sim.devices.telescope import Aim, Telescope, dddmmss, scaled_aim
from hil_sim.wire.device import Listener, Reply

_MEASURE = "\x11"
_MAX_COMMAND_BYTES = 64


class SokkiaStation(Telescope):
    """The scales for gon and feet, and the error number, are our guesses."""

    def __init__(self, aim: Aim, *, kolida: bool = False, sends_sums: bool = True) -> None:
        super().__init__(aim)
        self.serial_number = "123456"
        self.in_gon = self.in_feet = self.compensator_off = False
        self._kolida = kolida
        self._angles_only = "\x13" if kolida else "\x00"
        self._sends_sums = sends_sums

    def listen(self) -> Listener:
        pending = ""

        def hear(chunk: bytes) -> list[Reply]:
            nonlocal pending
            replies = []
            for character in chunk.decode("latin-1"):
                if not pending and character in (_MEASURE, self._angles_only):
                    replies.append(self._shot(with_distance=character == _MEASURE))
                elif character in "\r\n":
                    replies.append(self._answer(pending))
                    pending = ""
                else:
                    pending = pending[-_MAX_COMMAND_BYTES:] + character
            return [Reply(reply) for reply in replies if reply]

        return hear

    def press_rec(self) -> bytes:
        return self._shot(with_distance=True)

    def _answer(self, command: str) -> bytes:
        if command == "A":
            return self._line(
                f"A {'KTS440' if self._kolida else 'SET500'},{self.serial_number},4100,2506", ","
            )
        if command == "B":
            items = [
                self.in_feet,
                0,
                0,
                -30,
                self.in_gon,
                0,
                self.counts_from_horizon,
                0,
                self.compensator_off,
            ]
            items += [0] * (3 if self._kolida else 2)
            return self._line("B " + ",".join(f"{item:d}" for item in items), ",")
        return b""

    def _shot(self, *, with_distance: bool) -> bytes:
        if self.fault == "success with no values":
            return b"\x06\r\n"
        hz_deg, vertical_deg, slope_mm, _ = self.shoot()
        slope = f"{round(slope_mm / (3.048 if self.in_feet else 1)):07d}" if slope_mm else "E200"
        angles = (f"{round(a / 0.9e-4):07d}" if self.in_gon else dddmmss(a) for a in (vertical_deg, hz_deg))
        return self._line(" ".join((slope if with_distance else "0000000", *angles)), " ")

    def _line(self, text: str, separator: str) -> bytes:
        if self._sends_sums:
            text += separator
            text += f"{sum(map(ord, text)) % 256:02X}"
        return f"{text}\r\n".encode()


SPECIMENS: dict[str, SpecimenMaker] = {
    "sokkia": lambda scale: Specimen(SokkiaStation(scaled_aim(scale)), scaled_aim(scale)),
    "kolida": lambda scale: Specimen(SokkiaStation(scaled_aim(scale), kolida=True), scaled_aim(scale)),
}
