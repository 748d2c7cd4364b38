"""Lists of points: South CASS, and columns with or without headings."""

import csv
import re
import unicodedata
from dataclasses import dataclass

from acquisition.formats.numbers import is_number, may_mark_thousands
from firmware_bridge.survey_files.survey import Survey, SurveyFileError, note_open_end

_MAX_LINE_CHARACTERS = 1000
_MAX_TITLE_LINES = 50
_ROLES = {
    "id": "id|name|point|pointid|pointname|pt|no|p|点号|点名|测点",
    "east": "e|east|easting|东|东坐标[ey]?|[ey]东坐标|东[ey]",
    "north": "n|north|northing|北|北坐标[nx]?|[nx]北坐标|北[nx]",
    "x": "x|x坐标|坐标x",
    "y": "y|y坐标|坐标y",
    "height": "[hzu]|height|elevation|elev|up|高程[hz]?|标高|[hz]坐标|坐标z",
}
_UNIT = re.compile(r"(?:[(\[_/ ] *)(mm|cm|m|毫米|厘米|米)[)\]]?$")
_METRES = {"m": 1.0, "米": 1.0, "cm": 0.01, "厘米": 0.01, "mm": 0.001, "毫米": 0.001}
_SUMMARY = ("total", "sum", "average", "mean", "合计", "总计", "平均", "平均值")
_PLAIN = re.compile(r"[-+]?(\d{1,20}(\.\d{0,20})?|\.\d{1,20})([eE][-+]?\d{1,2})?", re.ASCII)

Line = tuple[int, str]
Row = tuple[int, list[str]]


@dataclass
class _Columns:
    name: int | None
    east: int
    north: int
    height: int | None
    metres: tuple[float, ...] = (1.0, 1.0, 1.0)


def read_point_list(text: str) -> Survey:
    lines = _lines(text)
    delimiter = next((mark for mark in "\t;," if lines and mark in lines[-1][1]), " ")
    rows = [(number, _cells(line, delimiter, number)) for number, line in lines]
    for index, (number, cells) in enumerate(rows[:_MAX_TITLE_LINES]):
        if headed := _by_headings(cells, number):
            return _fill(*headed, rows[index + 1 :], len(cells), delimiter)
        if sum(map(is_number, cells)) >= 2:
            if index and len(rows[index - 1][1]) == len(cells):
                raise _unknown_columns(rows[index - 1][0])
            survey = _fill(*_by_shape(rows[index:]), rows[index:], len(cells), delimiter)
            if survey.format == "CASS":
                note_open_end(text, survey)
            return survey
    raise SurveyFileError(
        "holds no points in a known format: GSI, SDR33, M5, Topcon GTS, GTS-7, CASS, or columns such as "
        "id,east,north,height; export one of these",
        "未找到可识别格式的点（GSI、SDR33、M5、拓普康 GTS、GTS-7、CASS，或“点号,东,北,高程”各列），"
        "请导出为其中一种",
    )


def _lines(text: str) -> list[Line]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > _MAX_LINE_CHARACTERS:
            raise SurveyFileError(
                f"is longer than the limit of {_MAX_LINE_CHARACTERS:,} characters; check that this is the "
                "file",
                f"此行超过 {_MAX_LINE_CHARACTERS} 个字符的上限，请确认是否选错了文件",
                number,
            )
        line = unicodedata.normalize("NFKC", line).replace("−", "-")
        is_comment = line.startswith("#") and not re.search(r"\d[,;\s]+[-+]?\d[\d.]*[,;\s]+[-+]?\d", line)
        if line.strip(' \t,;"') and not is_comment:
            lines.append((number, line))
    return lines


def _cells(line: str, delimiter: str, number: int) -> list[str]:
    try:
        cells = line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter))
    except csv.Error:
        raise _unknown_columns(number) from None
    return [cell.strip() for cell in cells]


def _by_headings(cells: list[str], line: int) -> tuple[Survey, _Columns] | None:
    found: dict[str, int] = {}
    metres: dict[str, float] = {}
    unknown = False
    for index, cell in enumerate(map(str.lower, cells)):
        word = re.sub(r"[\W_]", "", _UNIT.sub("", cell))
        role = next((role for role, names in _ROLES.items() if re.fullmatch(names, word)), None)
        unknown |= role in found
        if role:
            found[role] = index
            if unit := _UNIT.search(cell):
                metres[role] = _METRES[unit[1]]
    stated = "east" in found and "north" in found
    plan = ("east", "north") if stated else tuple(sorted({"x", "y"} & set(found), key=found.__getitem__))
    if len(plan) < 2:
        return None
    roles = [role for role in (*plan, "height") if role in found]
    units = [metres[role] for role in roles if role in metres]
    if unknown or 0 < len(units) < len(roles):
        raise _unknown_columns(line)
    survey = Survey("point list", order="stated" if stated else "open", unit_stated=bool(units))
    factors = (*units, 1.0, 1.0, 1.0)[:3]
    return survey, _Columns(found.get("id"), found[plan[0]], found[plan[1]], found.get("height"), factors)


def _by_shape(rows: list[Row]) -> tuple[Survey, _Columns]:
    line, first = rows[0]

    def is_text(column: int) -> bool:
        return any(not is_number(cells[column]) for _, cells in rows if len(cells) > column)

    plain = Survey("point list", order="open", unit_stated=False)
    if len(first) == 5 and is_text(1) and is_number(first[4]):
        return Survey("CASS", order="usual"), _Columns(0, 2, 3, 4)
    if len(first) == 4 or (len(first) == 5 and is_text(4)):
        # x y z and a code or an intensity would otherwise pass for a name and three coordinates.
        if not (is_number(first[0]) and "." in first[0]) and is_number(first[1]):
            return plain, _Columns(0, 1, 2, 3)
    elif len(first) == 3:
        if not is_number(first[0]):
            return plain, _Columns(0, 1, 2, None)
        names = {cells[0] for _, cells in rows}
        if len(names) < len(rows) or not all(map(str.isdigit, names)):
            plain.order = "usual"
            return plain, _Columns(None, 0, 1, 2)
    raise _unknown_columns(line)


def _fill(survey: Survey, columns: _Columns, rows: list[Row], width: int, delimiter: str) -> Survey:
    for count, (line, cells) in enumerate(rows, 1):
        try:
            if len(cells) != width:
                raise SurveyFileError(
                    f"has {len(cells)} values where the others have {width}; complete or delete the line",
                    f"此行有 {len(cells)} 项，其他行为 {width} 项，请补全或删除此行",
                )
            if cells[columns.name or 0].lower() in _SUMMARY:
                raise SurveyFileError(
                    "is a row of totals, not a point; delete it", "此行是合计行，不是测量点，请删除"
                )
            east, north, up = columns.metres
            height = "" if columns.height is None else cells[columns.height]
            survey.store(
                str(count) if columns.name is None else cells[columns.name],
                _number(cells[columns.east], delimiter) * east,
                _number(cells[columns.north], delimiter) * north,
                _number(height, delimiter) * up if height else None,
            )
        except SurveyFileError as error:
            error.line = line
            raise
    return survey


def _number(cell: str, delimiter: str) -> float:
    """Spreadsheets part cells with semicolons just where the comma is the decimal mark."""
    is_decimal = delimiter == ";" or not may_mark_thousands(cell)
    text = cell.replace(",", ".") if is_decimal else cell
    if not _PLAIN.fullmatch(text):
        raise SurveyFileError(
            f"{cell[:40]!r} is not a plain number; write it with a decimal point and no thousands separator",
            f"{cell[:40]!r} 不是有效的数字，请使用小数点，不要用千位分隔符",
        )
    return float(text)


def _unknown_columns(line: int) -> SurveyFileError:
    return SurveyFileError(
        "does not show what each column is; "
        "head the list with id,east (m),north (m),height (m) in its own order",
        "无法判断各列的含义，请按实际顺序加表头，如：点号,东(m),北(m),高程(m)",
        line,
    )
