"""The server side of Modbus: RTU, ASCII and TCP framing round a table of registers."""

import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Literal

from hil_sim.wire.device import Device, Listener, Reply

Framing = Literal["rtu", "ascii"]

_READ_HOLDING_REGISTERS = 3
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS, _ILLEGAL_VALUE, _GATEWAY_TARGET_SILENT = 1, 2, 3, 11
_MAX_REGISTERS_PER_READ = 125
_MAX_RTU_BYTES, _MAX_ASCII_BYTES = 256, 513
_ASCII_FRAME = re.compile(rb":((?:[0-9A-Fa-f]{2}){3,})\r\n")
_MBAP_HEADER = struct.Struct(">HHHB")


def crc(body: bytes) -> bytes:
    value = 0xFFFF
    for byte in body:
        value ^= byte
        for _ in range(8):
            value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value.to_bytes(2, "little")


def ascii_frame(body: bytes) -> bytes:
    return f":{body.hex().upper()}{-sum(body) % 256:02X}\r\n".encode("ascii")


def words(code: str, value: float, *, low_first: bool = False) -> list[int]:
    """The registers holding `value` as the struct type `code`: ABCD, or CDAB if `low_first`."""
    packed = struct.pack(f">{code}", value)
    registers = list(struct.unpack(f">{len(packed) // 2}H", packed))
    return registers[::-1] if low_first else registers


class ModbusDevice(ABC):
    """A unit that answers FC03 from `registers()`, and is silent on damaged or other units' frames."""

    def __init__(self, unit: int, framing: Framing) -> None:
        if framing not in ("rtu", "ascii"):
            raise ValueError(f'framing must be "rtu" or "ascii", got {framing!r}')
        self.unit = unit
        self.framing = framing

    @abstractmethod
    def registers(self) -> Sequence[int]:
        """One fresh measurement, as every holding register from address 0 up."""

    def answer(self, pdu: bytes) -> bytes:
        if pdu[0] != _READ_HOLDING_REGISTERS:
            return _refusal(pdu, _ILLEGAL_FUNCTION)
        start, count = int.from_bytes(pdu[1:3]), int.from_bytes(pdu[3:5])
        if len(pdu) != 5 or not 1 <= count <= _MAX_REGISTERS_PER_READ:
            return _refusal(pdu, _ILLEGAL_VALUE)
        values = self.registers()[start : start + count]
        if len(values) < count:
            return _refusal(pdu, _ILLEGAL_ADDRESS)
        return struct.pack(f">BB{count}H", pdu[0], 2 * count, *values)

    def listen(self) -> Listener:
        pending = bytearray()
        take, wrap = (_take_rtu, _wrap_rtu) if self.framing == "rtu" else (_take_ascii, _wrap_ascii)

        def hear(chunk: bytes) -> list[Reply]:
            pending.extend(chunk)
            return [wrap(body[:1] + self.answer(body[1:])) for body in take(pending) if body[0] == self.unit]

        return hear


class TcpGateway:
    """Modbus TCP in front of an RTU bus."""

    ENVELOPE_BYTES = 4  # a TCP frame has six bytes of header more than RTU, and no CRC

    def __init__(self, devices: Sequence[Device]) -> None:
        self._units = {device.unit: device for device in devices if isinstance(device, ModbusDevice)}
        if len(self._units) != len(devices):
            raise ValueError("Modbus TCP needs Modbus devices, each with a unit number of its own")

    def listen(self) -> Listener:
        pending = bytearray()

        def hear(chunk: bytes) -> list[Reply]:
            pending.extend(chunk)
            return [self._forward(*request) for request in _take_tcp(pending)]

        return hear

    def _forward(self, transaction: int, unit: int, pdu: bytes) -> Reply:
        device = self._units.get(unit)
        answer = device.answer(pdu) if device else _refusal(pdu, _GATEWAY_TARGET_SILENT)
        return Reply(_MBAP_HEADER.pack(transaction, 0, len(answer) + 1, unit) + answer, needs_silence=True)


def _refusal(pdu: bytes, exception_code: int) -> bytes:
    return bytes([pdu[0] | 0x80, exception_code])


def _wrap_rtu(body: bytes) -> Reply:
    return Reply(body + crc(body), needs_silence=True)


def _wrap_ascii(body: bytes) -> Reply:
    return Reply(ascii_frame(body))


def _take_rtu(pending: bytearray) -> Iterator[bytes]:
    """Removes and yields whole requests. Ptys and sockets keep no gaps, so length and CRC find them."""
    start = 0
    while start + 4 <= len(pending):
        end = start + _rtu_request_bytes(pending[start : start + 7])
        body = bytes(pending[start : end - 2])
        if end <= len(pending) and crc(body) == pending[end - 2 : end]:
            del pending[:end]
            start = 0
            yield body
        else:
            start += 1
    del pending[:-_MAX_RTU_BYTES]


def _rtu_request_bytes(head: bytearray) -> int:
    function = head[1]
    if function in (15, 16) and len(head) == 7:
        return 9 + head[6]
    return {7: 4, 11: 4, 12: 4, 17: 4, 43: 7}.get(function, 8)


def _take_ascii(pending: bytearray) -> Iterator[bytes]:
    while match := _ASCII_FRAME.search(bytes(pending)):
        del pending[: match.end()]
        frame = bytes.fromhex(match[1].decode("ascii"))
        if sum(frame) % 256 == 0:
            yield frame[:-1]
    del pending[:-_MAX_ASCII_BYTES]


def _take_tcp(pending: bytearray) -> Iterator[tuple[int, int, bytes]]:
    while len(pending) >= _MBAP_HEADER.size:
        transaction, protocol, length, unit = _MBAP_HEADER.unpack_from(pending)
        if protocol != 0 or not 2 <= length <= 254:
            pending.clear()
        elif len(pending) < 6 + length:
            return
        else:
            pdu = bytes(pending[_MBAP_HEADER.size : 6 + length])
            del pending[: 6 + length]
            yield transaction, unit, pdu
