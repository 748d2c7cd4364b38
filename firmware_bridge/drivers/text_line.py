"""Instruments that answer a text command with one line."""

import re

from firmware_bridge.base.sample import Frame, Sample
from firmware_bridge.drivers.driver import garbled
from firmware_bridge.drivers.unnumbered import PADDING, UnnumberedDriver

LONGEST_LINE_BYTES = 256
# Stands for the lost start of a line, so that no pattern matches its end.
LOST_START = b"\x7f"


def finished_lines(received: bytes) -> list[bytes]:
    """The lines that have their CR or LF. One without may be a number cut short."""
    lines = (line.strip(PADDING) for line in re.split(rb"[\r\n]", received)[:-1])
    return [line for line in lines if line]


def unfinished_line(received: bytes) -> bytes:
    rest = re.split(rb"[\r\n]", received)[-1].lstrip(PADDING)
    return rest if len(rest) <= LONGEST_LINE_BYTES else LOST_START


class TextLineDriver(UnnumberedDriver):
    """A subclass gives the command, the pattern of a whole answer, and what that answer means."""

    answer: re.Pattern[bytes]

    def _answers(self, received: bytes) -> list[re.Match[bytes]]:
        return matching_lines(self.answer, received)

    def _sample_of(self, line: bytes) -> Sample:
        """For a line sent unasked. A damaged one is a bad sample, so that the operator sends it again."""
        answer = self.answer.fullmatch(line)
        values, cause = self.decode(answer) if answer else ({}, garbled().cause)
        return Sample(values, cause, (Frame("received", line),))


def matching_lines(pattern: re.Pattern[bytes], received: bytes) -> list[re.Match[bytes]]:
    return [match for line in finished_lines(received) if (match := pattern.fullmatch(line))]
