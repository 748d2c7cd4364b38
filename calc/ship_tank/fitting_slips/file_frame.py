"""A mesh or a scan read in the wrong unit or axes, which all that was typed in hull axes then contradicts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from calc.geometry.mesh import Mesh
from calc.messages import Text
from calc.rounding import brief
from calc.ship_tank.fitting_slips.fitted_tank import FittedTank, Space
from calc.ship_tank.fitting_slips.gauge import gauge_strains, gauge_suspects
from calc.ship_tank.fitting_slips.member_strains import place_strains
from calc.ship_tank.fitting_slips.members import values_of
from calc.ship_tank.fitting_slips.odds import TELLING_ODDS, UNUSUAL, Strain, cost_over, total
from calc.ship_tank.geometric_shape import Axes, LengthUnit, to_hull_mm
from calc.verdicts.slips import Mend, Slip

CLAUSE = "JJG 702 7.5.2.1"
_UNITS: dict[LengthUnit, Text] = {
    "m": Text("metres", "米"),
    "cm": Text("centimetres", "厘米"),
    "mm": Text("millimetres", "毫米"),
}
# How often each mistake is taken to be made, beside the slips of one value.
_UNIT_CHANCE, _MIRROR_CHANCE, _ORIGIN_CHANCE, _UP_CHANCE = 0.3, 0.15, 0.3, 0.05
# One row of deadwood that lies outside may have a slip of its own.
_MOST_FOR_A_ROW = 5


class FileFrame(NamedTuple):
    """`origin_place` is where the job says how the file lies: its `scan_axes`, or else the `mesh` itself."""

    unit: LengthUnit
    axes: Axes
    origin_place: str

    @property
    def is_mesh(self) -> bool:
        return self.origin_place == "mesh"


class _Reading(NamedTuple):
    """Another way to read the file. `value` changes when the job's way does."""

    chance: float
    mesh: Mesh
    place: str
    value: float
    hint: Text
    told: str | None = None


NAMES = {
    "unit": Text("The file's unit", "文件的坐标单位"),
    "axes": Text("The file's axes", "文件的坐标系"),
    "mesh": Text("The mesh's axes", "网格的坐标系"),
    "scan_axes": Text("The scan's axes", "点云的坐标系"),
}
MIRRORED = Text(
    "It fits with y the other way, so the tank may be mirrored: check the file's axes, and the sign of "
    "each y that was typed",
    "y 轴反向后即可吻合，液舱可能被左右镜像；请核对文件坐标系的左右手，以及所填各 y 坐标的正负号",
)


def frame_slip(tank: FittedTank, frame: FileFrame) -> tuple[Slip | None, FittedTank]:
    """With the tank as the file should have been read."""
    strains = list(_strains(tank))
    if tank.space is None or (cost := total(strains)) < UNUSUAL:
        return None, tank
    tried = []
    for reading in _readings(tank.space, frame):
        other = replace(tank, space=Space(reading.mesh, tank.gauge["x_mm"], tank.gauge["y_mm"]))
        tried.append((reading.chance * math.exp(cost - total(_strains(other))), reading, other))
    odds, reading, mended = max(tried, key=lambda each: each[0])
    if odds < max([TELLING_ODDS, *(suspect.odds for suspect in gauge_suspects(tank))]):
        return None, tank
    seen = max(strains, key=lambda strain: strain.cost).why()
    why = Text(
        f"as given, {seen.en}. {reading.hint.en}",
        f"按所填内容，{seen.zh.strip().removeprefix('这样')}。{reading.hint.zh}",
    )
    effect = tank.effect_beside(mended)
    is_weighed = effect is not None and effect.matters
    # A scan would have to be processed again.
    mends = (Mend(reading.place, reading.told),) if reading.told and frame.is_mesh else ()
    if effect and not is_weighed:
        effect, mends = None, ()
    value = round(reading.value, 1)
    return Slip(reading.place, NAMES[reading.place], value, None, why, CLAUSE, None, mends, effect), mended


def _strains(tank: FittedTank) -> Iterator[Strain]:
    if (space := tank.space) is None:
        return
    yield from gauge_strains(tank, tank.gauge)
    depth_mm = space.size_mm[2]

    def odd_size() -> Text:
        size = " × ".join(brief(mm / 1000, 3) for mm in space.size_mm)
        return Text(f"the tank measures {size} m", f"液舱尺寸为 {size} m")

    cost = cost_over(depth_mm, 32_000, 60_000) + cost_over(max(space.size_mm), 70_000, 300_000)
    yield Strain(cost + cost_over(1000 / space.mesh.volume_l, 1, 30), "unit", odd_size)
    for member in tank.members:
        if outside := list(place_strains(space, values_of(member), member.signed_volume_l < 0)):
            yield outside[0]._replace(cost=min(total(outside), _MOST_FOR_A_ROW))


def _readings(space: Space, frame: FileFrame) -> Iterator[_Reading]:
    (aft_mm, port_mm, bottom_mm), starboard_mm = space.low_mm, space.high_mm[1]
    middle_mm = (port_mm + starboard_mm) / 2

    def moved(matrix: ArrayLike, shift_mm: ArrayLike = 0) -> Mesh:
        turn = np.asarray(matrix, dtype=np.float64)
        triangles = space.mesh.triangles[:, :: 1 if np.linalg.det(turn) > 0 else -1]
        return Mesh(space.mesh.vertices_mm @ turn.T + np.asarray(shift_mm), triangles)

    for unit, name in _UNITS.items():
        if unit != frame.unit:
            scale = to_hull_mm(unit, "hull")[0] / to_hull_mm(frame.unit, "hull")[0]
            hint = Text(f"It fits if the file is in {name.en}", f"若文件的单位是{name.zh}即可吻合")
            yield _Reading(_UNIT_CHANCE, moved(scale * np.eye(3)), "unit", space.size_mm[2], hint, unit)
    other = "hull" if frame.axes == "right-handed" else "right-handed"
    yield _Reading(_MIRROR_CHANCE, moved(np.diag([1, -1, 1])), "axes", middle_mm, MIRRORED, other)
    aft, bottom = round(aft_mm), round(bottom_mm)
    hint = Text(
        f"The file has the aft bulkhead at x = {aft} and the bottom at z = {bottom} mm, so its "
        "origin may not be the hull's: have the hull's axes found, or give the dipping point in the file's",
        f"文件中舱后壁在 x = {aft} mm、舱底在 z = {bottom} mm，其原点可能不是船体坐标原点；"
        "请重新确定船体坐标系，或按文件的坐标填写下部基准点",
    )
    for y_mm, share in ((0, 1), (port_mm, 0.3), (starboard_mm, 0.3), (middle_mm, 0.3)):
        # Were x and z the hull's, a shift of y alone would explain any y that was mistyped.
        if max(abs(aft_mm), abs(bottom_mm)) > 200:
            mesh = moved(np.eye(3), (-aft_mm, -y_mm, -bottom_mm))
            yield _Reading(_ORIGIN_CHANCE * share, mesh, frame.origin_place, bottom_mm, hint)
    hint = Text(
        "It fits if the file has y upward: export it with z upward",
        "若文件的 y 轴向上即可吻合，请按 z 轴向上重新导出",
    )
    up = 1 if frame.axes == "hull" else -1
    for across in (1, -1):
        mesh = moved([[1, 0, 0], [0, 0, across], [0, up, 0]])
        yield _Reading(_UP_CHANCE, mesh, frame.origin_place, space.size_mm[2], hint)
