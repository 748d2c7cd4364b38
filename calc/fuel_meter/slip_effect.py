"""What a slip does to a calibration."""

from collections.abc import Iterable

from calc.fuel_meter.calibration import FuelMeterResult
from calc.fuel_meter.points import Point
from calc.messages import Text
from calc.rounding import brief
from calc.verdicts.slips import Effect


def error_effect(result: FuelMeterResult, mended: FuelMeterResult, is_finished: bool) -> Effect | None:
    """The most that a point's error moves. None if a point, or whether the runs count, hangs on the slip."""
    if _standing(result, is_finished) != _standing(mended, is_finished):
        return None
    pairs = zip(result.points, mended.points, strict=True)
    effects = (_effect(now, then, result.mpe_percent) for now, then in pairs)
    return max(effects, key=lambda effect: (effect.matters, abs(effect.percent)), default=None)


def _effect(now: Point, then: Point, mpe_percent: float) -> Effect:
    load = brief(now.load_percent)
    result = Text(
        f"the error at {load} % load, as a share of full scale,",
        f"{load} % 负荷的示值误差（相对最大测量范围）",
    )
    # However little it moves, a slip that takes a point across the limit has decided it.
    permitted_percent = mpe_percent if now.within_mpe == then.within_mpe else 0
    return Effect(result, _signed_percent(now) - _signed_percent(then), permitted_percent)


def _signed_percent(point: Point) -> float:
    return point.error_percent_full_scale * (-1 if point.error_l < 0 else 1)


def _standing(result: FuelMeterResult, is_finished: bool) -> Iterable[object]:
    counted = ("run-too-short", "too-few-runs") if is_finished else ("run-too-short",)
    codes = sorted(finding.code for finding in result.findings if finding.code in counted)
    return [*(point.load_percent for point in result.points), *codes]
