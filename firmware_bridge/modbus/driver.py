"""Reads any device that has a profile."""

import time
from collections.abc import Sequence
from contextlib import suppress

from firmware_bridge.base.config import InstrumentConfig, LineSettings, SettingError
from firmware_bridge.base.sample import Cause
from firmware_bridge.drivers.driver import Driver, NoAnswerError, silence
from firmware_bridge.modbus.history import History
from firmware_bridge.modbus.profile import Profile
from firmware_bridge.modbus.registers import decode, decode_serial_number, plan_marker, plan_reads
from firmware_bridge.modbus.transaction import RefusedError, RegisterRead, WireFormat
from firmware_bridge.transport.link import Link

_FAILURES_BEFORE_TRYING_OTHER_FRAMING = 3
_MARKERS_BEFORE_PLAIN_REQUEST = 3
_MOST_MARKERS_QUEUED = 32
_MARKERS_BEFORE_GIVING_THEM_UP = 8
_WAIT_FOR_QUEUED_MARKERS_S = 0.2


def rtu_silence_s(baud: int) -> float:
    """Modbus over Serial Line V1.02, 2.5.1.1: 3.5 characters of 11 bits, fixed above 19200 baud."""
    return 3.5 * 11 / baud if baud <= 19200 else 0.00175


class ModbusDriver(Driver):
    def __init__(self, config: InstrumentConfig, profile: Profile) -> None:
        line = LineSettings(profile.baud, profile.data_bits, profile.parity, profile.stop_bits)
        super().__init__(config, line, timeout_s=profile.timeout_s, unit=profile.unit)
        if self.port.kind != "tcp" and not 1 <= self.unit <= 247:
            raise SettingError("unit", "must be 1 to 247 on a serial line", "串行总线上的站号应为 1 至 247")
        channel = config.channel or 1
        if channel > profile.channels:
            raise SettingError(
                "channel",
                f"must be {profile.channels} or less for {config.driver}",
                f"{config.driver} 的通道号应不大于 {profile.channels}",
            )
        self.title = (profile.model, profile.model_zh or profile.model)
        self.quantities = tuple(value.name for value in profile.value)
        self.accuracy_percent = profile.accuracy_percent
        self._profile = profile
        self._channel_offset = (channel - 1) * profile.channel_stride
        self._blocks = plan_reads(profile)
        self._marker = plan_marker(self._blocks)
        self._required = {span.start for value in profile.value if not value.optional for span in value.spans}
        framings = [config.framing] if config.framing else profile.framings
        self._wires: list[WireFormat] = ["tcp"] if self.port.kind == "tcp" else [*framings]
        self._failures = _FAILURES_BEFORE_TRYING_OTHER_FRAMING
        self._answers_markers = self._ignores_markers = False
        self._history = History(profile.value)

    def serial_number(self, link: Link) -> str | None:
        if (declared := self._profile.serial_number) is None:
            return None
        # Every channel has the same one, so the offset that each read gets is taken off first.
        start = declared.address - self._channel_offset
        registers = self._read_in_any_framing(link, [range(start, start + declared.registers)])
        return decode_serial_number(declared, registers.values()) if registers else None

    def _measure(self, link: Link) -> tuple[dict[str, float], Cause | None]:
        values, cause = decode(self._profile.value, self._read_in_any_framing(link, self._blocks))
        if cause is None and self._history.has_new_zero(values):
            values, cause = decode(self._profile.value, self._read_in_any_framing(link, self._blocks))
        return values, cause or self._history.add(values, time.monotonic())

    def _read_in_any_framing(self, link: Link, blocks: Sequence[range]) -> dict[int, int]:
        in_doubt = self._failures >= _FAILURES_BEFORE_TRYING_OTHER_FRAMING
        errors: list[NoAnswerError] = []
        for wire in tuple(self._wires if in_doubt else self._wires[:1]):
            try:
                return self._read_blocks(link, wire, blocks)
            except NoAnswerError as error:
                errors.append(error)
                in_doubt = self._failures >= _FAILURES_BEFORE_TRYING_OTHER_FRAMING
                if not in_doubt:
                    break
        self._failures += 1
        # Silence in the wrong framing says less than a damaged reply in the right one.
        raise min(errors, key=lambda error: error.cause.code == "timeout")

    def _read_blocks(self, link: Link, wire: WireFormat, blocks: Sequence[range]) -> dict[int, int]:
        if wire != "tcp" and link.unanswered[wire, self.unit]:
            self._get_back_in_step(link, wire)
        registers: dict[int, int] = {}
        for block in blocks:
            try:
                registers.update(zip(block, self._transact(link, wire, block), strict=True))
            except RefusedError as refusal:
                if not refusal.no_such_register or not self._required.isdisjoint(block):
                    raise
        return registers

    def _get_back_in_step(self, link: Link, wire: WireFormat) -> None:
        """Makes sure that no earlier request can still be answered.

        A device answers in order. Once it has answered the marker, a read whose length no poll has,
        every earlier reply has come or never will, however late it was.
        """
        misses = link.unanswered[wire, self.unit]
        if self._answers_markers or misses % (_MARKERS_BEFORE_PLAIN_REQUEST + 1):
            self._pass_markers(link, wire)
            return
        # Against the standard, some devices ignore a read they dislike. They must recover too.
        self._transact(link, wire, self._blocks[0], in_step=False)
        # The reply may be an old one, with the markers still queued behind it.
        for _ in range(0 if self._ignores_markers else _MARKERS_BEFORE_GIVING_THEM_UP):
            with suppress(NoAnswerError):
                self._pass_markers(link, wire)
                return
            if self._answers_markers:
                raise silence(self.timeout_s)
        self._ignores_markers = True
        link.clear(self.timeout_s)

    def _pass_markers(self, link: Link, wire: WireFormat) -> None:
        """Markers look alike, so those still owed from before the unanswered poll prove nothing."""
        owed, ahead = (wire, self.unit, "markers"), (wire, self.unit, "markers ahead of a poll")
        while True:
            link.unanswered[owed] += 1
            refused = False
            try:
                self._transact(link, wire, self._marker, in_step=False)
            except RefusedError:
                refused = True
            self._answers_markers = True
            link.unanswered[owed] -= 1
            if not link.unanswered[ahead]:
                break
            link.unanswered[ahead] -= 1
        if refused:
            # A refusal does not show which request it answers, so let the line fall quiet.
            link.clear(self.timeout_s)
        elif link.unanswered[owed]:
            link.clear(min(self.timeout_s, _WAIT_FOR_QUEUED_MARKERS_S))

    def _transact(
        self, link: Link, wire: WireFormat, block: range, *, in_step: bool = True
    ) -> tuple[int, ...]:
        is_marker = block is self._marker
        block = range(block.start + self._channel_offset, block.stop + self._channel_offset)
        transaction_id = link.next_transaction_id() if wire == "tcp" else 0
        read = RegisterRead(wire, self.unit, self._profile.function, block, transaction_id)
        link.clear(rtu_silence_s(link.line.baud) if wire == "rtu" else 0.0)
        link.unanswered[wire, self.unit] += 1
        if not is_marker:
            owed = min(link.unanswered[wire, self.unit, "markers"], _MOST_MARKERS_QUEUED)
            link.unanswered[wire, self.unit, "markers ahead of a poll"] = owed
        link.send(read.request)
        wire_s = (len(read.request) + read.reply_bytes) * link.line.character_s
        deadline = time.perf_counter() + self.timeout_s + wire_s
        received = b""
        while chunk := link.receive(deadline):
            received += chunk
            try:
                registers = read.registers(received)
            except RefusedError:
                self._note_answer(link, wire, in_step)
                raise
            if registers is not None:
                self._note_answer(link, wire, in_step)
                return registers
        raise read.explain(received, self.timeout_s)

    def _note_answer(self, link: Link, wire: WireFormat, in_step: bool) -> None:
        self._failures = 0
        if in_step:
            link.unanswered[wire, self.unit] = link.unanswered[wire, self.unit, "markers"] = 0
        if wire != self._wires[0]:
            self._wires.reverse()
