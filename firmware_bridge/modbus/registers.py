"""Which registers a profile needs, and what their contents mean. No I/O."""

import math
import struct
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal

from firmware_bridge.base.sample import Cause, ReadError, out_of_range
from firmware_bridge.base.words import brief, quantity_words
from firmware_bridge.modbus.profile import Profile, SerialNumber, Value

_MAX_READ_REGISTERS = 125
# Room for a correction stored in the module. Ohms taken for °C are off by tens of degrees.
_PT100_TOLERANCE_C = 5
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
        order = value.order
        if setting := value.order_setting:
            order = setting.choices.get(registers[setting.address])
            if order is None:
                inferred.append(_unknown_order(registers[setting.address]))
                continue
        raw = _unpack(registers, value.address, value.type, order)
        if value.mask:
            # Dividing by the mask's lowest bit moves the field down to bit 0.
            raw = (int(raw) & value.mask) // (value.mask & -value.mask)
        if faults := [fault for fault in value.fault_bit if int(raw) >> fault.bit & 1]:
            message = "; ".join(fault.message for fault in faults)
            reported.append(Cause("instrument_error", message, "；".join(f.message_zh for f in faults)))
        try:
            number = values[value.name] = _convert(value, raw, registers, order)
        except ReadError as error:
            inferred.append(error.cause)
            continue
        if cause := _implausible(value, number, registers):
            inferred.append(cause)
    # The instrument's own diagnosis explains the rest.
    return values, next(iter(reported + inferred), None)


def decode_serial_number(declared: SerialNumber, words: Iterable[int]) -> str | None:
    """None for all zeros or all ones, which is a number that was never set."""
    digits = "".join(f"{word:04X}" for word in words)
    if set(digits) in ({"0"}, {"F"}):
        return None
    return digits if declared.type == "bcd" else str(int(digits, 16))


def _unknown_order(code: int) -> Cause:
    return Cause(
        "wrong_unit",
        f"The byte order setting ({code}) is unknown; check the driver",
        f"字节序设置（{code}）无法识别，请检查驱动名称",
    )


def _implausible(value: Value, number: float, registers: Mapping[int, int]) -> Cause | None:
    for band in value.fault_range:
        if band.low <= number <= band.high:
            return Cause(
                band.code, f"{band.message} ({brief(number)})", f"{band.message_zh}（{brief(number)}）"
            )
    cause = out_of_range(value.name, number, value.minimum, value.maximum)
    if cause or value.pt100_address is None:
        return cause
    ohm = registers[value.pt100_address] / 10
    # IEC 60751, without the term below 0 °C, which is under 0.1 °C down to -60 °C.
    expected_ohm = 100 * (1 + 3.9083e-3 * number - 5.775e-7 * number * number)
    if abs(ohm - expected_ohm) <= 0.385 * _PT100_TOLERANCE_C:
        return None
    return Cause(
        "wrong_unit",
        f"{brief(number)} °C does not fit the probe's {brief(ohm)} Ω; check the driver, "
        "the channel and the probe",
        f"{brief(number)} °C 与铂电阻阻值 {brief(ohm)} Ω 不符，请检查驱动名称、通道和探头",
    )


def _unpack(registers: Mapping[int, int], address: int, type_: str, order: str | None) -> float:
    words = [registers[address + offset] for offset in range(int(type_[1:]) // 16)]
    if order in ("CDAB", "DCBA"):
        words.reverse()
    byte_order = "<" if order in ("BADC", "DCBA") else ">"
    number: float = struct.unpack(_STRUCT_FORMATS[type_], struct.pack(f"{byte_order}{len(words)}H", *words))[
        0
    ]
    return number


def _convert(value: Value, raw: float, registers: Mapping[int, int], order: str | None) -> float:
    # A manual prints a float's fault value in decimal, which single precision only comes near.
    tolerance = 1e-7 if value.type == "f32" else 0.0
    if any(math.isclose(raw, fault, rel_tol=tolerance) for fault in value.fault_values):
        raise ReadError(
            "fault_value",
            f"The {quantity_words(value.name)[0]} reads the fault code {brief(raw)}; "
            "check the sensor and its wiring",
            f"{quantity_words(value.name)[1]}返回故障码 {brief(raw)}，请检查传感器及其接线",
        )
    if value.fraction_address is not None:
        raw += _unpack(registers, value.fraction_address, "f32", order)
    scale = value.scale
    for factor in value.factor:
        setting = registers[factor.address]
        if setting not in factor.choices:
            raise ReadError(factor.code, f"{factor.message} ({setting})", f"{factor.message_zh}（{setting}）")
        scale *= factor.choices[setting]
    # In decimal, 219 × 0.1 is 21.9 and not 21.900000000000002.
    number = float(raw) if scale == 1 or not math.isfinite(raw) else float(Decimal(raw) * scale)
    if not math.isfinite(number):
        raise ReadError(
            "not_a_number",
            f"The {quantity_words(value.name)[0]} is not a finite number; check the instrument for a fault",
            f"{quantity_words(value.name)[1]}不是有限数值，请检查仪器是否故障",
        )
    return number
