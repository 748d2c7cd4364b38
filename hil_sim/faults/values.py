"""Faults in what a Modbus device says, inside frames that are sound."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence

from hil_sim.wire.modbus import Framing, ModbusDevice

TOTAL_FAULTS = ("total_zero_once", "total_reset", "total_rollover")
FLOW_METER_FAULTS = ("nan", "old_value", *TOTAL_FAULTS)
_READ_HOLDING_REGISTERS, _EXCEPTION_FLAG, _ILLEGAL_FUNCTION = 3, 0x80, 1


def table(fields: Mapping[int, Sequence[int]]) -> list[int]:
    """Registers from address 0, with zeros between the fields."""
    registers = [0] * max(address + len(values) for address, values in fields.items())
    for address, values in fields.items():
        registers[address : address + len(values)] = values
    return registers


class FallibleDevice(ModbusDevice):
    """`inject` starts one of the device's `value_faults`, and `inject(None)` ends it."""

    value_faults: tuple[str, ...] = ()
    read_function = _READ_HOLDING_REGISTERS
    total_address = 0

    def __init__(self, unit: int, framing: Framing = "rtu") -> None:
        super().__init__(unit, framing)
        self.value_fault: str | None = None
        self._old: list[int] = []
        self._lost_m3: float | None = None

    @abstractmethod
    def measure(self) -> list[int]:
        """Every register from address 0 up."""

    def inject(self, fault: str | None) -> None:
        if fault is not None and fault not in self.value_faults:
            raise ValueError(f"{type(self).__name__} has no fault {fault!r}; it has {self.value_faults}")
        self.value_fault, self._lost_m3 = None, None
        self._old = self.measure()
        self.value_fault = fault
        # Fixes the moment of a reset or a roll-over.
        self.measure()

    def registers(self) -> list[int]:
        return self._old if self.value_fault == "old_value" else self.measure()

    def answer(self, pdu: bytes) -> bytes:
        if pdu[0] != self.read_function:
            return bytes([pdu[0] | _EXCEPTION_FLAG, _ILLEGAL_FUNCTION])
        reply = super().answer(bytes([_READ_HOLDING_REGISTERS]) + pdu[1:])
        start, count = int.from_bytes(pdu[1:3]), int.from_bytes(pdu[3:5])
        if self.value_fault == "total_zero_once" and start <= self.total_address < start + count:
            self.value_fault = None
        return bytes([reply[0] & _EXCEPTION_FLAG | pdu[0]]) + reply[1:]

    def _shown(self, value: float) -> float:
        return math.nan if self.value_fault == "nan" else value

    def _shown_c(self, temperature_c: float) -> float:
        """`below_zero_wraps`: hundredths of a degree pass through an unsigned word, so -5.36 is 650."""
        return temperature_c % 655.36 if self.value_fault == "below_zero_wraps" else temperature_c

    def _shown_total(self, total_m3: float) -> float:
        """A reset loses all that was counted. A roll-over loses the leading digit."""
        if self.value_fault == "total_zero_once":
            return 0.0
        if self.value_fault not in TOTAL_FAULTS or total_m3 <= 0:
            return total_m3
        if self._lost_m3 is None:
            rest_m3 = total_m3 % 10 ** math.floor(math.log10(total_m3))
            self._lost_m3 = total_m3 - (rest_m3 if self.value_fault == "total_rollover" else 0)
        return total_m3 - self._lost_m3
