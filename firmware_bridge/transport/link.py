"""One line to one or more instruments: opened when needed, reopened after a fault, every byte kept."""

import time
from collections import Counter
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest

from firmware_bridge.base.config import LineSettings
from firmware_bridge.base.sample import Cause, Frame, ReadError
from firmware_bridge.transport.ports import Connection, Port, connect

# Eight times the longest Modbus frame.
MAX_INPUT_BYTES = 4096
# A peer that lost power never closes its socket, so only a new connection finds it again.
_SILENT_REQUESTS_BEFORE_RECONNECTING = 4
_LONGEST_WAIT_FOR_SILENCE_S = 1.0
_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 0.025, 0.2
_READS_BEFORE_TRYING_A_SHORTER_PAUSE = 1000
_MOST_ANSWERS_IN_DOUBT = 8
_TIMEOUTS_IN_DOUBT = 12

CLOSED = Cause(
    "closed", "The service is stopping; read again once it runs", "服务正在停止，请在启动后重新读取"
)


class _Pacing:
    """Learns the pause of a device that ignores a request which follows its reply too closely.

    The sign is a read that is answered at first and then not at all. A dead unit never gives it, and a
    chance loss gives it too seldom.
    """

    def __init__(self) -> None:
        self.pause_s = 0.0
        self._signs = 0.0
        self._whole_reads = 0

    def note(self, frames: Sequence[Frame]) -> None:
        sent = [frame.data for frame in frames if frame.direction == "sent"]
        if len(sent) < 2:
            return
        # An adapter's echo is no answer.
        answered = [
            got is not None and got.direction == "received" and got.data != asked.data
            for asked, got in zip_longest(frames, frames[1:])
            if asked.direction == "sent"
        ]
        if all(answered):
            self._signs = max(self._signs - 0.25, 0.0)
            self._whole_reads += 1
            if self._whole_reads % _READS_BEFORE_TRYING_A_SHORTER_PAUSE == 0:
                self.pause_s = self.pause_s / 2 if self.pause_s > _SHORTEST_PAUSE_S else 0.0
        elif answered[-2] and not answered[-1]:
            self._signs += 1
            if self._signs >= 2:
                self.pause_s = min(max(2 * self.pause_s, _SHORTEST_PAUSE_S), _LONGEST_PAUSE_S)
                self._signs = self._whole_reads = 0


@dataclass
class _Doubt:
    """For each answer given up for lost, the time until which it may only be late."""

    until: list[float] = field(default_factory=list)
    repeats: int = 0


class Link:
    """Used by one thread, which runs one transaction at a time. Only `interrupt` is for other threads."""

    def __init__(self, port: Port, line: LineSettings) -> None:
        self.port = port
        self.line = line
        # Requests that may yet be answered, by device. Instruments that share a device share its debts.
        self.unanswered: Counter[Hashable] = Counter()
        self._connection: Connection | None = None
        self._frames: list[Frame] = []
        self._received = b""
        self._last_input_at = 0.0
        self._silent_requests = 0
        self._interrupted = False
        self._transaction_id = 0
        self._pacing = _Pacing()
        self._doubts: dict[Hashable, _Doubt] = {}

    def next_transaction_id(self) -> int:
        """For protocols whose reply repeats the number of its request."""
        self._transaction_id = self._transaction_id % 0x7FFF + 1
        return self._transaction_id

    def settle(self, device: Hashable, missing: int, timeout_s: float) -> bool:
        """For answers with no request number: writes off those `missing`, and says if the last one is fresh.

        If not, the driver asks again. While n answers may still be on their way, the one after the next n
        belongs to this read, whether they were lost or late.
        """
        self.unanswered[device], now = 0, time.perf_counter()
        doubt = self._doubts.setdefault(device, _Doubt())
        until = now + _TIMEOUTS_IN_DOUBT * timeout_s
        if missing <= 0 and not doubt.repeats and doubt.until and now > doubt.until[0]:
            # A device that is still behind has more to say.
            behind = self.clear(min(timeout_s, _LONGEST_WAIT_FOR_SILENCE_S)).strip(b"\x00\xff\r\n")
            doubt.until = [until if behind else end for end in doubt.until if behind or end > now]
        doubt.until = (doubt.until + [until] * missing)[-_MOST_ANSWERS_IN_DOUBT:]
        doubt.repeats = doubt.repeats + 1 if doubt.repeats < len(doubt.until) else 0
        return not doubt.repeats

    def clear(self, silence_s: float = 0.0) -> bytes:
        """Opens the line and waits until it has been quiet for `silence_s`. Returns the unasked input."""
        self._end_frame()
        silence_s = max(silence_s, self._pacing.pause_s)
        if self.port.is_network and self._silent_requests >= _SILENT_REQUESTS_BEFORE_RECONNECTING:
            self.close()
        if self._connection is not None:
            try:
                return self._drain(silence_s)
            except ReadError:
                # A connection that died while idle costs no reading if it can be made again.
                if self._connection is not None:
                    raise
        self._open()
        return self._drain(silence_s)

    def send(self, request: bytes) -> None:
        """Follows `clear`."""
        self._end_frame()
        self._frames.append(Frame("sent", request))
        self._silent_requests += 1
        try:
            self._open().write(request)
        except OSError as error:
            raise self._lost(error) from error

    def receive(self, deadline: float) -> bytes:
        """The next input, or nothing once time.perf_counter() has passed the deadline."""
        while time.perf_counter() < deadline:
            if chunk := self._read(wait=True):
                return chunk
        # On a busy computer the reply may have come in time while this thread was not running.
        return self._read(wait=False)

    def take_frames(self) -> tuple[Frame, ...]:
        """Everything sent and received since the last call."""
        self._end_frame()
        frames, self._frames = tuple(self._frames), []
        self._pacing.note(frames)
        for doubt in self._doubts.values():
            doubt.repeats = 0
        return frames

    def interrupt(self) -> None:
        """Ends the present transaction and refuses all later ones."""
        self._interrupted = True

    def close(self) -> None:
        connection, self._connection = self._connection, None
        self._silent_requests = 0
        if connection is not None:
            with suppress(OSError):
                connection.close()

    def _open(self) -> Connection:
        if self._connection is None:
            try:
                self._connection = connect(self.port, self.line)
            except OSError as error:
                raise ReadError(
                    "port_unavailable",
                    f"Cannot open {self.port.name} ({error}); check the cable, the port name, "
                    "and that no other program holds the port",
                    f"无法打开端口 {self.port.name}（{error}），请检查线缆、端口名称及端口是否被占用",
                ) from error
        return self._connection

    def _drain(self, silence_s: float) -> bytes:
        give_up_at = time.perf_counter() + silence_s + _LONGEST_WAIT_FOR_SILENCE_S
        while (now := time.perf_counter()) < give_up_at:
            if (remaining_s := self._last_input_at + silence_s - now) > 0:
                time.sleep(remaining_s)
            if not self._read(wait=False):
                return self._received
        raise self._flooded()

    def _read(self, *, wait: bool) -> bytes:
        if self._interrupted:
            raise ReadError(CLOSED.code, CLOSED.message, CLOSED.message_zh)
        try:
            chunk = self._open().read(wait=wait)
        except OSError as error:
            raise self._lost(error) from error
        if chunk:
            self._last_input_at = time.perf_counter()
            self._silent_requests = 0
            self._received += chunk
            if len(self._received) > MAX_INPUT_BYTES:
                raise self._flooded()
        return chunk

    def _end_frame(self) -> None:
        if self._received:
            self._frames.append(Frame("received", self._received[:MAX_INPUT_BYTES]))
            self._received = b""

    def _lost(self, error: OSError) -> ReadError:
        self.close()
        return ReadError(
            "port_lost",
            f"Lost the connection to {self.port.name} ({error}); check the cable and the power",
            f"端口 {self.port.name} 连接中断（{error}），请检查线缆和电源",
        )

    def _flooded(self) -> ReadError:
        return ReadError(
            "line_busy",
            f"{self.port.name} carries data that nobody asked for; turn off unprompted output, "
            "and check the wiring and that there is no second master",
            f"端口 {self.port.name} 持续收到未请求的数据，请关闭仪器的主动上报，并检查接线及是否有其他主站",
        )
