"""Which registers a profile needs, and what their contents mean. No I/O."""

import math
import struct
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal

from firmware_bridge.driver import out_of_range
from firmware_bridge.modbus.profile import Profile, Value
from firmware_bridge.sample import Cause, ReadError

_MAX_READ_REGISTERS = 125
_STRUCT_FORMATS = {"u16": ">H", "i16": ">h", "u32": ">I", "i32": ">i", "f32": ">f", "f64": ">d"}


def plan_reads(profile: Profile) -> list[range]:
    """The requests of one poll, ordered so that neighbours differ in length wherever they can.

    A serial reply names no register: only its length tells it from a repeat of the one before.
    """
    blocks: list[range] = []
    for span in sorted(
        (span for value in profile.value for span in value.spans), key=lambda span: span.start
    ):
        if blocks and span.start - blocks[-1].stop <= profile.max_gap_registers:
            joined = range(blocks[-1].start, max(blocks[-1].stop, span.stop))
            if len(joined) <= _MAX_READ_REGISTERS:
                blocks[-1] = joined
                continue
        blocks.append(span)
    ordered: list[range] = []
    while blocks:
        left = Counter(len(block) for block in blocks)
        if ordered:
            left[len(ordered[-1])] = 0
        ordered.append(max(blocks, key=lambda block: left[len(block)]))
        blocks.remove(ordered[-1])
    return ordered


def plan_marker(blocks: list[range]) -> range:
    """A read whose reply is as long as no other's. It stays inside a planned block where it can."""
    longest = max(blocks, key=len)
    taken = {len(block) for block in blocks}
    # Steps of two come first, since some devices refuse a read that splits a 32-bit value.
    counts = (*range(len(longest) - 2, 0, -2), *range(1, _MAX_READ_REGISTERS + 1))
    count = next((count for count in counts if count not in taken), 1)
    return range(longest.start, longest.start + count)


def decode(declared: Iterable[Value], registers: Mapping[int, int]) -> tuple[dict[str, float], Cause | None]:
    """Every value that can be decoded, and the first fault. One whose registers are absent is left out."""
    values: dict[str, float] = {}
    reported: list[Cause] = []
    inferred: list[Cause] = []
    for value in declared:
        if not all(address in registers for span in value.spans for address in span):
            continue
        raw = _unpack(registers, value.address, value.type, value.order)
        if value.mask:
            # Dividing by the mask's lowest bit moves the field down to bit 0.
            raw = (int(raw) & value.mask) // (value.mask & -value.mask)
        if faults := [fault for fault in value.fault_bit if int(raw) >> fault.bit & 1]:
            message = "; ".join(fault.message for fault in faults)
            reported.append(Cause("instrument_error", message, "；".join(f.message_zh for f in faults)))
        try:
            number = values[value.name] = _convert(value, raw, registers)
        except ReadError as error:
            inferred.append(error.cause)
            continue
        if cause := out_of_range(value.name, number, value.minimum, value.maximum):
            inferred.append(cause)
    # The instrument's own diagnosis explains the rest.
    return values, next(iter(reported + inferred), None)


def _unpack(registers: Mapping[int, int], address: int, type_: str, order: str | None) -> float:
    words = [registers[address + offset] for offset in range(int(type_[1:]) // 16)]
    if order in ("CDAB", "DCBA"):
        words.reverse()
    byte_order = "<" if order in ("BADC", "DCBA") else ">"
    number: float = struct.unpack(_STRUCT_FORMATS[type_], struct.pack(f"{byte_order}{len(words)}H", *words))[
        0
    ]
    return number


def _convert(value: Value, raw: float, registers: Mapping[int, int]) -> float:
    # A manual prints a float's fault value in decimal, which single precision only comes near.
    tolerance = 1e-7 if value.type == "f32" else 0.0
    if any(math.isclose(raw, fault, rel_tol=tolerance) for fault in value.fault_values):
        raise ReadError(
            "fault_value",
            f"{value.name} reads the fault code {raw:g}; check the sensor and its wiring",
            f"{value.name} 返回故障码 {raw:g}，请检查传感器及其接线",
        )
    if value.fraction_address is not None:
        raw += _unpack(registers, value.fraction_address, "f32", value.order)
    scale = value.scale
    for factor in value.factor:
        setting = registers[factor.address]
        if setting not in factor.choices:
            raise ReadError(
                "wrong_unit", f"{factor.message} ({setting})", f"{factor.message_zh}（{setting}）"
            )
        scale *= factor.choices[setting]
    # In decimal, 219 × 0.1 is 21.9 and not 21.900000000000002.
    number = float(raw) if scale == 1 or not math.isfinite(raw) else float(Decimal(raw) * scale)
    if not math.isfinite(number):
        raise ReadError(
            "not_a_number",
            f"{value.name} is not a finite number; check the instrument for a fault",
            f"{value.name} 不是有限数值，请检查仪器是否故障",
        )
    return number
