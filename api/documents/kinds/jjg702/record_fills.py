"""JJG 702 appendix C form 1: capacity comparison."""

from typing import Any

from acquisition.job_files.choices import CHOICES
from acquisition.kinds.ship_tank_volumetric.job_file import VolumetricFile
from api.documents.kinds.jjg702.record_tanks import heading, tenths
from api.documents.model import Block, Cell, Facts, Figure, Table
from calc.messages import Text

TITLE = Text("Record form 1: capacity comparison", "船舶液舱容量检定记录表（容量比较法）")

_LIQUID = Text("Liquid (℃)", "液体温度 (℃)")


def fill_blocks(file: VolumetricFile, result: dict[str, Any]) -> list[Block]:
    facts = Facts(
        [
            (
                Text("Dipping point to tank top (mm)", "下部基准点至舱顶高度 (mm)"),
                tenths(file.gauge.inner_height_mm),
            ),
            (
                Text("Liquid's expansion (1/℃)", "介质体积膨胀系数 (1/℃)"),
                Figure.of(file.liquid_expansion_per_c, 6),
            ),
            (Text("Material of the measure", "量器材质"), CHOICES[file.measure_material]),
            (Text("Material of the tank", "舱体材料"), CHOICES[file.tank_material]),
        ]
    )
    table = Table(
        [
            Text("No.", "序号"),
            Text("Capacity (L)", "容量 (L)"),
            _LIQUID,
            heading("level_mm"),
            _LIQUID,
            Text("This pour (L)", "本次容量 (L)"),
            heading("cumulative_l"),
            Text("Remarks", "备注"),
        ],
        [_row(number, fill) for number, fill in enumerate(result["fills"], start=1)],
        groups=[
            ("", 1),
            (Text("Standard measure", "标准金属量器测量数据"), 2),
            (Text("Tank", "液舱测量数据"), 2),
            (Text("At 20 ℃", "换算至 20 ℃"), 2),
            ("", 1),
        ],
        widths=[1.1, 2, 2, 2.2, 2, 2.2, 2.2, 2.6],
    )
    return [facts, table]


def _row(number: int, fill: dict[str, Any]) -> list[Cell]:
    remarks = {None: Text("No level taken", "未测液位"), 0: Text("Bottom capacity", "舱底量")}
    return [
        Figure.of(number, 0),
        Figure.of(fill["measure_l"], 3),
        Figure.of(fill["measure_c"], 2),
        tenths(fill["level_mm"]),
        Figure.of(fill["tank_c"], 2),
        tenths(fill["volume_20c_l"]),
        tenths(fill["cumulative_l"]),
        remarks.get(fill["level_mm"]),
    ]
