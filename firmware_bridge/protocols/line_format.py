"""The settings of the `line` driver, turned into the bytes to send, a pattern, and a unit conversion."""

import re
from decimal import Decimal
from typing import NamedTuple

from firmware_bridge.base.config import SettingError
from firmware_bridge.base.words import quantity_words

_ESCAPES = {"r": "\r", "n": "\n", "t": "\t", "\\": "\\"}
# Every repeat is possessive, so no line can make a pattern slow or give a digit to a neighbouring field.
_UNIT = rb" *+(?P<unit>[A-Za-z%\"'\x80-\xfe][A-Za-z0-9%/\x80-\xfe]{0,11}+)"
_SKIP = rb"(?<![\d.])[^\x00-\x20\x7f,;]++(?<![+-])"
_BLANKS = rb"[ \t]*+"


class Conversion(NamedTuple):
    """Into the unit of the quantity: (printed + offset) * factor."""

    factor: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)


def _times(factor: str) -> Conversion:
    return Conversion(Decimal(factor))


# By the ending of the quantity's name, whose own unit comes first.
_UNITS = {
    "_mm": {
        "mm": _times("1"),
        "um": _times("0.001"),
        "cm": _times("10"),
        "m": _times("1000"),
        "in": _times("25.4"),
        "ft": _times("304.8"),
    },
    "_c": {
        "c": _times("1"),
        "k": Conversion(offset=Decimal("-273.15")),
        "f": Conversion(Decimal(5) / 9, Decimal(-32)),
    },
    "_deg": {"deg": _times("1"), "gon": _times("0.9"), "rad": _times("57.29577951308232087680")},
}
_SPELLINGS = {
    "°c": "c",
    "℃": "c",
    "degc": "c",
    "°f": "f",
    "℉": "f",
    "degf": "f",
    "°": "deg",
    "μm": "um",
    "inch": "in",
    '"': "in",
}


def unit_key(unit: str) -> str:
    folded = unit.strip().casefold()
    return _SPELLINGS.get(folded, folded)


def printed_unit(raw: bytes) -> str:
    """Instruments print ° and ℃ in any of three encodings."""
    for encoding in ("utf-8", "gb2312"):
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    return raw.decode("latin-1")


def expected_unit(quantity: str, value_unit: str | None, *, scaled: bool) -> tuple[str, Conversion]:
    """The only unit that a line may name (empty for none), and the way from it to the quantity's."""
    units = next((units for ending, units in _UNITS.items() if quantity.endswith(ending)), {})
    key = unit_key(value_unit) if value_unit else next(iter(units), "")
    if units and key not in units and not scaled:
        known = ", ".join(units)
        raise SettingError(
            "value_unit",
            f"cannot be converted to a {quantity_words(quantity)[0]}; use one of {known}, "
            "or give a number to multiply by",
            f"无法换算为{quantity_words(quantity)[1]}，请使用 {known} 之一，或填写比例系数",
        )
    return key, units.get(key, Conversion())


def request_bytes(request: str) -> bytes:
    def unescape(escape: re.Match[str]) -> str:
        if escape[1] is None:
            raise SettingError(
                "request",
                r"has an unknown escape; use \r, \n, \t, \\ or \x05",
                r"转义符无效，请使用 \r、\n、\t、\\ 或 \x05",
            )
        return _ESCAPES.get(escape[1]) or chr(int(escape[1][1:], 16))

    if not request.isascii():
        raise SettingError(
            "request",
            r"must be ASCII; write other bytes as \xB0",
            r"只能使用半角字符，其他字节请写成 \xB0 的形式",
        )
    text = re.sub(r"\\([rnt\\]|x[0-9A-Fa-f]{2})?", unescape, request)
    return (text if min(text) < " " else f"{text}\r\n").encode("latin-1")


def line_pattern(template: str | None, *, decimal_comma: bool) -> re.Pattern[bytes]:
    point = b"," if decimal_comma else rb"\."
    if template is None:
        return re.compile(_number(point, None) + b"(?:%b)?" % _UNIT)
    parts = re.split(r"(\{[^{}]*\}|\s+)", template.strip())
    values = [part for part in parts if re.fullmatch(r"\{value(:\d)?\}", part)]
    unknown = [
        part for part in parts if re.search("[{}]", part) and part not in (*values, "{unit}", "{skip}")
    ]
    if len(values) != 1 or unknown or parts.count("{unit}") > 1:
        raise SettingError(
            "pattern",
            "must be the line as printed, with one {value}, at most one {unit}, and {skip} for other "
            "fields, such as T={value} {unit}",
            "应照抄仪器输出的一行，数值写作 {value}（一个），单位写作 {unit}（至多一个），其他字段写作 "
            "{skip}，如 T={value} {unit}",
        )
    decimals = int(values[0][-2]) if ":" in values[0] else None
    fields = {values[0]: _number(point, decimals), "{unit}": _UNIT, "{skip}": _SKIP}
    return re.compile(b"".join(fields.get(part) or _literal(part) for part in parts))


def _literal(text: str) -> bytes:
    if text.isspace():
        return _BLANKS
    spellings = {text.encode()} | {
        raw
        for encoding in ("gb2312", "latin-1")
        if (raw := text.encode(encoding, "ignore")).decode(encoding) == text
    }
    return b"(?:%b)" % b"|".join(map(re.escape, sorted(spellings)))


def _number(point: bytes, decimals: int | None) -> bytes:
    if decimals is None:
        digits = rb"(?:\d{1,15}+(?:%b\d{1,15}+)?+|%b\d{1,15}+)(?:[Ee][+-]?\d{1,2}+)?+" % (point, point)
    else:
        digits = rb"\d{1,15}+" + (rb"%b\d{%d}" % (point, decimals) if decimals else b"")
    return _BLANKS + rb"(?P<value>[+-]?+ *+%b)(?![\d.])" % digits
