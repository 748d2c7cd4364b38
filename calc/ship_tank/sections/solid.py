"""Sections to one closed mesh, with the uncertainty of what lies between the measured points."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, hypot, sqrt

import numpy as np

from calc.geometry.mesh import Mesh
from calc.messages import InputError, Text
from calc.rounding import brief
from calc.ship_tank.sections.bulkhead import bulkhead_triangles
from calc.ship_tank.sections.findings import outline_fault
from calc.ship_tank.sections.knuckles import STEP_MM, outward_widths_mm, smooth_runs
from calc.ship_tank.sections.model import Floats, Section, lengths
from calc.ship_tank.sections.outline import Outline, in_order, outline_of
from calc.ship_tank.sections.rings import FACET_SAG_MM, FACET_WARP_MM, matched_rings, warp_mm
from calc.ship_tank.sections.splines import combined, doubts, spline, without_facet_bias

MOST_STRIPS = 24
RULED_DOUBT = 0.02  # of the change in area, where only two sections show a taper


@dataclass(frozen=True)
class Loft:
    """`outlines` and `corners` follow the order in which the sections and their points were given."""

    mesh: Mesh
    outlines: list[Floats]
    corners: tuple[tuple[bool, ...], ...]
    interpolation_u_l: float  # standard uncertainty of the total volume
    knuckles: tuple[str, ...]  # the inner sections at which the lengthwise curves break


def loft(sections: Sequence[Section]) -> Loft:
    """The solid through the sections: cubic splines, broken at corners and knuckles (JJG 702 7.5.2)."""
    given = [outline_of(section) for section in sections]
    _refuse_unusable(given)
    outlines = in_order(given)
    rings, _ = matched_rings(outlines)
    x_mm = np.array([outline.x_mm for outline in outlines])
    runs = smooth_runs(x_mm, rings[..., 1:], [outline.section.knuckle for outline in outlines])
    skin = np.concatenate([rings[:1], *(_skin(x_mm[run], rings[run]) for run in runs)])
    along_mm3 = sum(_doubt_along_mm3(x_mm[run], rings[run, :, 1:]) for run in runs)
    # Neighbouring sections are alike and measured alike, so their errors are taken to add up.
    round_mm3 = np.array([combined(outline.area_doubts_mm2) for outline in outlines]) @ reaches_mm(x_mm)
    return Loft(
        _mesh(skin),
        [rings[outlines.index(outline)] for outline in given],
        tuple(outline.given_corners() for outline in given),
        hypot(along_mm3, round_mm3) / 1e6,
        tuple(outlines[run.start].section.name for run in runs[1:]),
    )


def reaches_mm(x_mm: Floats) -> Floats:
    """The length of tank that each section stands for."""
    halves = np.abs(np.diff(x_mm)) / 2
    return np.asarray(np.append(halves, 0) + np.append(0, halves))


def _refuse_unusable(outlines: list[Outline]) -> None:
    for outline in outlines:
        if fault := outline_fault(outline):
            raise InputError("sections", *Text.of(fault))
    if len(outlines) < 2 or np.ptp([outline.x_mm for outline in outlines]) < STEP_MM:
        raise InputError(
            "sections",
            f"A tank needs at least two sections {brief(STEP_MM)} mm or more apart; "
            "measure both end bulkheads, and check that x is in mm",
            f"至少需要两个相距 {brief(STEP_MM)} mm 以上的剖面；请测量两端舱壁所在剖面，并确认 x 的单位为 mm",
        )


def _skin(x_mm: Floats, rings: Floats) -> Floats:
    """Rings close together along one smooth run, without its first."""
    knots = x_mm if len(x_mm) > 2 else np.array([0.0, 1.0])
    weights = spline(knots, np.eye(len(knots)))
    chords = np.roll(rings[..., 1:], -1, axis=1) - rings[..., 1:]
    parts = []
    for k in range(len(knots) - 1):
        probes = np.tensordot(weights(np.linspace(knots[k], knots[k + 1], 5)), rings[..., 1:], 1)
        sag_mm = 2 * lengths(np.diff(probes, 2, axis=0)).max()
        needed = max(sqrt(sag_mm / FACET_SAG_MM), warp_mm(chords[k], chords[k + 1]).max() / FACET_WARP_MM)
        # An even number, so that the alternating diagonals of warped facets cancel.
        flat = needed < 1e-4 or x_mm[k + 1] - x_mm[k] < 1e-6
        strips = 1 if flat else min(2 * ceil(needed / 2), MOST_STRIPS)
        shares = without_facet_bias(weights(np.linspace(knots[k], knots[k + 1], strips + 1)))
        # Blending differences keeps a flat bottom or a straight side exactly where it was measured.
        parts += [rings[k] + np.tensordot(shares[1:-1], rings - rings[k], 1), rings[k + 1 : k + 2]]
    return np.concatenate(parts)


def _doubt_along_mm3(x_mm: Floats, rings_yz: Floats) -> float:
    widths = outward_widths_mm((rings_yz[:-1] + rings_yz[1:]) / 2).reshape(len(x_mm) - 1, -1)
    values = rings_yz.reshape(len(x_mm), -1)
    if len(x_mm) == 2:
        return RULED_DOUBT * abs(float((values[1] - values[0]) @ widths[0] * (x_mm[1] - x_mm[0])))
    return combined((doubts(x_mm, values) * widths).sum(axis=2) * np.diff(x_mm))


def _mesh(skin: Floats) -> Mesh:
    count, lines = skin.shape[:2]
    index = np.arange(count * lines, dtype=np.int64).reshape(count, lines)
    a, d = index[:-1], index[1:]
    b, c = np.roll(a, -1, axis=1), np.roll(d, -1, axis=1)
    even = (np.arange(count - 1) % 2 == 0)[:, None]
    triangles = np.concatenate(
        [
            np.stack([a, b, np.where(even, c, d)], axis=-1).reshape(-1, 3),
            np.stack([np.where(even, a, b), c, d], axis=-1).reshape(-1, 3),
            bulkhead_triangles(skin[0])[:, ::-1],
            bulkhead_triangles(skin[-1]) + index[-1, 0],
        ]
    )
    return Mesh(skin.reshape(-1, 3), triangles)
