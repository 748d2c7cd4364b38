"""Instruments whose answers carry no request number, so that only counting them finds a late one."""

import re
import time
from abc import abstractmethod
from collections.abc import Callable, Hashable

from firmware_bridge.base.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.base.sample import Cause, ReadError
from firmware_bridge.drivers.driver import Driver, NoAnswerError, garbled, silence
from firmware_bridge.transport.link import Link

# Adapters add 00 or FF when the bus changes direction.
PADDING = b"\x00\xff \t"
_LONGEST_ANSWER_BYTES = 48
_LONGEST_WAIT_FOR_NEXT_ANSWER_S = 1.0

Finder = Callable[[bytes], list[re.Match[bytes]]]


class UnnumberedDriver(Driver):
    """A subclass gives the command, finds the whole answers in its input, and says what one means."""

    command: bytes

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

    @abstractmethod
    def _answers(self, received: bytes) -> list[re.Match[bytes]]: ...

    def _measure(self, link: Link) -> tuple[dict[str, float], Cause | None]:
        # If the count falls short, a request was lost or an answer is late, and nothing tells which: ask
        # again, now that the line is quiet.
        answer = None
        while answer is None:
            answer = self._ask(link)
        return self.decode(answer)

    def _ask(self, link: Link) -> re.Match[bytes] | None:
        return self._exchange(link, self.command, self._answers, self.command)

    def _query(self, link: Link, command: bytes, find: Finder | None = None) -> re.Match[bytes]:
        """Another command. Without `find` it shares the measurement's answers, and so their count."""
        account = command if find else self.command
        answer = None
        while answer is None:
            answer = self._exchange(link, command, find or self._answers, account)
        return answer

    def _out_of_turn(self, link: Link) -> ReadError:
        """For an answer to some other command: the right one may still come."""
        link.unanswered[self.command] += 1
        return ReadError(
            "wrong_reply",
            "The reply belongs to another request; read again",
            "应答与请求不符，请重新读取",
        )

    def _exchange(
        self, link: Link, command: bytes, find: Finder, account: Hashable
    ) -> re.Match[bytes] | None:
        unasked = self._clear(link)
        owed = link.unanswered[account] = max(0, link.unanswered[account] - len(find(unasked))) + 1
        link.send(command)
        wire_s = (len(command) + _LONGEST_ANSWER_BYTES) * link.line.character_s
        deadline = time.perf_counter() + self.timeout_s + wire_s
        lead_in, received = self._lead_in(unasked), b""
        answers: list[re.Match[bytes]] = []
        while len(answers) < owed and (chunk := link.receive(deadline)):
            received += chunk
            earlier, answers = answers, find(lead_in + received)
            if len(answers) > len(earlier):
                deadline = time.perf_counter() + min(self.timeout_s, _LONGEST_WAIT_FOR_NEXT_ANSWER_S) + wire_s
        if not answers:
            raise self._no_answer(received.replace(command.strip(), b""))
        return answers[-1] if link.settle(account, owed - len(answers), self.timeout_s) else None

    def _clear(self, link: Link) -> bytes:
        return link.clear()

    def _lead_in(self, unasked: bytes) -> bytes:
        """What of the input before a request bears on the input after it."""
        return b""

    def _no_answer(self, received: bytes) -> NoAnswerError:
        return garbled() if received.strip(PADDING + b"\r\n") else silence(self.timeout_s)
