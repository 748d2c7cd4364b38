"""Instruments whose binary frames end in a one-byte sum."""

import re
from abc import abstractmethod

from firmware_bridge.drivers.driver import NoAnswerError
from firmware_bridge.drivers.unnumbered import UnnumberedDriver


class SummedFrameDriver(UnnumberedDriver):
    """`answer` matches a whole frame, with its sum."""

    answer: re.Pattern[bytes]

    @abstractmethod
    def checksum(self, body: bytes) -> int: ...

    def _framed(self, body: bytes) -> bytes:
        return body + bytes([self.checksum(body)])

    def _answers(self, received: bytes) -> list[re.Match[bytes]]:
        return self._sound_frames(self.answer, received)

    def _sound_frames(self, pattern: re.Pattern[bytes], received: bytes) -> list[re.Match[bytes]]:
        frames, start = [], 0
        while frame := pattern.search(received, start):
            if frame[0] == self._framed(frame[0][:-1]):
                frames.append(frame)
                start = frame.end()
            else:
                # A frame cut short may have a whole one inside its length.
                start = frame.start() + 1
        return frames

    def _no_answer(self, received: bytes) -> NoAnswerError:
        if not self.answer.search(received):
            return super()._no_answer(received)
        return NoAnswerError(
            "bad_checksum",
            "The reply's checksum is wrong; check the wiring and the baud rate",
            "应答校验和错误，请检查接线和波特率",
        )
