"""Figures D.1 and D.2 and tables D.1 and D.2 of JJG 702."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from api.documents.kinds.jjg702.layout_tanks import ListedTank
from api.documents.kinds.jjg702.tables import TANK
from api.documents.model import Cell, Drawing, Figure, Label, Line, Table
from calc.messages import Text

_SIDES = {
    "port": Text("Port", "左舷"),
    "centre": Text("Centre", "中"),
    "starboard": Text("Starboard", "右舷"),
    None: Text("Side not recorded", "舷侧未记录"),
}
_WIDTH_MM, _END_MM, _ROW_MM, _ALL_ROWS_MM = 150.0, 14.0, 14.0, 170.0


class _Box(NamedTuple):
    tank: ListedTank
    left: float
    bottom: float
    width: float
    height: float

    def at(self, across: float, up: float) -> tuple[float, float]:
        return self.left + across * self.width, self.bottom + up * self.height


def cubic_metres(volume_l: float | None) -> Figure | None:
    return None if volume_l is None else Figure.of(volume_l / 1000, 3)


def total_capacity_l(tanks: Sequence[ListedTank]) -> float | None:
    """None while any tank lacks its capacity: a part of the sum would pass for the whole."""
    capacities_l = [tank.result.get("max_capacity_l") for tank in tanks]
    known_l = [capacity_l for capacity_l in capacities_l if capacity_l is not None]
    return math.fsum(known_l) if tanks and len(known_l) == len(tanks) else None


def tank_sketch(tanks: Sequence[ListedTank]) -> Drawing:
    boxes = list(_boxes(tanks))
    dots = [
        box.at(*(min(max(share, 0), 1) for share in shares))
        for box in boxes
        if (shares := box.tank.gauge_shares)
    ]
    caption = Text(
        "Figure D.1. Tanks by side, in the order listed; not to scale. A dot marks a gauge.",
        "图 D.1 液舱布置示意图（按舷侧和登记顺序排列，不按比例；圆点为计量位置）",
    )
    return _plan(boxes, [], dots, [], caption)


def pipeline_sketch(tanks: Sequence[ListedTank]) -> Drawing:
    boxes, lines, labels = list(_boxes(tanks)), [], []
    for box in boxes:
        count = len(box.tank.result.get("pipelines", ()))
        for index in range(count):
            start, end = (box.at((index + share) / count, 0.12) for share in (0.12, 0.88))
            lines.append(Line([start, end], style="bold"))
            labels.append(Label(*box.at((index + 0.5) / count, 0.3), str(index + 1)))
    caption = Text(
        "Figure D.2. The pipelines in each tank, numbered as in table D.2; their routes are not shown.",
        "图 D.2 舱内管系示意图（编号同表 D.2，不表示实际走向）",
    )
    return _plan(boxes, lines, [], labels, caption)


def gauge_table(tanks: Sequence[ListedTank]) -> Table:
    upper, lower = Text("Upper reference point", "上部基准点"), Text("Dipping point", "下部基准点")
    return Table(
        [
            TANK,
            Text("Reference height H (mm)", "基准高度 H (mm)"),
            Text("Point located", "定位点"),
            Text("From the aft bulkhead (mm)", "距舱后壁 (mm)"),
            Text("From the centreline, starboard + (mm)", "距船中线，右舷为正 (mm)"),
            Text("Upper height h (mm)", "上部高 h (mm)"),
        ],
        [
            [
                tank.name,
                Figure.of(tank.reference_height_mm, 0),
                None if tank.x_mm is None else upper if tank.at_upper_point else lower,
                *(Figure.of(mm, 0) for mm in (tank.x_mm, tank.y_mm, tank.upper_height_mm)),
            ]
            for tank in tanks
        ],
        sheet=Text("Gauge positions", "计量位置"),
    )


def pipeline_table(tanks: Sequence[ListedTank]) -> Table:
    """A row to a pipeline, where the form has a column: a tank can have any number of them."""
    rows: list[list[Cell]] = []
    volumes_l = []
    for tank in tanks:
        capacity = cubic_metres(tank.result.get("max_capacity_l"))
        lines = tank.result.get("pipelines", ())
        volumes_l += [line["volume_l"] for line in lines]
        cells: list[list[Cell]] = [
            [f"{number}. {line['name']}", cubic_metres(line["volume_l"])]
            for number, line in enumerate(lines, 1)
        ] or [[None, None]]
        rows += [[tank.name, *pair, None if index else capacity] for index, pair in enumerate(cells)]
    in_pipelines = cubic_metres(math.fsum(volumes_l) if volumes_l else None)
    rows.append([Text("Total", "总计"), None, in_pipelines, cubic_metres(total_capacity_l(tanks))])
    headings = [
        TANK,
        Text("Pipeline", "管线"),
        Text("Pipeline volume (m³)", "管线容量 (m³)"),
        Text("Tank capacity (m³)", "液舱容量 (m³)"),
    ]
    return Table(headings, rows, sheet=Text("Tanks and pipelines", "舱容量及管线容量"))


def _boxes(tanks: Sequence[ListedTank]) -> Iterator[_Box]:
    """A lane for each side, filled from the bow, which is at the top."""
    lanes = [lane for side in _SIDES if (lane := [tank for tank in tanks if tank.side == side])]
    rows = max(map(len, lanes))
    width, height = _WIDTH_MM / len(lanes), min(_ROW_MM, _ALL_ROWS_MM / rows)
    for column, lane in enumerate(lanes):
        for row, tank in enumerate(lane):
            yield _Box(tank, column * width, _END_MM + (rows - row - 1) * height, width, height)


def _plan(
    boxes: Sequence[_Box],
    lines: Sequence[Line],
    dots: Sequence[tuple[float, float]],
    labels: Sequence[Label],
    caption: Text,
) -> Drawing:
    top, middle = max(box.bottom + box.height for box in boxes), _WIDTH_MM / 2
    hull = Line([(0, 1), (_WIDTH_MM, 1), (_WIDTH_MM, top), (middle, top + _END_MM), (0, top)], True, "bold")
    walls = [Line([box.at(0, 0), box.at(1, 0), box.at(1, 1), box.at(0, 1)], True) for box in boxes]
    names = [Label(*box.at(0.5, 0.7), box.tank.name) for box in boxes]
    sides = dict.fromkeys(Label(box.at(0.5, 0)[0], _END_MM / 2, _SIDES[box.tank.side]) for box in boxes)
    bow = Label(middle, top + _END_MM / 2.5, Text("Bow", "艏"))
    return Drawing(
        _WIDTH_MM, top + _END_MM + 1, [hull, *walls, *lines], dots, [*names, *sides, bow, *labels], caption
    )
