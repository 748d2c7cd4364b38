"""Topcon GTS block checks and slope records, as found in memory dumps and on the line. No input or output."""

import re
from dataclasses import dataclass
from functools import reduce
from operator import xor

from firmware_bridge.base.sample import ReadError
from firmware_bridge.protocols.shots import fits_zenith

# What follows the record's type: "?" on the line, "_ " or "_ ?" in a dump.
_SLOPE = re.compile(
    r"\??(?P<slope>[+-][0-9]{8})(?P<length_unit>[a-z])(?P<v>[0-9]{7})(?P<hz>[+-][0-9]{7})"
    r"(?P<angle_unit>[a-z])(?P<horizontal>[+-][0-9]{8})(?P<status>.{3}[+-].{2}[+-].{2})(?:[0-9]{3})?"
)


@dataclass(frozen=True)
class SlopeRecord:
    """`hz_deg` keeps its sign. `zenith_deg` is one only if `confirms_zenith`."""

    distance_mm: float
    zenith_deg: float
    hz_deg: float
    horizontal_mm: float

    @property
    def confirms_zenith(self) -> bool:
        """The record names no vertical-angle mode, but its horizontal distance must be S·sin Z."""
        return fits_zenith(self.distance_mm, self.zenith_deg, self.horizontal_mm)


def bcc(text: bytes) -> bytes:
    """The block check: the XOR of all bytes, as three decimal digits."""
    return b"%03d" % reduce(xor, text, 0)


def checked(block: bytes) -> bytes:
    """The text of a block that ends in its check (no STX or ETX). Raises ReadError."""
    if bcc(block[:-3]) != block[-3:]:
        raise ReadError(
            "bad_checksum",
            "A Topcon record fails its block check; check the cable and the line settings, and send it again",
            "拓普康记录校验失败，请检查线缆和通信参数后重新发送",
        )
    return block[:-3]


def parse_slope(record: str) -> SlopeRecord:
    """The leading "?" and the trailing check may be there or not; `checked` tests the check.

    Raises ReadError.
    """
    if not (match := _SLOPE.fullmatch(record)):
        raise ReadError(
            "garbled",
            f"{record[:60]!r} is not a Topcon slope record; use slope distance mode and the standard format",
            f"{record[:60]!r} 不是拓普康斜距记录，请使用斜距模式和标准数据格式",
        )
    if match["length_unit"] != "m" or match["angle_unit"] not in "dg":
        raise ReadError(
            "wrong_unit",
            f"The Topcon record is in units {match['length_unit']!r} and {match['angle_unit']!r}; "
            "set the instrument to metres, and to degrees or gon",
            f"拓普康记录的单位为 {match['length_unit']!r} 和 {match['angle_unit']!r}，请将仪器设为米及度或 "
            "gon",
        )
    zenith_deg, hz_deg = (_angle_deg(match[name], match["angle_unit"]) for name in ("v", "hz"))
    return SlopeRecord(float(match["slope"]), zenith_deg, hz_deg, float(match["horizontal"]))


def packed_dms_deg(digits: str) -> float:
    """DDDMMSS with an optional sign. Raises ReadError."""
    minutes, seconds = int(digits[-4:-2]), int(digits[-2:])
    if minutes >= 60 or seconds >= 60:
        raise ReadError(
            "not_a_number",
            f"{digits} is not degrees, minutes and seconds; check the instrument's angle unit",
            f"{digits} 不是有效的度分秒，请检查仪器的角度单位",
        )
    return (abs(int(digits[:-4])) + minutes / 60 + seconds / 3600) * (-1 if digits[0] == "-" else 1)


def _angle_deg(digits: str, unit: str) -> float:
    return packed_dms_deg(digits) if unit == "d" else int(digits) * 360 / 4_000_000
