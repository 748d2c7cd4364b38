"""Points measured by hand against a scan: one that is off was mistyped, and many speak against the scan."""

from collections.abc import Iterator

import numpy as np

from calc.geometry.mesh import Floats
from calc.messages import Text
from calc.scan.comparison import AGREES_WITHIN_MM, distances_outside_mm
from calc.scan.shell import Shell
from calc.ship_tank.fitting_slips.file_frame import MIRRORED, NAMES
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Effect, Slip
from calc.verdicts.table_effect import CAPACITY

CLAUSE = "JJG 702 7.4.3.2"
_OFF_MM, _FEWEST_AGAINST_THE_SCAN = 50, 3


def check_point_slips(shell: Shell, points_mm: Floats, sections: list[str]) -> Iterator[Slip]:
    """`sections` has the name of each point's."""
    off_mm = np.abs(distances_outside_mm(shell, points_mm))
    x_mm = shell.mesh.vertices_mm[:, 0]
    # A section whose own x is beyond the tank says nothing of the scan.
    is_within = (points_mm[:, 0] > x_mm.min() - _OFF_MM) & (points_mm[:, 0] < x_mm.max() + _OFF_MM)
    off = np.flatnonzero(is_within & (off_mm > _OFF_MM))
    if len(off) >= _FEWEST_AGAINST_THE_SCAN and 3 * len(off) > is_within.sum():
        yield _of_the_scan(shell, points_mm[is_within], off_mm[off])
        return
    for index in off.tolist():
        yield from _of_a_point(shell, points_mm, sections, index, float(off_mm[index]))


def _of_the_scan(shell: Shell, points_mm: Floats, off_mm: Floats) -> Slip:
    mirrored_mm = np.abs(distances_outside_mm(shell, points_mm * (1, -1, 1)))
    is_mirrored = 3 * (mirrored_mm > _OFF_MM).sum() <= len(off_mm)
    hint = Text("Check the scan's axes and origin, and the points", "请核对点云的坐标系、原点及各核查点")
    hint, place = (MIRRORED, "axes") if is_mirrored else (hint, "scan_axes")
    why = Text(
        f"{len(off_mm)} of the {len(points_mm)} check points lie up to {off_mm.max():.0f} mm off the scanned "
        f"shell. {hint.en}",
        f"{len(points_mm)} 个核查点中有 {len(off_mm)} 个偏离扫描舱壁，最大 {off_mm.max():.0f} mm。{hint.zh}",
    )
    return Slip(place, NAMES[place], round(float(off_mm.max())), None, why, CLAUSE)


def _of_a_point(
    shell: Shell, points_mm: Floats, sections: list[str], index: int, off_mm: float
) -> Iterator[Slip]:
    point_mm = points_mm[index]
    tried = [(chance, axis, mm) for axis in (1, 2) for mm, chance in meanings(point_mm[axis]).items()]
    tried_mm = np.array([np.where(np.arange(3) == axis, mm, point_mm) for _, axis, mm in tried])
    left_mm = np.abs(distances_outside_mm(shell, tried_mm))
    fitting = [
        (c / (1 + left), *rest)
        for (c, *rest), left in zip(tried, left_mm, strict=True)
        if left <= AGREES_WITHIN_MM
    ]
    if fitting:
        _, axis, likely_mm = max(fitting)
        letter, section = "xyz"[int(axis)], sections[index]
        number = sections[: index + 1].count(section)
        name = Text(
            f"The {letter} of point {number} in check section {section}",
            f"核查剖面 {section} 第 {number} 点的 {letter} 坐标",
        )
        why = Text(
            f"it then lies {off_mm:.0f} mm off the scanned shell", f"这样该点偏离扫描舱壁 {off_mm:.0f} mm"
        )
        typed_mm, no_effect = float(point_mm[int(axis)]), Effect(CAPACITY, 0, 1)
        yield Slip(
            f"sections[{index}].{letter}_mm", name, typed_mm, "mm", why, CLAUSE, likely_mm, effect=no_effect
        )
