"""Joins a scanner's set-ups on common marks (JJG 702 7.4.3.2), then refines each on the plating
they share.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calc.geometry.mesh import Floats
from calc.messages import Finding, InputError, Text
from calc.rounding import brief
from calc.scan.joining_facets import find_facets
from calc.scan.joining_overlap import AGREES_MM, Refined, refine
from calc.survey import registration
from calc.survey.mark_fit import join_finding
from calc.survey.registration import Residual
from calc.survey.rigid import MAX_LEAN_DEG, Rigid

# The regulation sets neither limit; docs/scan-method.md gives the reasons.
MAX_RMS_MM = 4.0
MAX_MOVE_MM = 25.0
# The survey's remedy for a mirror image is a setting that only a total station has.
_EXPORT_ALIKE = Text("export every set-up with the same handedness", "请按相同的坐标系左右手导出各测站")
_IDENTITY = Rigid(np.eye(3), np.zeros(3))


@dataclass(frozen=True)
class SetUpFit:
    """One set-up (from 1) against those before it. Mark residuals are those of the fit on marks alone."""

    number: int
    residuals: list[Residual]
    overlap_share: float | None = None
    rms_before_mm: float | None = None
    rms_after_mm: float | None = None
    moved_mm: float = 0.0
    free_motions: int = 0


@dataclass(frozen=True)
class Joined:
    """`transforms` lead into the first cloud's axes.

    None, with an error finding, where a set-up is refused.
    """

    transforms: list[Rigid | None]
    set_ups: list[SetUpFit]
    mark_rms_mm: float
    findings: list[Finding]


def join_set_ups(clouds_mm: Sequence[Floats], marks_mm: Sequence[Mapping[str, ArrayLike]] = ()) -> Joined:
    """Each set-up's marks are in its own cloud's axes.

    With no marks at all, the clouds count as registered.
    """
    has_marks = any(marks_mm)
    if not clouds_mm or (has_marks and len(marks_mm) != len(clouds_mm)):
        raise InputError(
            "marks",
            f"are given for {len(marks_mm)} set-ups, and the scan has {len(clouds_mm)}",
            f"公共标志有 {len(marks_mm)} 个测站，而点云有 {len(clouds_mm)} 个测站",
        )
    on_marks = registration.join(marks_mm if has_marks else [], if_mirrored=_EXPORT_ALIKE)
    transforms: list[Rigid | None] = list(on_marks.transforms) or [_IDENTITY for _ in clouds_mm]
    findings = [finding for finding in on_marks.findings if finding.code != "setup_leans"]
    fits = [
        SetUpFit(number, [each for each in on_marks.residuals if each.setup == number])
        for number in range(1, len(clouds_mm) + 1)
    ]
    placed = [(index, start) for index, start in enumerate(transforms) if index and start is not None]
    if placed:
        fixed = find_facets(clouds_mm[0])
    for index, start in placed:
        own = find_facets(clouds_mm[index])
        refined = refine(own, fixed, start)
        fits[index] = SetUpFit(
            index + 1,
            fits[index].residuals,
            refined.overlap_share,
            refined.rms_before_mm,
            refined.rms_after_mm,
            refined.moved_mm,
            refined.free_motions,
        )
        refusal = _refusal(refined, has_marks)
        name = registration.set_up_name(index + 1)
        findings += [each.about(name) for each in ([refusal] if refusal else _doubts(refined, has_marks))]
        transforms[index] = None if refusal else refined.rigid
        if not refusal:
            fixed += own.moved(refined.rigid)
    return Joined(transforms, fits, on_marks.rms_mm, findings)


def _refusal(refined: Refined, has_marks: bool) -> Finding | None:
    # Three marks, or more in one plane, also fit their mirror image, by turning it over.
    if refined.rigid.lean_deg > MAX_LEAN_DEG and (refined.clash_mm or refined.free_motions):
        return join_finding(
            "marks_mirrored",
            "error",
            Text(
                f"the marks fit only with a lean of {refined.rigid.lean_deg:.0f}°, which the plating does "
                "not confirm; the set-up may be mirrored: check its handedness and the marks' names",
                f"需倾斜 {refined.rigid.lean_deg:.0f}° 公共标志才能吻合，且与舱壁不符，该测站可能为镜像；"
                "请核对坐标系左右手及点名",
            ),
        )
    remedy = (
        Text("check the marks, the unit and the handedness", "请核对公共标志、单位及坐标系左右手")
        if has_marks
        else Text("give common marks, or export the set-ups registered", "请提供公共标志，或导出已拼接的点云")
    )
    if refined.clash_mm:
        return join_finding(
            "overlap_disagrees",
            "error",
            Text(
                f"one side of the tank lies {refined.clash_mm:.0f} mm from where the earlier set-ups put it "
                f"(limit {brief(AGREES_MM)} mm); {remedy.en}",
                f"有一侧舱壁与之前测站相差 {refined.clash_mm:.0f} mm（限差 {brief(AGREES_MM)} mm），"
                f"{remedy.zh}",
            ),
        )
    # Level scanners on one tripod agree on bottom and deck wherever they stood.
    if not has_marks and refined.is_wide and refined.free_motions >= 3:
        return join_finding(
            "overlap_disagrees",
            "error",
            Text(
                f"only parallel plates, such as bottom and deck, agree with the earlier set-ups; {remedy.en}",
                f"只有舱底、甲板等相互平行的板与之前测站吻合，{remedy.zh}",
            ),
        )
    return None


def _doubts(refined: Refined, has_marks: bool) -> list[Finding]:
    start = Text("the marks", "公共标志") if has_marks else Text("the file", "文件")
    if refined.rms_after_mm is None:
        words = Text(
            f"shares too little plating with the earlier set-ups to be checked, and rests on {start.en}; "
            "set up between them",
            f"与之前测站重叠太少，无法检核，其位置仅由{start.zh}确定；请在其间增设测站",
        )
        return [join_finding("overlap_small", "warning", words)]
    doubts = []
    if refined.free_motions:
        words = Text(
            f"the overlap leaves {refined.free_motions} of 6 motions free, which rest on {start.en} alone",
            f"重叠部分不能约束 6 个自由度中的 {refined.free_motions} 个，这些自由度仅由{start.zh}确定",
        )
        doubts.append(join_finding("overlap_slides", "info" if has_marks else "warning", words))
    if refined.rms_after_mm > MAX_RMS_MM:
        doubts.append(
            join_finding(
                "overlap_residual",
                "warning",
                Text(
                    f"the shared plating differs by {refined.rms_after_mm:.1f} mm rms "
                    f"(limit {brief(MAX_RMS_MM)} mm); the scanner may have moved: scan this set-up again",
                    f"重叠部分均方根残差为 {refined.rms_after_mm:.1f} mm（限差 {brief(MAX_RMS_MM)} mm），"
                    "扫描仪可能发生移动，请重新扫描本测站",
                ),
            )
        )
    if refined.moved_mm > MAX_MOVE_MM:
        doubts.append(
            join_finding(
                "overlap_moved",
                "warning",
                Text(
                    f"the plating moved it up to {refined.moved_mm:.0f} mm from where {start.en} put it "
                    f"(limit {brief(MAX_MOVE_MM)} mm); check {start.en}",
                    f"按舱壁精化后，与{start.zh}确定的位置最大相差 {refined.moved_mm:.0f} mm"
                    f"（限差 {brief(MAX_MOVE_MM)} mm），请核对{start.zh}",
                ),
            )
        )
    return doubts
