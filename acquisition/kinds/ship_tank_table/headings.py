"""What each heading of a ship's table means. Units and signs are stated somewhere, or the file is refused."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal, NamedTuple

from acquisition.base.inputs import Input
from acquisition.formats.headings import UNITS, Unit
from calc.messages import InputError, Text

Role = Literal["sounding", "ullage", "trim", "list"]


class Conventions(Input):
    """What the headings leave unsaid. A heading's own words come first."""

    length_unit: Literal["mm", "cm", "m"] | None = None
    volume_unit: Literal["l", "L", "m3"] | None = None
    list_correction_unit: Literal["mm", "cm", "l", "L", "m3"] | None = None
    trim_positive: Literal["by-stern", "by-head"] | None = None
    list_positive: Literal["starboard", "port"] | None = None


class Meaning(NamedTuple):
    """A plain column of volumes is the trim column for even keel. Tilts are by the stern and to starboard."""

    role: Role
    unit: Unit
    tilt: float = 0


_VOCABULARY = {
    "sounding": "sounding soundings sound snd gaug gauge level innage dip depth height "
    "实高 液位 测深 液深 液面 高度",
    "ullage": "ullage ullages ull 空高 空距 空档",
    "volume": "volume volumes vol capacity 容量 容积 舱容 体积",
    "trim": "trim tr 纵倾 吃水差",
    "even": "even keel 平吃水 正浮",
    "stern": "stern aft 艉倾 尾倾",
    "head": "head bow fore forward fwd 艏倾 首倾",
    "list": "list heel heeling hc 横倾",
    "starboard": "starboard stbd s 右倾 右舷 右",
    "port": "port p 左倾 左舷 左",
    "correction": "correction corrections corr 修正量 修正值 修正",
    "degree": "deg degree degrees ° 度",
    "mm": "mm 毫米",
    "cm": "cm 厘米",
    "m": "m 米",
    "l": "l litres liters litre liter dm3 升",
    "m3": "m3 cbm 立方米",
    "": "by the to at of in net liquid 值 角",
}
_WORDS = {word: sense for sense, words in _VOCABULARY.items() for word in words.split()}
_CHINESE = "|".join(sorted((word for word in _WORDS if not word.isascii()), key=len, reverse=True))
_TOKEN = re.compile(rf"{_CHINESE}|d?m3(?!\d)|[a-z]+|[-+]?\d*[.,]?\d+|[^\W_]|%")
_SIDES = {"trim": ("stern", "head"), "list": ("starboard", "port")}


def _senses(heading: str) -> tuple[set[str], list[float]]:
    """The heading's words by sense, with "?" for any that is unknown, and its numbers."""
    text = unicodedata.normalize("NFKC", heading.replace("º", "°")).casefold().replace("^", "")
    text = re.sub(r"[-−–—]\s*(?=[\d.])", "-", re.sub(r"(at|@)?[\s_]*20[\s_]*°?c\b", "", text))
    senses, numbers = set(), []
    for token in _TOKEN.findall(text):
        if token not in _WORDS and token[-1] in "0123456789":
            numbers.append(float(token.replace(",", ".")))
        else:
            senses.add(_WORDS.get(token, "?"))
    return senses - {""}, numbers


def score(cells: list[str]) -> int:
    """How much a line looks like the header."""
    senses = [_senses(cell)[0] for cell in cells]
    levels = any(sense & {"sounding", "ullage"} and "?" not in sense for sense in senses)
    return 1000 * (levels and len(cells) > 1) + sum(bool(sense) and "?" not in sense for sense in senses)


def meaning_of(heading: str, stated: Conventions, bare_numbers: Role | None) -> Meaning | None:
    """None for a column that is not needed, such as a centre of gravity."""
    senses, numbers = _senses(heading)
    units = senses & UNITS.keys()
    words = senses - units
    if heading.startswith("#"):
        return None
    if words in ({"sounding"}, {"ullage"}) and not numbers:
        unit = _unit(units or {stated.length_unit}, {"mm", "cm", "m"}, "length_unit")
        return Meaning("sounding" if "sounding" in words else "ullage", unit)
    is_list = bool(words & {"list", "starboard", "port", "degree"})
    is_trim = bool(words & {"trim", "stern", "head", "even"})
    if not numbers and ("even" in words or words == {"volume"} or (not words and units & {"l", "m3"})):
        if words == {"volume"} and len(units) > 1:
            return None  # Volume per centimetre.
        if "?" not in words and not is_list:
            return _trim_column(0, units, words, stated)
    if numbers and not (is_list or is_trim) and words <= {"volume", "correction"}:
        is_list, is_trim = bare_numbers == "list", bare_numbers == "trim"
    elif not (is_trim or "list" in words or (is_list and numbers and "?" not in words)):
        return None
    if is_list == is_trim or len(numbers) != 1 or "?" in words:
        raise InputError(
            "",
            'cannot be told as one trim or list; write it like "trim 1 m by stern (m3)" or '
            '"list 2 deg port (cm)", or start it with # to leave the column out',
            "无法确定其纵倾值或横倾角；请写成“艉倾 1 m (m3)”或“左倾 2° (cm)”的形式，不需要的列请在表头前加 #",
        )
    if is_list:
        unit = _unit(units or {stated.list_correction_unit}, {"mm", "cm", "l", "m3"}, "list_correction_unit")
        return Meaning("list", unit, _signed("list", numbers[0], words, stated.list_positive))
    return _trim_column(_signed("trim", numbers[0], words, stated.trim_positive), units, words, stated)


def _trim_column(trim_m: float, units: set[str], words: set[str], stated: Conventions) -> Meaning:
    if units & {"mm", "cm"} and "m" not in units and "correction" not in words and trim_m:
        raise InputError(
            "",
            'must give the trim in metres, as in "trim 0.5 m (m3)" or "trim 0.5 m correction (mm)"',
            "纵倾值应以米为单位，如“艉倾 0.5 m (m3)”或“艉倾 0.5 m 修正值 (mm)”",
        )
    unit = _unit(units - {"m"} or {stated.volume_unit}, {"mm", "cm", "l", "m3"}, "volume_unit")
    if "correction" in words and unit.quantity == "volume":
        raise InputError(
            "",
            "a trim column must hold whole volumes, or corrections to the sounding in mm or cm; convert it",
            "纵倾列应为完整的容量，或以 mm、cm 表示的实高修正值，请先换算",
        )
    return Meaning("trim", unit, trim_m)


def _unit(given: Iterable[str | None], allowed: set[str], setting: str) -> Unit:
    names = [name.lower() for name in given if name]
    if len(names) == 1 and names[0] in allowed:
        return UNITS[names[0]]
    choices = ", ".join(sorted(allowed))
    raise InputError(
        "",
        f"needs one unit of {choices}; add it in brackets, or give `{setting}`",
        f"需要以下单位之一：{choices}；请在括号中注明，或填写 `{setting}`",
    )


def _signed(role: Role, size: float, words: set[str], positive: str | None) -> float:
    if size == 0:
        return 0
    ours, opposite = _SIDES[role]
    sides = words & {ours, opposite}
    if len(sides) == 1 and size > 0:
        return size if ours in sides else -size
    if not sides and positive:
        return size if positive.removeprefix("by-") == ours else -size
    remedy = {
        "trim": Text(
            'write "by stern" or "by head" with no sign, or give `trim_positive` as `by-stern` or `by-head`',
            "请写明“艉倾”或“艏倾”且不带负号，或将 `trim_positive` 设为 `by-stern` 或 `by-head`",
        ),
        "list": Text(
            'write "port" or "starboard" with no sign, or give `list_positive` as `starboard` or `port`',
            "请写明“左倾”或“右倾”且不带负号，或将 `list_positive` 设为 `starboard` 或 `port`",
        ),
    }[role]
    raise InputError(
        "",
        f"does not settle which way the ship leans, and ships' tables differ; {remedy.en}",
        f"无法确定倾斜方向，而各船舱容表的约定不同；{remedy.zh}",
    )
