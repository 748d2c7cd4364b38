"""What a port and a device agree on, and how long bytes take between them."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

BITS_PER_CHARACTER = 10  # start, eight data, stop


class Reply(NamedTuple):
    frame: bytes
    # RTU frames need silence on both sides; text frames end with a terminator instead.
    needs_silence: bool = False
    # Whatever follows on the line waits too.
    delay_s: float = 0.0
    # A TCP connection is closed after this reply.
    hangs_up: bool = False


# Takes the next bytes heard on one connection, split anyhow, and gives the replies that they earn.
Listener = Callable[[bytes], list[Reply]]


class Device(Protocol):
    def listen(self) -> Listener:
        """A listener with an empty receive buffer, for one connection."""


class Line:
    """Books time on a half-duplex serial line. It reads no clock: times are passed in."""

    def __init__(self, baud: int, envelope_bytes: int = 0) -> None:
        """`envelope_bytes` of each frame travel over the network only, and cost no line time."""
        if baud <= 0:
            raise ValueError(f"baud must be positive, got {baud}")
        self._character_s = BITS_PER_CHARACTER / baud
        # Modbus over Serial Line V1.02, p. 13: 3.5 characters, fixed above 19200 baud.
        self._silence_s = 3.5 * self._character_s if baud <= 19200 else 0.00175
        self._envelope_bytes = envelope_bytes
        self._free_at_s = 0.0

    def carry_request(self, byte_count: int, arrived_s: float) -> None:
        self._free_at_s = max(self._free_at_s, arrived_s) + self._duration_s(byte_count)

    def carry_reply(self, reply: Reply) -> float:
        """The time at which the reply's last byte reaches the master."""
        silence_s = self._silence_s if reply.needs_silence else 0.0
        last_byte_s = self._free_at_s + reply.delay_s + silence_s + self._duration_s(len(reply.frame))
        self._free_at_s = last_byte_s + silence_s
        return last_byte_s

    def _duration_s(self, byte_count: int) -> float:
        return max(byte_count - self._envelope_bytes, 0) * self._character_s
