"""Fits one set-up to marks already placed, and decides which marks can be believed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from calc.messages import Finding, Severity, Text
from calc.rounding import brief
from calc.survey.rigid import MAX_LEAN_DEG, Floats, Rigid, best_fit

CLAUSE = "JJG 702 7.4.3.2"
MIN_MARKS = 3
# The regulation sets none of these limits; docs/total-station.md gives the reasons.
MAX_RESIDUAL_MM = 8.0
MIN_WIDTH_MM = 300.0
MIN_WIDTH_RATIO = 0.1
# At 2.8 mm between two shots, a sum of squares this much smaller is some 20 times as likely.
_CLEARLY_BETTER_MM2 = 50.0
_MAX_BLUNDERS = 3
_MAX_TRIALS = 2000
TURN_CLOCKWISE = Text(
    "set the horizontal angle to run clockwise and measure again", "请将水平角设为顺时针（右角）后重新测量"
)


@dataclass(frozen=True)
class MarkFit:
    """`rigid` is the nearest fit, for showing residuals; points may go through it only if `usable`."""

    rigid: Rigid | None
    usable: bool
    rejected: tuple[int, ...] = ()
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class _Trial:
    rigid: Rigid
    misses_mm: Floats
    suspects: tuple[int, ...] = ()

    @property
    def agrees(self) -> bool:
        return bool(self.misses_mm.max() <= MAX_RESIDUAL_MM)

    @property
    def squares_mm2(self) -> float:
        return float(self.misses_mm @ self.misses_mm)


def fit_marks(
    names: Sequence[str], shot_mm: Floats, placed_mm: Floats, *, if_mirrored: Text = TURN_CLOCKWISE
) -> MarkFit:
    """Row i of both arrays is the mark names[i]. `if_mirrored` is the remedy to give for a mirror image."""
    if len(names) < MIN_MARKS:
        return _refused(
            None,
            "too_few_marks",
            Text(
                f"shares {len(names)} of the {MIN_MARKS} marks it needs with the joined set-ups; "
                "measure more common marks",
                f"与已拼接测站只有 {len(names)} 个公共标志，至少需要 {MIN_MARKS} 个，请增测公共标志",
            ),
        )
    if _in_line(shot_mm) and _in_line(placed_mm):
        listed = _listed(names, range(len(names)))
        return _refused(
            None,
            "marks_collinear",
            Text(
                f"marks {listed.en} lie on or near one line, so the turn about it is unknown; "
                "add a mark well off that line",
                f"公共标志 {listed.zh} 共线或接近共线，无法确定绕该直线的旋转，请在远离该直线处增设公共标志",
            ),
        )
    whole = _trial(shot_mm, placed_mm)
    if whole.agrees and whole.rigid.lean_deg <= MAX_LEAN_DEG:
        return MarkFit(whole.rigid, True)
    if swap := _find_swap(shot_mm, placed_mm, whole):
        return _without_swapped(names, shot_mm, placed_mm, swap)
    if whole.agrees:
        return _accepted(whole.rigid)
    if _trial(shot_mm * (1, -1, 1), placed_mm).agrees:
        return _refused(
            whole.rigid,
            "marks_mirrored",
            Text(
                f"the marks are a mirror image of those already placed; {if_mirrored.en}",
                f"公共标志与已拼接测站互为镜像，{if_mirrored.zh}",
            ),
        )
    return _without_blunders(names, shot_mm, placed_mm, whole)


def _in_line(marks_mm: Floats) -> bool:
    """Length and width are root sums of squares, along the best line and away from it."""
    length_mm, *across_mm = np.linalg.svd(marks_mm - marks_mm.mean(axis=0), compute_uv=False)
    return bool(math.hypot(*across_mm) < max(MIN_WIDTH_MM, MIN_WIDTH_RATIO * length_mm))


def _trial(shot_mm: Floats, placed_mm: Floats) -> _Trial:
    rigid = best_fit(shot_mm, placed_mm)
    return _Trial(rigid, np.linalg.norm(rigid.apply(shot_mm) - placed_mm, axis=1))


def _trial_without(suspects: tuple[int, ...], shot_mm: Floats, placed_mm: Floats) -> _Trial:
    rest = _trial(np.delete(shot_mm, suspects, axis=0), np.delete(placed_mm, suspects, axis=0))
    return replace(rest, suspects=suspects)


def _rest_is_enough(suspects: tuple[int, ...], shot_mm: Floats) -> bool:
    rest_mm = np.delete(shot_mm, suspects, axis=0)
    return len(rest_mm) >= MIN_MARKS and not _in_line(rest_mm)


def _find_swap(shot_mm: Floats, placed_mm: Floats, whole: _Trial) -> _Trial | None:
    swaps = []
    for first, second in combinations(range(len(shot_mm)), 2):
        exchanged_mm = shot_mm.copy()
        exchanged_mm[[first, second]] = shot_mm[[second, first]]
        trial = _trial(exchanged_mm, placed_mm)
        # Symmetric marks fit under the wrong names too, but only by turning the instrument over.
        if trial.agrees and (not whole.agrees or trial.rigid.lean_deg <= MAX_LEAN_DEG):
            swaps.append(replace(trial, suspects=(first, second)))
    return min(swaps, key=lambda swap: swap.rigid.lean_deg, default=None)


def _without_swapped(names: Sequence[str], shot_mm: Floats, placed_mm: Floats, swap: _Trial) -> MarkFit:
    listed = _listed(names, swap.suspects)
    words = Text(f"marks {listed.en} seem to have each other's names", f"公共标志 {listed.zh} 的点名疑似互换")
    if _rest_is_enough(swap.suspects, shot_mm):
        rest = _trial_without(swap.suspects, shot_mm, placed_mm)
        left_out = join_finding(
            "marks_swapped",
            "warning",
            Text(
                f"{words.en}, and are left out; measure both again", f"{words.zh}，已剔除，请重新测量这两点"
            ),
        )
        return _accepted(rest.rigid, swap.suspects, left_out)
    return _refused(
        swap.rigid, "marks_swapped", Text(f"{words.en}; measure both again", f"{words.zh}，请重新测量这两点")
    )


def _without_blunders(names: Sequence[str], shot_mm: Floats, placed_mm: Floats, whole: _Trial) -> MarkFit:
    """Leaves out the fewest marks that let the rest agree, if one choice is clearly the best."""
    count = len(names)
    suspects = set(range(count))
    # Those that agree must outnumber those that do not. Two that agree can still point at a third.
    for blunders in range(1, min(_MAX_BLUNDERS, (count - 1) // 2) + 1):
        if math.comb(count, blunders) > _MAX_TRIALS:
            break
        trials = (_trial_without(out, shot_mm, placed_mm) for out in combinations(range(count), blunders))
        if not (agreeing := [trial for trial in trials if trial.agrees]):
            continue
        best = min(agreeing, key=lambda trial: trial.squares_mm2)
        rivals = [trial for trial in agreeing if trial.squares_mm2 < best.squares_mm2 + _CLEARLY_BETTER_MM2]
        if len(rivals) == 1 and _rest_is_enough(best.suspects, shot_mm):
            off_mm = np.linalg.norm(best.rigid.apply(shot_mm) - placed_mm, axis=1)
            left_out = (_left_out(names[index], off_mm[index]) for index in best.suspects)
            return _accepted(best.rigid, best.suspects, *left_out)
        suspects = {index for trial in rivals for index in trial.suspects}
        break
    listed, worst_mm = _listed(names, sorted(suspects)), whole.misses_mm.max()
    return _refused(
        whole.rigid,
        "marks_disagree",
        Text(
            f"the marks disagree by up to {worst_mm:.1f} mm (limit {brief(MAX_RESIDUAL_MM)} mm); "
            f"suspect {listed.en}; measure again from both set-ups, or add a mark",
            f"公共标志残差最大 {worst_mm:.1f} mm（限差 {brief(MAX_RESIDUAL_MM)} mm），"
            f"可疑点为 {listed.zh}，请在两个测站重新测量或增设公共标志",
        ),
    )


def _left_out(name: str, off_mm: float) -> Finding:
    return join_finding(
        "mark_blunder",
        "warning",
        Text(
            f"mark {name} is {off_mm:.1f} mm from where the other marks put it, and is left out; "
            "check it and measure it again",
            f"公共标志 {name} 偏离其余公共标志所确定的位置 {off_mm:.1f} mm，属粗差，已剔除，请检查后重新测量",
        ),
    )


def _accepted(rigid: Rigid, rejected: tuple[int, ...] = (), *findings: Finding) -> MarkFit:
    if rigid.lean_deg > MAX_LEAN_DEG:
        leaning = join_finding(
            "setup_leans",
            "warning",
            Text(
                f"the marks fit only if the instrument leaned by {rigid.lean_deg:.0f}°; "
                "check its levelling, the marks' names and that the horizontal angle runs clockwise",
                f"仪器需倾斜 {rigid.lean_deg:.0f}° 公共标志才能吻合，请检查整平、点名及水平角是否为顺时针",
            ),
        )
        findings = (*findings, leaning)
    return MarkFit(rigid, True, rejected, findings)


def _refused(nearest: Rigid | None, code: str, words: Text) -> MarkFit:
    return MarkFit(nearest, False, findings=(join_finding(code, "error", words),))


def join_finding(code: str, severity: Severity, words: Text) -> Finding:
    return Finding(code, CLAUSE, severity, *words)


def _listed(names: Sequence[str], indices: Iterable[int]) -> Text:
    chosen = [names[index] for index in indices]
    return Text(", ".join(chosen), "、".join(chosen))
