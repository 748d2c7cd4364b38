"""Framing for devices that take one command a line."""

import re
from abc import ABC, abstractmethod

from hil_sim.wire.device import Listener, Reply

_MAX_COMMAND_BYTES = 128


class LineDevice(ABC):
    """Commands end in CR, LF or both; each line of a reply ends in CR LF."""

    @abstractmethod
    def answer(self, command: str) -> list[str]:
        """The lines sent back; none for silence."""

    def listen(self) -> Listener:
        pending = bytearray()

        def hear(chunk: bytes) -> list[Reply]:
            *commands, unfinished = re.split(rb"[\r\n]", bytes(pending) + chunk)
            pending[:] = unfinished[-_MAX_COMMAND_BYTES:]
            return [
                Reply(f"{line}\r\n".encode("latin-1"))
                for command in commands
                if command
                for line in self.answer(command.decode("latin-1"))
            ]

        return hear
