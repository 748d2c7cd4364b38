"""The grid of measurements in a rail car's record (JJG 184 appendix 5)."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from acquisition.job_files.choices import CHOICES
from acquisition.jobs.steps import StepView
from acquisition.kinds.rail_car.job_file import RailCarFile
from api.documents.model import Block, Cell, Figure, Paragraph, Table
from api.documents.skips import NOT_DONE
from calc.messages import Text
from calc.rail_car.car_types import DIMENSIONS
from calc.repeat import mean_mm

_FEWEST_COLUMNS, _MOST_COLUMNS = 4, 6
_SINGLES = (
    *("circumference", "outer_width", "outer_length"),
    *("shell_length", "shell_thickness", "head_thickness"),
)


class _Line(NamedTuple):
    """`key` leads the keys of its places' steps."""

    name: Text
    key: str
    values_mm: Sequence[float]
    averaged: bool = True
    correction_mm: float | None = None


def measurements(file: RailCarFile, steps: Sequence[StepView] = ()) -> list[Block]:
    """Places beyond the sixth carry on in the next row."""
    skipped = [step.key for step in steps if step.state == "skipped"]
    lines = [(line, _places(line, skipped)) for line in _lines(file)]
    width = min(max(_FEWEST_COLUMNS, *(len(places) for _, places in lines)), _MOST_COLUMNS)
    table = Table(
        [
            Text("Dimension", "项目"),
            *(Text(f"No. {place}", f"测点 {place}") for place in range(1, width + 1)),
            Text("Mean", "平均值"),
            Text("To add", "尺修正值"),
        ],
        [row for line, places in lines for row in _rows(line, places, width)],
        widths=[2.4, *[1] * (width + 2)],
        sheet=Text("Measurements (mm)", "测量数据 (mm)"),
    )
    return [table, *(Paragraph(note, small=True) for note in _notes(file))]


def _lines(file: RailCarFile) -> Iterator[_Line]:
    corrections_mm = {str(name): value_mm for name, value_mm in file.tape_correction_mm.items()}
    for dimension in ("vertical_diameter", "horizontal_diameter"):
        if pairs_mm := getattr(file, f"{dimension}_mm"):
            (en, zh), key = DIMENSIONS[dimension], dimension.removesuffix("_diameter")
            for number, values_mm in enumerate(zip(*pairs_mm, strict=True), start=1):
                yield _Line(
                    Text(f"{en}, reading {number}", f"{zh} 第 {number} 次"), key, values_mm, averaged=False
                )
            yield _Line(Text(f"{en}, mean", f"{zh} 平均"), key, [mean_mm(*pair_mm) for pair_mm in pairs_mm])
    for dimension in ("inner_length", *_SINGLES):
        if places_mm := getattr(file, f"{dimension}_mm"):
            yield _Line(
                DIMENSIONS[dimension], dimension, places_mm, correction_mm=corrections_mm.get(dimension)
            )
    yield _Line(Text("Knuckle, rise", "过渡曲线弓高"), "", file.knuckle_rise_mm, averaged=False)
    yield _Line(Text("Knuckle, chord", "过渡曲线弦长"), "", file.knuckle_chord_mm, averaged=False)


def _places(line: _Line, skipped: Sequence[str]) -> list[Cell]:
    """The job file leaves a skipped place out, but the others must stay under their own numbers."""
    places: list[Cell] = [Figure.of(value_mm, 2) for value_mm in line.values_mm]
    for key, _, number in (each.rpartition(".") for each in skipped):
        if key == line.key and number.isdigit():
            places.insert(int(number) - 1, NOT_DONE)
    return places


def _rows(line: _Line, places: list[Cell], width: int) -> Iterator[list[Cell]]:
    summary = [
        Figure.of(fmean(line.values_mm) if line.averaged else None, 2),
        Figure.of(line.correction_mm, 2),
    ]
    for start in range(0, len(places) or 1, width):
        cells = places[start : start + width]
        yield [line.name, *cells, *[None] * (width - len(cells)), *([None, None] if start else summary)]


def _notes(file: RailCarFile) -> Iterator[Text]:
    if file.method == "outside":
        if file.sunshade != "none":
            shade = CHOICES[file.sunshade]
            yield Text(
                f"Sunshade: {shade.en.lower()}. C is not measured but taken as π B / 1.003 (17.2).",
                f"遮阳罩{shade.zh}，外周长不实测，按 C = π B / 1.003 计算（17.2）。",
            )
        yield Text(
            "a and b are those of the ellipse with perimeter C and width B, less two plates.",
            "a、b 由周长为 C、横轴为 B 的椭圆扣除两侧板厚求得。",
        )
    if file.knuckle_radius_mm is None and not file.knuckle_chord_mm:
        yield Text(
            "r0 is not measured but taken as 0.136 D (appendix 1).", "r0 未实测，取 0.136 D（附录 1）。"
        )
    if file.crown_radius_mm is None:
        yield Text("r is taken as 0.918 D (appendix 1).", "r 取 0.918 D（附录 1）。")
