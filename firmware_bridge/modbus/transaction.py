"""One register read, and the search for its reply among whatever the line delivers. No I/O.

pymodbus builds and checks the frames. Its clients are not used: they accept a reply of the wrong length
or function, and hand a late reply to the next request.
"""

import struct
from collections.abc import Iterator
from typing import Literal

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from firmware_bridge.base.sample import ReadError
from firmware_bridge.drivers.driver import NoAnswerError, garbled, silence

WireFormat = Literal["rtu", "ascii", "tcp"]

_DECODER = DecodePDU(is_server=False)
_FRAMERS = {"rtu": FramerRTU(_DECODER), "ascii": FramerAscii(_DECODER), "tcp": FramerSocket(_DECODER)}
_EXCEPTION_FLAG = 0x80
_ILLEGAL_ADDRESS = 2
_NOT_REACHED = ("the gateway cannot reach the unit; check its wiring", "网关无法访问该设备，请检查接线")
_EXCEPTIONS = {
    1: ("function not supported; check the driver", "不支持该功能码，请检查驱动名称"),
    2: ("no such register; check the driver", "寄存器地址不存在，请检查驱动名称"),
    3: ("register count refused; check the driver", "寄存器数量无效，请检查驱动名称"),
    4: ("device failure; check the instrument", "设备故障，请检查仪器"),
    6: ("device busy; read again", "设备忙，请重新读取"),
    10: _NOT_REACHED,
    11: _NOT_REACHED,
}


class RefusedError(ReadError):
    """The device answered with a Modbus exception."""

    def __init__(self, number: int) -> None:
        words, words_zh = _EXCEPTIONS.get(number, ("see the instrument's manual", "请查阅仪器说明书"))
        super().__init__(
            "modbus_exception", f"Modbus exception {number}: {words}", f"Modbus 异常码 {number}：{words_zh}"
        )
        self.no_such_register = number == _ILLEGAL_ADDRESS


class RegisterRead:
    """Each method takes all the bytes received since the request, so how they were split cannot matter."""

    def __init__(
        self, wire: WireFormat, unit: int, function: int, block: range, transaction_id: int = 0
    ) -> None:
        self._wire = wire
        self._unit = unit
        self._function = function
        self._count = len(block)
        self._transaction_id = transaction_id
        self._query = struct.pack(">BHH", function, block.start, len(block))
        self.request = _FRAMERS[wire].encode(self._query, unit, transaction_id)
        self.reply_bytes = {"rtu": 5 + 2 * len(block), "ascii": 11 + 4 * len(block), "tcp": 0}[wire]

    def registers(self, received: bytes) -> tuple[int, ...] | None:
        """The reply's registers, or None while it has not come. An exception reply raises RefusedError."""
        for unit, pdu in self._frames(received, only_ours=True):
            if unit != self._unit:
                continue
            if pdu[:2] == bytes((self._function, 2 * self._count)) and len(pdu) == 2 + 2 * self._count:
                return struct.unpack(f">{self._count}H", pdu[2:])
            if pdu[0] == self._function | _EXCEPTION_FLAG and len(pdu) == 2:
                raise RefusedError(pdu[1])
        return None

    def explain(self, received: bytes, timeout_s: float) -> NoAnswerError:
        """What came in place of the reply."""
        received = received.replace(self.request, b"")
        if not received.strip(b"\x00\xff"):
            return silence(timeout_s)
        for unit, pdu in self._frames(received, only_ours=False):
            if unit != self._unit:
                return NoAnswerError(
                    "wrong_reply",
                    f"Unit {unit} answered in place of unit {self._unit}; "
                    "check unit numbers and the wait for a reply",
                    f"应答来自站号 {unit} 而非站号 {self._unit}，请检查站号和应答等待时间",
                )
            got = f"FC{pdu[0]:02}, {len(pdu)} B"
            wanted = f"FC{self._function:02}, {2 + 2 * self._count} B"
            return NoAnswerError(
                "wrong_reply",
                f"The reply ({got}) does not fit the request ({wanted}); "
                "check the driver and the wait for a reply",
                f"应答（{got}）与请求（{wanted}）不符，请检查驱动名称和应答等待时间",
            )
        if self._wire != "tcp" and len(received) >= self.reply_bytes:
            return NoAnswerError(
                "bad_checksum",
                "The reply fails its checksum; check the wiring, the termination and the line settings",
                "应答校验错误，请检查接线、终端电阻和通信参数",
            )
        return garbled()

    def _frames(self, received: bytes, *, only_ours: bool) -> Iterator[tuple[int, bytes]]:
        """The unit and PDU of each intact frame, passing over noise and the request's echo."""
        if self._wire == "rtu":
            yield from self._rtu_frames(received, only_ours)
            return
        if self._wire == "tcp":
            start = received.find(self.request[:4])
            received = received[start:] if start >= 0 else b""
        while received:
            used, unit, transaction_id, pdu = _FRAMERS[self._wire].decode(received)
            if not used:
                return
            if pdu and pdu != self._query and transaction_id == self._transaction_id:
                yield unit, pdu
            received = received[used:]

    def _rtu_frames(self, received: bytes, only_ours: bool) -> Iterator[tuple[int, bytes]]:
        # USB adapters deliver in bursts, so gaps mean nothing: a frame is known by its length and CRC.
        for start in range(len(received) - 4):
            if only_ours and received[start] != self._unit:
                continue
            size = 5 if received[start + 1] & _EXCEPTION_FLAG else 5 + received[start + 2]
            frame = received[start : start + size]
            if len(frame) < size or self.request.startswith(frame) or frame.startswith(self.request):
                continue
            if FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:], "big")):
                yield frame[0], frame[1:-2]
