"""JRT laser distance module, settled on its default baud rate."""

import struct
from collections.abc import Callable

from hil_sim.devices.specimens import rangefinder_specimen
from hil_sim.wire.device import Listener, Reply

_STATUS, _SERIAL, _MEASURE, _RESULT = 0x00, 0x0E, 0x20, 0x22
_WEAK_ECHO, _BAD_FRAME = 0x08, 0x81
_QUALITY = 64


class Jrt:
    """`distance_mm` gives None for no target; the result register then keeps its old value."""

    def __init__(
        self, distance_mm: Callable[[], float | None], *, address: int = 0, serial_number: int = 0x4721
    ) -> None:
        self._distance_mm = distance_mm
        self._address = address
        self._registers = {_STATUS: bytes(2), _SERIAL: serial_number.to_bytes(2), _RESULT: bytes(6)}

    def listen(self) -> Listener:
        pending = bytearray()

        def hear(chunk: bytes) -> list[Reply]:
            pending.extend(chunk)
            replies = []
            while len(pending) >= 5:
                length = 5 if pending[1] & 0x80 else 9
                if pending[0] == 0xAA and len(pending) < length:
                    break
                if pending[0] != 0xAA or sum(pending[1 : length - 1]) & 0xFF != pending[length - 1]:
                    del pending[0]
                    continue
                if pending[1] & 0x7F == self._address:
                    replies.append(Reply(self._answer(pending[1], int.from_bytes(pending[2:4]))))
                del pending[:length]
            return replies

        return hear

    def _answer(self, address: int, register: int) -> bytes:
        if address & 0x80 and register in self._registers:
            return _frame(0xAA, address, register, self._registers[register])
        if address & 0x80 or register != _MEASURE:
            return self._failure(_BAD_FRAME)
        distance_mm = self._distance_mm()
        if distance_mm is None:
            return self._failure(_WEAK_ECHO)
        self._registers |= {_STATUS: bytes(2), _RESULT: struct.pack(">IH", round(distance_mm), _QUALITY)}
        return _frame(0xAA, address, _RESULT, self._registers[_RESULT])

    def _failure(self, code: int) -> bytes:
        self._registers[_STATUS] = code.to_bytes(2)
        return _frame(0xEE, self._address, _STATUS, self._registers[_STATUS])


def _frame(head: int, address: int, register: int, payload: bytes) -> bytes:
    summed = struct.pack(">BHH", address, register, len(payload) // 2) + payload
    return bytes([head, *summed, sum(summed) & 0xFF])


SPECIMENS = {"jrt": rangefinder_specimen(Jrt, decimals=0)}
