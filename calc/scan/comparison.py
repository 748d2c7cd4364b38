"""A job's other measurements set against its scan. Both are at the steel's temperature."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from calc.geometry.mesh import Floats
from calc.messages import Finding, Text
from calc.scan.rules import DECK_AGREES_WITHIN_MM
from calc.scan.shell import Shell

# The regulation sets neither. Plating is seldom flatter, and a single point may be on a weld.
AGREES_WITHIN_MM, POINT_AGREES_WITHIN_MM = 10, 30
_NEAR_TRIANGLES = 16


# A ship's tank is built on its scan, so the scan knows only this much of the tank's gauge and sections.
class _Point(Protocol):
    @property
    def x_mm(self) -> float: ...
    @property
    def y_mm(self) -> float: ...
    @property
    def z_mm(self) -> float: ...


class _Gauge(_Point, Protocol):
    @property
    def reference_height_mm(self) -> float: ...


class _Section(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def points(self) -> Sequence[_Point]: ...


@dataclass(frozen=True)
class ScanCheck:
    """Measured less scanned. For a section: its points' mean and largest distance, positive outside."""

    name: str
    name_zh: str
    measured_mm: float | None
    scanned_mm: float | None
    difference_mm: float
    largest_mm: float | None = None


class _InnerHeightCheck(ScanCheck):
    """The one height that has a finding of its own."""


def height_checks(
    shell: Shell, gauge: _Gauge, upper_mm: float | None, inner_mm: float | None
) -> Iterator[ScanCheck]:
    crossings_mm = shell.mesh.crossings_mm(gauge.x_mm, gauge.y_mm)
    if not len(crossings_mm):
        return
    deck_mm = float(crossings_mm[-1]) - gauge.z_mm
    bottom = Text("Dipping point, against the bottom", "下部基准点（对比舱底）")
    reference = (
        Text("Reference height H, against the deck", "基准高度 H（对比甲板）")
        if upper_mm is None
        else Text("H - h, with the deck plate", "H - h（含甲板厚度）")
    )
    for check, name, measured_mm, scanned_mm in (
        (ScanCheck, bottom, gauge.z_mm, crossings_mm[0]),
        (ScanCheck, reference, gauge.reference_height_mm - (upper_mm or 0), deck_mm),
        (_InnerHeightCheck, Text("Inner height h0", "内高 h0"), inner_mm, deck_mm),
    ):
        if measured_mm is not None:
            yield check(*name, measured_mm, float(scanned_mm), measured_mm - float(scanned_mm))


def distances_outside_mm(shell: Shell, points_mm: Floats) -> Floats:
    """From the plating round the tank; negative inside."""
    outward, centres_mm, tree = _plating(shell)
    gaps_mm, near = map(np.asarray, tree.query(points_mm, _NEAR_TRIANGLES))
    off_mm = np.einsum("pki,pki->pk", points_mm[:, None] - centres_mm[near], outward[near])
    # Beyond the shell's end, a point may be in a plate's plane and yet far from the plate.
    beyond_mm = np.maximum(gaps_mm[:, 0] - 2 * shell.cell_mm, 0)
    # A corner must agree with both its plates: the worst when outside, the nearest when inside.
    outside_mm = np.where(gaps_mm <= gaps_mm[:, :1] + shell.cell_mm / 2, off_mm, -np.inf).max(axis=1)
    return np.asarray(np.where(beyond_mm > np.abs(outside_mm), beyond_mm, outside_mm))


@lru_cache(maxsize=1)
def _plating(shell: Shell) -> tuple[Floats, Floats, Any]:
    """Its normals, its centres, and a tree of those."""
    from scipy.spatial import KDTree

    areas_m2 = np.linalg.norm(shell.area_vectors_m2, axis=1)
    # An end section lies on its bulkhead wherever its points are, so the bulkheads prove nothing.
    around = (np.abs(shell.area_vectors_m2[:, 0]) < 0.8 * areas_m2) & (areas_m2 > np.median(areas_m2) / 4)
    outward = shell.area_vectors_m2[around] / areas_m2[around, None]
    centres_mm = shell.mesh.vertices_mm[shell.mesh.triangles[around]].mean(axis=1)
    return outward, centres_mm, KDTree(centres_mm, balanced_tree=False)


def section_checks(shell: Shell, sections: Sequence[_Section]) -> Iterator[ScanCheck]:
    for section in sections:
        points_mm = np.array([(point.x_mm, point.y_mm, point.z_mm) for point in section.points])
        outside_mm = distances_outside_mm(shell, points_mm)
        yield ScanCheck(
            f"Section {section.name}",
            f"剖面 {section.name}",
            None,
            None,
            float(outside_mm.mean()),
            float(outside_mm[np.abs(outside_mm).argmax()]),
        )


def check_findings(checks: Sequence[ScanCheck]) -> Iterator[Finding]:
    for check in checks:
        mean_mm, largest_mm = check.difference_mm, check.largest_mm
        if largest_mm is not None and (
            abs(mean_mm) > AGREES_WITHIN_MM or abs(largest_mm) > POINT_AGREES_WITHIN_MM
        ):
            yield Finding(
                "section-against-scan",
                "JJG 702 7.4.3.2",
                "warning",
                f"{check.name} lies {mean_mm:+.0f} mm outside the scanned shell on average, and "
                f"{largest_mm:+.0f} mm at worst; check its points, and the scan's unit and axes",
                f"{check.name_zh}平均位于扫描舱壁之外 {mean_mm:+.0f} mm，最大 {largest_mm:+.0f} mm；"
                "请核对其测量点及点云的单位和坐标系",
            )
        # A larger difference is reported for every kind of shape, by the gauge's own rules.
        if isinstance(check, _InnerHeightCheck) and AGREES_WITHIN_MM < abs(mean_mm) <= DECK_AGREES_WITHIN_MM:
            yield Finding(
                "inner-height-against-scan",
                "JJG 702 7.4.2",
                "warning",
                f"h0 differs from the scan by {mean_mm:+.0f} mm; check it and the dipping point",
                f"内高 h0 与扫描结果相差 {mean_mm:+.0f} mm，请核对内高和下部基准点",
            )
