"""JJG 702 appendix C form 4: the gauging tube or hatch, deadwood and pipelines."""

from typing import Any

from acquisition.job_files.choices import CHOICES
from acquisition.kinds.ship_tank_geometric.by_hand import hull_y_mm
from acquisition.kinds.ship_tank_geometric.forms import TankSurveyForm
from api.documents.kinds.jjg702.record_sketches import gauge_sketch
from api.documents.kinds.jjg702.record_tanks import RecordedTank, heading, tenths
from api.documents.model import Block, Cell, Facts, Figure, Heading, Paragraph, Table
from calc.messages import Text
from calc.repeat import mean_mm
from calc.rounding import as_decimal, format_value

TITLE = Text("Record form 4: gauge and deadwood", "船舶液舱容量检定记录表（长度及计量管/口、构件测量）")

_NUMBER = Text("No.", "序号")
_SIGN_NOTE = Text(
    "A volume is that of all the pieces: positive where they lessen the capacity, negative where they add.",
    "注：体积为该项全部件数之和；使液舱容量减少时为正值，使液舱容量增加时为负值。",
)
# The letters of calc.ship_tank.deadwood's formulas.
_SYMBOLS = {
    "length_mm": "L",
    "width_mm": "b",
    "height_mm": "h",
    "thickness_mm": "t",
    "flange_width_mm": "bf",
    "flange_thickness_mm": "tf",
    "diameter_mm": "d",
    "rung_spacing_mm": "s",
}


def gauge_blocks(tank: RecordedTank) -> list[Block]:
    gauge = tank.part.file.model_dump(include={"gauge"})["gauge"] if tank.part else _gauge_of_steps(tank)
    upper, kind = tank.value("upper_point"), gauge.get("kind")
    rows: list[list[Cell]] = [
        ["X", tenths(upper.get("x_mm")), "X", tenths(gauge.get("x_mm"))],
        ["Y", tenths(upper.get("y_mm")), "Y", tenths(gauge.get("y_mm"))],
        [
            Text("Upper height h", "上部高 h"),
            tenths(gauge.get("upper_height_mm")),
            "Z",
            tenths(gauge.get("z_mm")),
        ],
        [
            Text("Reference height H", "基准高度 H"),
            tenths(gauge.get("reference_height_mm")),
            Text("Inner height h0", "内高 h0"),
            tenths(gauge.get("inner_height_mm")),
        ],
    ]
    blocks: list[Block] = [
        Heading(Text("Gauging tube or hatch", "计量管/口测量")),
        Table(
            [Text("Upper reference point", "上部基准点"), "mm", Text("Dipping point", "下部基准点"), "mm"],
            rows,
        ),
        Facts(
            [
                (Text("Gauged through", "计量位置形式"), CHOICES[kind] if kind else None),
                (heading("bottom_capacity_l"), tenths(tank.result.get("bottom_capacity_l"))),
            ]
        ),
        gauge_sketch(kind),
    ]
    if "deadwood" in tank.result:
        blocks += _deadwood(tank.result["deadwood"]) + _pipelines(tank.result["pipelines"])
    return blocks


def _gauge_of_steps(tank: RecordedTank) -> dict[str, Any]:
    def length_mm(key: str) -> Any:
        return tank.value(key).get("value_mm")

    fore_mm, aft_mm, across_mm = map(length_mm, ("upper_height_fore", "upper_height_aft", "dipping.y"))
    return {
        "kind": tank.entry.get("gauge_kind"),
        "x_mm": length_mm("dipping.x"),
        "y_mm": None if across_mm is None else hull_y_mm(TankSurveyForm(**tank.entry), across_mm),
        "z_mm": length_mm("dipping.z"),
        "reference_height_mm": length_mm("reference_height"),
        "upper_height_mm": None if None in (fore_mm, aft_mm) else mean_mm(fore_mm, aft_mm),
        "inner_height_mm": length_mm("inner_height"),
    } | tank.value("dipping_point")


def _deadwood(members: list[dict[str, Any]]) -> list[Block]:
    title = Heading(Text("Members and fittings", "构件附件测量"))
    if not members:
        return [title, Paragraph(Text("None recorded.", "未记录构件或附件。"))]
    headings = [
        _NUMBER,
        heading("name"),
        heading("formula"),
        heading("dimensions_mm"),
        heading("count"),
        Text("From (mm)", "起点 (mm)"),
        Text("To (mm)", "止点 (mm)"),
        heading("signed_volume_l"),
    ]
    rows: list[list[Cell]] = [
        [
            Figure.of(number, 0),
            member["name"],
            member["formula"] or Text("Volume given", "直接给出体积"),
            ", ".join(
                f"{_SYMBOLS[name]}={as_decimal(size):f}" for name, size in member["dimensions_mm"].items()
            ),
            Figure.of(member["count"], 0),
            _end(member, "from"),
            _end(member, "to"),
            tenths(member["signed_volume_l"]),
        ]
        for number, member in enumerate(members, start=1)
    ]
    table = Table(headings, rows, widths=[1, 2.4, 2.8, 2.8, 1.3, 2, 2, 1.9])
    return [title, table, Paragraph(_SIGN_NOTE, small=True)]


def _end(member: dict[str, Any], end: str) -> str:
    places_mm = {axis: member[f"{end}_{axis}_mm"] for axis in "xyz"}
    return ", ".join(f"{axis}={format_value(mm, 1)}" for axis, mm in places_mm.items() if mm is not None)


def _pipelines(pipelines: list[dict[str, Any]]) -> list[Block]:
    fields = ("bore_mm", "length_mm", "volume_l")
    rows = [[line["name"], *(tenths(line[field]) for field in fields)] for line in pipelines]
    title = Heading(Text("Pipelines, not included in the capacity", "舱内管线（不计入舱容）"))
    return [title, Table([heading(field) for field in ("name", *fields)], rows)] if rows else []
