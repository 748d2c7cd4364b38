"""A list of cars as it is typed, or pasted from a spreadsheet."""

import csv
import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from acquisition.formats.headings import Column, Match
from acquisition.formats.numbers import read_number
from calc.messages import InputError, Text
from calc.rail_car.density import PRODUCTS

MOST_CARS = 100
MOST_CHARACTERS = 100_000

# In the order of a list that has no headings.
_HEADINGS = {
    "number": "车号,罐车号,罐车车号,车辆号,车辆编号,罐车编号,car,car no,car number,number,wagon number",
    "car_type": "车型,罐车车型,车种车型,罐型,型号,type,car type",
    "product": "介质,充装介质,装载介质,品名,货物,货物品名,product",
    "design_pressure_mpa": "设计压力,压力,design pressure,pressure",
    "load_kg": "载重,标称载重,标记载重,额定载重,载重量,rated load,load",
    "table_number": "容积表号,表号,容积表编号,table,table no,table number,volume table number",
    "density_kg_m3": "密度,介质密度,density",
}
_UNITS = {
    "design_pressure_mpa": {"mpa": "1", "兆帕": "1", "kpa": "0.001", "bar": "0.1"},
    "load_kg": {"kg": "1", "千克": "1", "公斤": "1", "t": "1000", "吨": "1000"},
    "density_kg_m3": {"kgm3": "1", "gcm3": "1000"},
}
_OTHER_PRODUCT_NAMES = {
    "ammonia": "氨,液氨,无水氨",
    "chlorine": "氯,液氯",
    "mixed-lpg": "lpg,液化石油气,液化气",
    "sulphur-dioxide": "二氧化硫,sulfur dioxide",
}
# No car is rated under 1000 kg or over 200 t, so a bare figure tells its own unit.
_MOST_TONNES = 200
_ONE_CAR_A_LINE = Text(
    "put one car on each line, its number first, and part the columns with commas or tabs",
    "请每行写一辆车，车号在前，各列之间用逗号或制表符分隔",
)


def spelling(text: str) -> str:
    """Without width, case, spaces, hyphens or other punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


_PRODUCT_BY_NAME = {
    spelling(name): str(product)
    for product, words in PRODUCTS.items()
    for name in (product, *words, *filter(None, _OTHER_PRODUCT_NAMES.get(product, "").split(",")))
}


@dataclass
class Line:
    """`problem` names a setting as its field, or nothing."""

    line: int
    number: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    details: dict[str, str] = field(default_factory=dict)
    table_number: str | None = None
    problem: InputError | None = None


class CarList(NamedTuple):
    lines: list[Line]
    # The headings of columns that are not read, and the lines above the headings.
    ignored: list[str]


class _Column(NamedTuple):
    name: str
    unit: str = ""


def read_car_list(text: str) -> CarList:
    plain = unicodedata.normalize("NFKC", text).replace("。", ".").replace("\ufeff", "")
    if len(plain) > MOST_CHARACTERS:
        raise InputError("cars", "is too long; paste only the cars' rows", "内容过长，请只粘贴车辆所在的行")
    delimiter = next((mark for mark in "\t;" if mark in plain), ",")
    if delimiter == ",":
        plain = plain.replace("、", ",")
    every = ((at, _cells(line, delimiter)) for at, line in enumerate(plain.splitlines(), start=1))
    rows = [(at, cells) for at, cells in every if any(cells)]
    columns: list[_Column | None] = [_Column(name) for name in _HEADINGS]
    ignored: list[str] = []
    # A title may stand above the headings, but no car.
    for index, (_, cells) in enumerate(rows):
        named = [_column(cell) for cell in cells]
        if _Column("number") in named:
            _require_distinct(cells, named)
            ignored = [" ".join(filter(None, above)) for _, above in rows[:index]]
            ignored += [cell for cell, column in zip(cells, named, strict=True) if cell and not column]
            columns, rows = named, [row for row in rows[index + 1 :] if row[1] != cells]
            break
        if _is_car_number(cells[0]) and cells[0].isascii():
            break
    if len(rows) > MOST_CARS:
        raise InputError(
            "cars", f"has over {MOST_CARS} cars; make several batches", f"超过 {MOST_CARS} 辆，请分成几批"
        )
    return CarList([_line(at, cells, columns, delimiter) for at, cells in rows], ignored)


def _cells(line: str, delimiter: str) -> list[str]:
    printable = "".join(each for each in line if each == "\t" or unicodedata.category(each)[0] != "C")
    return [" ".join(cell.split()) for cell in next(csv.reader([printable], delimiter=delimiter), [])]


def _column(heading: str) -> _Column | None:
    stem, _, bracketed = heading.partition("(")
    for name, headings in _HEADINGS.items():
        for known in map(spelling, headings.split(",")):
            if spelling(stem) == known:
                return _Column(name, spelling(bracketed) if name in _UNITS else "")
            if (unit := spelling(heading).removeprefix(known)) != spelling(heading) and unit in _UNITS.get(
                name, ()
            ):
                return _Column(name, unit)
    return None


def _require_distinct(cells: list[str], columns: list[_Column | None]) -> None:
    first: dict[str, str] = {}
    for cell, column in zip(cells, columns, strict=True):
        if column and column.name in first:
            raise InputError(
                "cars",
                f"the columns “{first[column.name]}” and “{cell}” mean the same; delete or rename one",
                f"“{first[column.name]}”与“{cell}”两列含义相同，请删除或改名其中一列",
            )
        if column:
            first[column.name] = cell


def _is_car_number(cell: str) -> bool:
    """Not two numbers, nor a number with other columns after a space, nor a spreadsheet's 7.1E+05."""
    runs_on = " " in cell and (not cell.isascii() or re.search(r"/|\d{5} .*[A-Za-z]", cell))
    return bool(re.search(r"\d", cell)) and not (runs_on or re.search(r"\d{5}\D+\d{5}|[.,]|^.{41}", cell))


def _line(at: int, cells: list[str], columns: list[_Column | None], delimiter: str) -> Line:
    given = {column.name: cell for column, cell in zip(columns, cells, strict=False) if column and cell}
    line = Line(at, given.get("number", "").removeprefix("'"), table_number=given.get("table_number"))
    try:
        if not _is_car_number(line.number):
            raise InputError("", *_ONE_CAR_A_LINE.about(Text("This is no car number", "无法识别车号")))
        if any(cells[len(columns) :]) or given.get("car_type", "").isdigit():
            raise InputError("", *_ONE_CAR_A_LINE.about(Text("The columns do not fit", "各列对不上")))
        if max(map(len, given.values())) > 200:
            raise InputError("", "A cell has over 200 characters", "单元格超过 200 个字符")
        if "car_type" in given:
            line.settings["car_type"] = given["car_type"]
        if "product" in given:
            line.settings["product"] = _PRODUCT_BY_NAME.get(spelling(given["product"]))
            line.details["product"] = "" if line.settings["product"] else given["product"]
        for column, cell, following in zip(columns, cells, [*cells[1:], ""], strict=False):
            if column and cell and column.name in _UNITS:
                line.settings[column.name] = _figure(column, cell, following if delimiter == "," else "")
    except InputError as problem:
        line.problem = problem
    return line


def _figure(column: _Column, cell: str, after_comma: str) -> float:
    suffixed = re.fullmatch(r"(.*?\d) *([^\d\s.,].*)", cell)
    digits, unit = (suffixed[1], spelling(suffixed[2]) or suffixed[2]) if suffixed else (cell, column.unit)
    units, path = _UNITS[column.name], f"settings.{column.name}"
    if unit and unit not in units:
        raise InputError(path, f"the unit “{unit}” is not known", f"无法识别单位“{unit}”")
    try:
        value = read_number(digits, Match(Column(column.name), None), ".")
    except InputError:
        raise InputError(path, f"“{cell}” is not a number", f"“{cell}”不是数字") from None
    if column.name == "load_kg" and not unit and value <= _MOST_TONNES:
        if digits.isdigit() and re.fullmatch(r"\d{3}", after_comma):
            written, whole = f"{digits},{after_comma}", digits + after_comma
            raise InputError(
                path,
                f"“{written}” may be one figure or two; write {whole} or {digits} t",
                f"无法判断“{written}”是一个数还是两列，请写成 {whole} 或 {digits} t",
            )
        unit = "t"
    return float(Decimal(str(value)) * Decimal(units.get(unit, "1")))
