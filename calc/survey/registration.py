"""Joins total-station set-ups on their common marks (JJG 702 7.4.3.2), and the closing check (7.3.5 c)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from calc.messages import Finding, Text
from calc.rounding import brief
from calc.survey.mark_fit import CLAUSE, TURN_CLOCKWISE, MarkFit, fit_marks
from calc.survey.rigid import Floats, Rigid, scale_ppm

# The regulation asks for the check and sets no limit. Two 2 mm shots differ by 2.8 mm (1 σ).
MAX_MISCLOSURE_MM = 10.0
_FARTHEST_MM = 1e12


@dataclass(frozen=True)
class Residual:
    """A mark as this set-up (from 1) sees it, less its place from those joined before, in set-up 1's axes."""

    setup: int
    mark: str
    dx_mm: float
    dy_mm: float
    dz_mm: float
    length_mm: float
    rejected: bool


@dataclass(frozen=True)
class Joined:
    """One transform and one scale a set-up, None where it cannot be joined. The scale is never applied.

    `rms_mm` is over the lengths of the residuals that entered a transform.
    """

    transforms: list[Rigid | None]
    residuals: list[Residual]
    scale_ppm: list[float | None]
    rms_mm: float
    findings: list[Finding]


@dataclass(frozen=True)
class _Attempt:
    fit: MarkFit
    residuals: list[Residual]
    scale_ppm: float | None


def join(setups: Sequence[Mapping[str, ArrayLike]], *, if_mirrored: Text = TURN_CLOCKWISE) -> Joined:
    """Brings each set-up into the frame of the first, directly or through others. Faults are findings."""
    if not setups:
        return Joined([], [], [], 0.0, [])
    findings: list[Finding] = []
    shots = [_readable(number, marks, findings) for number, marks in enumerate(setups, 1)]
    sightings = {name: [xyz] for name, xyz in shots[0].items()}
    attempts = {0: _Attempt(MarkFit(Rigid(np.eye(3), np.zeros(3)), True), [], 0.0)}
    waiting = list(range(1, len(shots)))
    # A set-up that fails now may join once a later one has placed more marks.
    tried: list[int] = []
    while waiting != tried:
        for index in waiting:
            attempts[index] = _attempt(index + 1, shots[index], sightings, if_mirrored)
        tried, waiting = waiting, [index for index in waiting if not attempts[index].fit.usable]
    ordered = list(attempts.values())
    for number, attempt in enumerate(ordered, 1):
        findings += [finding.about(set_up_name(number)) for finding in attempt.fit.findings]
    used_mm = [r.length_mm for one in ordered if one.fit.usable for r in one.residuals if not r.rejected]
    return Joined(
        transforms=[one.fit.rigid if one.fit.usable else None for one in ordered],
        residuals=[residual for one in ordered for residual in one.residuals],
        scale_ppm=[one.scale_ppm for one in ordered],
        rms_mm=math.hypot(*used_mm) / math.sqrt(len(used_mm)) if used_mm else 0.0,
        findings=findings,
    )


def closing_check(first_xyz: ArrayLike, last_xyz: ArrayLike, mark: str) -> tuple[float, list[Finding]]:
    """How far a fixed mark seems to have moved between the start and end of a set-up. JJG 702 7.3.5 c)."""
    misclosure_mm = float(np.linalg.norm(np.subtract(last_xyz, first_xyz)))
    if misclosure_mm <= MAX_MISCLOSURE_MM:
        return misclosure_mm, []
    moved = Finding(
        "closing_check",
        "JJG 702 7.3.5 c)",
        "error",
        f"Closing check: mark {mark} is out by {misclosure_mm:.1f} mm (limit {brief(MAX_MISCLOSURE_MM)} mm); "
        "aim at it again, and if it is still out the instrument or ship has moved: repeat this set-up",
        f"归零检核目标 {mark} 的归零差为 {misclosure_mm:.1f} mm（限差 {brief(MAX_MISCLOSURE_MM)} mm），"
        "请重新照准；若仍超限，说明仪器或船体已移动，本测站应重新测量",
    )
    return misclosure_mm, [moved]


def _attempt(
    number: int, shots: dict[str, Floats], sightings: dict[str, list[Floats]], if_mirrored: Text
) -> _Attempt:
    """A set-up that joins adds its believed marks to `sightings`."""
    names = [name for name in shots if name in sightings]
    shot_mm = np.array([shots[name] for name in names])
    placed_mm = np.array([np.mean(sightings[name], axis=0) for name in names])
    fit = fit_marks(names, shot_mm, placed_mm, if_mirrored=if_mirrored)
    if fit.rigid is None:
        return _Attempt(fit, [], None)
    residuals = [
        Residual(number, names[row], dx, dy, dz, math.hypot(dx, dy, dz), row in fit.rejected)
        for row, (dx, dy, dz) in enumerate((fit.rigid.apply(shot_mm) - placed_mm).tolist())
    ]
    if not fit.usable:
        return _Attempt(fit, residuals, None)
    rejected = {names[row] for row in fit.rejected}
    for name, xyz in shots.items():
        if name not in rejected:
            sightings.setdefault(name, []).append(fit.rigid.apply(xyz))
    kept = [name not in rejected for name in names]
    return _Attempt(fit, residuals, scale_ppm(shot_mm[kept], placed_mm[kept], fit.rigid))


def _readable(number: int, marks: Mapping[str, ArrayLike], findings: list[Finding]) -> dict[str, Floats]:
    readable = {}
    for name, given in marks.items():
        xyz = np.asarray(given, dtype=np.float64)
        if xyz.shape == (3,) and (np.abs(xyz) < _FARTHEST_MM).all():
            readable[name] = xyz
        else:
            words = Text(
                f"mark {name} has no usable coordinates; measure it again",
                f"公共标志 {name} 的坐标无效，请重新测量",
            )
            findings.append(Finding("mark_unreadable", CLAUSE, "error", *words).about(set_up_name(number)))
    return readable


def set_up_name(number: int) -> Text:
    return Text(f"Set-up {number}", f"测站 {number}")
