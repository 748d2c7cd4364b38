"""The laser distance module that measures on 80 06 02 78."""

from collections.abc import Callable

from hil_sim.devices.specimens import rangefinder_specimen
from hil_sim.wire.device import Listener, Reply


class Laser8006:
    """`distance_mm` gives None for no target. `fine` is the 0.1 mm resolution."""

    def __init__(
        self,
        distance_mm: Callable[[], float | None],
        *,
        address: int = 0x80,
        fine: bool = True,
        serial_number: str = "LM20240800001573",
    ) -> None:
        self._distance_mm = distance_mm
        self._address = address
        self._fine = fine
        self._serial_number = serial_number

    def listen(self) -> Listener:
        last_four = bytearray()

        def hear(chunk: bytes) -> list[Reply]:
            replies = []
            for byte in chunk:
                last_four[:] = [*last_four[-3:], byte]
                if last_four == _closed(bytes([self._address, 6, 2])):
                    replies.append(bytes([self._address, 6, 0x82]) + self._shot().encode())
                elif last_four == b"\xfa\x06\x04\xfc":
                    replies.append(b"\xfa\x06\x84" + self._serial_number.ljust(16).encode())
            return [Reply(_closed(reply)) for reply in replies]

        return hear

    def _shot(self) -> str:
        distance_mm = self._distance_mm()
        if distance_mm is None:
            return "ERR---16" if self._fine else "ERR--16"
        return format(distance_mm / 1000, "08.4f" if self._fine else "07.3f")


def _closed(body: bytes) -> bytes:
    return body + bytes([(0x100 - (sum(body) & 0xFF)) & 0xFF])


SPECIMENS = {"laser8006": rangefinder_specimen(Laser8006, decimals=1)}
