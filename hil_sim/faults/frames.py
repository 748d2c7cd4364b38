"""Frames that are well formed and still not the answer. A protocol is told by its framing and checksum."""

import re
from collections.abc import Callable
from typing import NamedTuple

from hil_sim.wire.modbus import ascii_frame, crc

_ASCII = re.compile(rb":((?:[0-9A-F]{2}){4,})\r\n")
_DIMETIX = re.compile(rb"g(\d+)g([+-]\d{8})\r\n")


class _Modbus(NamedTuple):
    body: bytes  # unit, function, data
    wrap: Callable[[bytes], bytes]


def _modbus(frame: bytes) -> _Modbus | None:
    if len(frame) >= 5 and crc(frame[:-2]) == frame[-2:]:
        return _Modbus(frame[:-2], lambda body: body + crc(body))
    if match := _ASCII.fullmatch(frame):
        return _Modbus(bytes.fromhex(match[1].decode())[:-1], ascii_frame)
    if is_modbus_tcp(frame):
        return _Modbus(frame[6:], lambda body: frame[:4] + len(body).to_bytes(2) + body)
    return None


def is_modbus_tcp(frame: bytes) -> bool:
    return len(frame) >= 9 and frame[2:6] == (len(frame) - 6).to_bytes(4)


def _is_jrt(frame: bytes) -> bool:
    return len(frame) == 13 and frame[0] == 0xAA and sum(frame[1:-1]) % 256 == frame[-1]


def _is_8006(frame: bytes) -> bool:
    return len(frame) >= 11 and frame[1] == 0x06 and frame[2] & 0x80 != 0 and sum(frame) % 256 == 0


def _other_values(data: bytes) -> bytes:
    """A reply that is not ours holds other numbers, so that taking it shows."""
    return bytes(byte ^ 1 for byte in data)


def _neighbour(unit: int) -> bytes:
    return bytes([unit % 126 + 1])


def from_another_unit(frame: bytes) -> bytes | None:
    if modbus := _modbus(frame):
        body = modbus.body
        return modbus.wrap(_neighbour(body[0]) + body[1:3] + _other_values(body[3:]))
    if match := _DIMETIX.fullmatch(frame):
        return b"g%dg%+09d\r\n" % ((int(match[1]) + 1) % 100, int(match[2]) + 1000)
    if _is_jrt(frame):
        return _jrt(_neighbour(frame[1]) + frame[2:6], frame)
    if _is_8006(frame):
        return _8006(_neighbour(frame[0]) + frame[1:3], frame)
    return None


def for_another_function(frame: bytes) -> bytes | None:
    if modbus := _modbus(frame):
        body = modbus.body
        return modbus.wrap(bytes([body[0], body[1] ^ 7, body[2]]) + _other_values(body[3:]))  # FC03 and FC04
    if match := _DIMETIX.fullmatch(frame):
        return b"g%st%+09d\r\n" % (match[1], 215)  # its temperature
    if _is_jrt(frame):
        return _jrt(frame[1:3] + b"\x06" + frame[4:6], frame)
    if _is_8006(frame):
        return _8006(frame[:2] + b"\x81", frame)
    return None


def with_a_register_missing(frame: bytes) -> bytes | None:
    modbus = _modbus(frame)
    if not modbus or len(modbus.body) < 5:
        return None
    return modbus.wrap(modbus.body[:2] + bytes([modbus.body[2] - 2]) + modbus.body[5:])


def has_checksum(frame: bytes) -> bool:
    """Modbus TCP leaves the checking to TCP, so its frames never arrive damaged."""
    if is_modbus_tcp(frame):
        return False
    topcon = re.search(rb"\d{3}\x03", frame)
    return bool(_modbus(frame) or _is_jrt(frame) or _is_8006(frame) or topcon)


def _jrt(head: bytes, frame: bytes) -> bytes:
    body = head + frame[6:8] + _other_values(frame[8:10]) + frame[10:12]
    return frame[:1] + body + bytes([sum(body) % 256])


def _8006(head: bytes, frame: bytes) -> bytes:
    body = head + frame[3:5] + _other_values(frame[5:6]) + frame[6:-1]
    return body + bytes([-sum(body) % 256])
