"""Instruments that answer a text command with one line."""

import re
import time
from abc import abstractmethod

from firmware_bridge.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.driver import Driver, garbled, silence
from firmware_bridge.link import Link
from firmware_bridge.sample import Cause

# Adapters add 00 or FF when the bus changes direction.
_PADDING = b"\x00\xff \t"
_LONGEST_ANSWER_BYTES = 48
_LONGEST_WAIT_FOR_NEXT_ANSWER_S = 1.0


def finished_lines(received: bytes) -> list[bytes]:
    """The lines that have their CR or LF. One without may be a number cut short."""
    lines = (line.strip(_PADDING) for line in re.split(rb"[\r\n]", received)[:-1])
    return [line for line in lines if line]


class TextLineDriver(Driver):
    """A subclass gives the command, the pattern of a whole answer, and what that answer means."""

    command: bytes
    answer: re.Pattern[bytes]

    def __init__(self, config: InstrumentConfig, line: LineSettings, *, timeout_s: float, unit: int) -> None:
        super().__init__(config, line, timeout_s=timeout_s, unit=unit)
        if self.port.kind == "tcp":
            raise SettingError(
                "port",
                f"tcp:// is Modbus TCP, which {config.driver} does not speak; use socket://",
                f"tcp:// 表示 Modbus TCP，{config.driver} 不支持；串口服务器请使用 socket://",
            )
        if config.channel not in (None, 1):
            raise SettingError(
                "channel",
                f"{config.driver} has one channel; remove it",
                f"{config.driver} 只有一个通道，请删除此项",
            )

    @abstractmethod
    def decode(self, answer: re.Match[bytes]) -> tuple[dict[str, float], Cause | None]: ...

    def _measure(self, link: Link) -> tuple[dict[str, float], Cause | None]:
        # Answers carry no request number, so they are counted. If the count falls short, a request was
        # lost or an answer is late, and nothing tells which: ask again, now that the line is quiet.
        answer = None
        while answer is None:
            answer = self._ask(link)
        return self.decode(answer)

    def _ask(self, link: Link) -> re.Match[bytes] | None:
        late = len(self._answers(link.clear()))
        owed = link.unanswered[self.command] = max(0, link.unanswered[self.command] - late) + 1
        link.send(self.command)
        wire_s = (len(self.command) + _LONGEST_ANSWER_BYTES) * link.line.character_s
        deadline = time.perf_counter() + self.timeout_s + wire_s
        received = b""
        answers: list[re.Match[bytes]] = []
        while len(answers) < owed and (chunk := link.receive(deadline)):
            received += chunk
            earlier, answers = answers, self._answers(received)
            if len(answers) > len(earlier):
                deadline = time.perf_counter() + min(self.timeout_s, _LONGEST_WAIT_FOR_NEXT_ANSWER_S) + wire_s
        if not answers:
            echo_only = not received.replace(self.command.strip(), b"").strip(_PADDING + b"\r\n")
            raise silence(self.timeout_s) if echo_only else garbled()
        link.unanswered[self.command] = 0
        return answers[-1] if len(answers) >= owed else None

    def _answers(self, received: bytes) -> list[re.Match[bytes]]:
        return [match for line in finished_lines(received) if (match := self.answer.fullmatch(line))]
