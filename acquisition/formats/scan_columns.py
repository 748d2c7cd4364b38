"""Which columns of a text scan are X, Y and Z. What could be read two ways is refused."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

from acquisition.formats.numbers import may_mark_thousands
from calc.messages import InputError

FORM_3 = "TXT (form 3)"
_NUMBER = re.compile(r"[-+]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf)", re.ASCII | re.IGNORECASE)
_UNIT = re.compile(r"[(\[_/ ] *(mm|cm|m|ft|毫米|厘米|米)[)\]]?$")
_METRES = {"m": 1.0, "米": 1.0, "cm": 0.01, "厘米": 0.01, "mm": 0.001, "毫米": 0.001, "ft": 0.3048}
_ID = re.compile("id|name|point(id|name|no|number)?|点号|点名|点编号")
_SCANNER_ONLY = re.compile("r|red|红色?|intensity|(反射)?强度")


class Columns(NamedTuple):
    format: str
    width: int
    xyz: tuple[int, ...]
    id: int | None = None
    delimiter: str | None = None
    decimal_comma: bool = False
    unit_m: float | None = None
    # False where a total station's list could look the same.
    scanner_only: bool = True


def cells_of(line: str, delimiter: str | None) -> list[str]:
    return [cell.strip().strip('"') for cell in line.split(delimiter)]


def is_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def delimiter_of(line: str) -> str | None:
    """None stands for any run of spaces and tabs."""
    for mark in ";，,":
        if mark in line and sum(map(is_numeric, cells_of(line, mark))) >= 3:
            return mark
    return "\t" if "\t" in line.strip() and "" not in cells_of(line, "\t") else None


def is_point(line: str) -> bool:
    return line.lstrip()[:1] not in "#/" and sum(map(is_numeric, cells_of(line, delimiter_of(line)))) >= 3


def find_columns(above: list[str], lines: list[str], where: str, is_pts: bool = False) -> Columns:
    """From the lines above the first point, and a sample of the points."""
    delimiter = delimiter_of(lines[0])
    width = len(cells_of(lines[0], delimiter))
    rows = [cells for line in lines if is_point(line) and len(cells := cells_of(line, delimiter)) == width]
    headed = (_by_headings(line, rows[0], where) for line in reversed(above))
    columns = next(filter(None, headed), None) or _by_shape(rows, where, is_pts)
    commas = [row[at] for row in rows for at in columns.xyz if "," in row[at]]
    if commas and delimiter != ";" and all(map(may_mark_thousands, commas)):
        raise InputError(
            where,
            f"the comma in {commas[0]!r} may mark decimals or thousands; export with decimal points",
            f"无法判断 {commas[0]!r} 中的逗号是小数点还是千位分隔符，请使用小数点导出",
        )
    has_points = any("." in row[at] for row in rows for at in columns.xyz)
    return columns._replace(delimiter=delimiter, decimal_comma=bool(commas) and not has_points)


def _by_headings(line: str, row: list[str], where: str) -> Columns | None:
    is_comment = line.startswith("#")
    line = unicodedata.normalize("NFKC", line).lower().lstrip("#/ ")
    line = re.sub(r" +(?=[(\[]|坐标)", "", re.sub(r"point (?=id|n)", "point", line))
    mark = next((mark for mark in "\t;," if mark in line), None)
    cells = cells_of(line.replace("、", mark or " "), mark)
    words = [re.sub(r"[\W_]|坐标|值", "", _UNIT.sub("", cell)) for cell in cells]
    fits = len(cells) == len(row) or (not row[-1] and len(cells) == len(row) - 1)
    if not {"x", "y", "z"} <= set(words):
        if fits and not is_comment:
            raise _unknown(where)
        return None
    if not fits or any(words.count(axis) > 1 for axis in "xyz"):
        raise _unknown(where)
    xyz = tuple(words.index(axis) for axis in "xyz")
    units = {_METRES[unit[1]] if (unit := _UNIT.search(cells[at])) else None for at in xyz}
    if len(units) > 1:
        raise InputError(
            where,
            "X, Y and Z are headed with different units; export in one",
            "X、Y、Z 的单位不一致，请统一后导出",
        )
    return Columns(
        FORM_3 if len(cells) == 8 and xyz == (2, 3, 4) else "XYZ",
        len(row),
        xyz,
        next((at for at, word in enumerate(words) if _ID.fullmatch(word)), None),
        unit_m=units.pop(),
        scanner_only=any(map(_SCANNER_ONLY.fullmatch, words)),
    )


def _by_shape(rows: list[list[str]], where: str, is_pts: bool) -> Columns:
    width = len(rows[0])
    columns = list(zip(*rows, strict=True))
    if not any(columns[-1]):
        columns.pop()

    def most(at: int, pattern: str) -> bool:
        return 2 * sum(bool(re.search(pattern, cell)) for cell in columns[at]) > len(rows)

    def has_decimals(at: int) -> bool:
        return any(is_numeric(cell) and re.search("[.,]", cell) for cell in columns[at])

    def steps(at: int) -> set[float]:
        values = [float(cell) for cell in columns[at] if re.fullmatch(r"\d+(\.0*)?", cell, re.ASCII)]
        return {b - a for a, b in pairwise(values)} if len(values) > 0.9 * len(rows) else set()

    def counts_up(at: int) -> bool:
        return min(steps(at), default=0) > 0

    numeric = [2 * sum(map(is_numeric, column)) > len(rows) for column in columns]
    coloured = len(columns) >= 6 and all(most(at, r"^\d{1,3}$") for at in (-3, -2, -1))
    if len(columns) == 8 and coloured and all(numeric[2:5]) and not is_pts:
        # JJG 702 appendix C, form 3: index, point number, X, Y, Z, R, G, B.
        labelled = most(0, r"^\d+$") and not has_decimals(1)
        if labelled and (has_decimals(4) or steps(0) == {1}) and (has_decimals(2) or not has_decimals(4)):
            return Columns(FORM_3, width, (2, 3, 4), 1)
    if all(numeric[:3]):
        if is_pts and len(columns) in (3, 4, 6, 7) and (has_decimals(0) or not counts_up(0)):
            return Columns("PTS", width, (0, 1, 2))
        if len(columns) == 3 and (has_decimals(0) or not counts_up(0)):
            return Columns("XYZ", width, (0, 1, 2), scanner_only=False)
        if has_decimals(0) and not counts_up(0) and all(numeric):
            return Columns("XYZ", width, (0, 1, 2), scanner_only=len(columns) > 5)
    named = not numeric[0] or counts_up(0) or not has_decimals(0)
    if (
        named
        and (len(columns) == 4 or (len(columns) == 7 and coloured))
        and all(map(has_decimals, (1, 2, 3)))
    ):
        return Columns("XYZ", width, (1, 2, 3), 0, scanner_only=len(columns) == 7)
    raise _unknown(where)


def _unknown(where: str) -> InputError:
    return InputError(
        where,
        "does not show which columns are X, Y and Z; put a heading over every column, as in id,X,Y,Z,R,G,B",
        "无法判断哪几列是 X、Y、Z，请按实际顺序为每一列加表头，如：序号,点号,X,Y,Z,R,G,B",
    )
