"""Leica GSI-8 and GSI-16 words, as found in files and on the line. No input or output here."""

import re
from dataclasses import dataclass

from firmware_bridge.base.sample import ReadError

MM_PER_FOOT = 304.8
_MM_PER_STEP = {"0": 1.0, "6": 0.1, "8": 0.01, "1": MM_PER_FOOT / 1000, "7": MM_PER_FOOT / 10_000}
_STEPS_PER_TURN = {"2": 40_000_000, "3": 36_000_000, "5": 64_000_000}
_PACKED_DMS = "4"
_HEAD = r"([0-9]{2})([0-9.]{4})([+-])"
_WORD = {width: re.compile(rf"{_HEAD}(.{{{width}}})(?: +|\Z)") for width in (8, 16)}


@dataclass(frozen=True)
class Word:
    """`info` is columns 3 to 6, and `data` the 8 or 16 characters after the sign."""

    index: int
    info: str
    sign: str
    data: str

    def __str__(self) -> str:
        return f"{self.index:02d}{self.info}{self.sign}{self.data}"

    @property
    def unit(self) -> str:
        return self.info[3]

    @property
    def in_feet(self) -> bool:
        """The word does not say which foot; `length_mm` takes the international one, 2 ppm shorter."""
        return self.unit in "17"

    @property
    def keyed_in(self) -> bool:
        return self.info[2] == "1"

    @property
    def compensator_off(self) -> bool:
        """Of an angle."""
        return self.info[1] == "0"

    @property
    def text(self) -> str:
        """An id, code or remark without its padding."""
        return self.data.lstrip("0").strip() or "0"

    def length_mm(self) -> float | None:
        """None where the instrument wrote dashes. Raises ReadError."""
        if (steps := self._steps()) is None:
            return None
        if self.unit not in _MM_PER_STEP:
            raise self._wrong_unit("length", "长度")
        return round(steps * _MM_PER_STEP[self.unit], 6)

    def angle_deg(self) -> float | None:
        """None where the instrument wrote dashes. Raises ReadError."""
        if (steps := self._steps()) is None:
            return None
        if self.unit in _STEPS_PER_TURN:
            return steps * 360 / _STEPS_PER_TURN[self.unit]
        if self.unit != _PACKED_DMS:
            raise self._wrong_unit("angle", "角度")
        degrees, minutes, tenths_arcsec = int(self.data[:-5]), int(self.data[-5:-3]), int(self.data[-3:])
        if minutes >= 60 or tenths_arcsec >= 600:
            raise self._not_a_number()
        return (degrees + minutes / 60 + tenths_arcsec / 36_000) * (-1 if self.sign == "-" else 1)

    def _steps(self) -> int | None:
        if re.fullmatch(r"0*-+", self.data):
            return None
        if not re.fullmatch(r"[0-9]+", self.data):
            raise self._not_a_number()
        return int(self.sign + self.data)

    def _not_a_number(self) -> ReadError:
        return ReadError(
            "not_a_number",
            f"GSI word {str(self)!r} holds no valid number; measure or export again",
            f"GSI 数据字 {str(self)!r} 不是有效数值，请重新测量或导出",
        )

    def _wrong_unit(self, what: str, what_zh: str) -> ReadError:
        return ReadError(
            "wrong_unit",
            f"GSI word {str(self)!r} names no unit of {what}; check the instrument's units",
            f"GSI 数据字 {str(self)!r} 的单位不是{what_zh}单位，请检查仪器的单位设置",
        )


def parse_words(line: str) -> list[Word]:
    """The words of one line, in order; none for a blank line. Raises ReadError unless all are whole."""
    line = line.strip("\r\n").lstrip(" ")
    # Replies on the line may be GSI-16 without the star that files have.
    for width in (16,) if line.startswith("*") else (8, 16):
        if (words := _split(line.removeprefix("*"), width)) is not None:
            return words
    raise ReadError(
        "garbled",
        f"{line[:60]!r} is not a run of whole GSI words; check that nothing was cut or changed",
        f"{line[:60]!r} 不是完整的 GSI 数据字，请检查数据是否被截断或改动",
    )


def _split(line: str, width: int) -> list[Word] | None:
    words, position = [], 0
    while position < len(line):
        if not (match := _WORD[width].match(line, position)):
            return None
        # A damaged GSI-8 word and the start of the next must not pass for one long word.
        if re.search(rf" {_HEAD}", match[4]):
            return None
        words.append(Word(int(match[1]), match[2], match[3], match[4]))
        position = match.end()
    return words
