"""A ship's trim and list, within the limits of JJG 702 7.5.2.4 and 7.5.2.5."""

import math
from dataclasses import dataclass

from calc.geometry.volume import Slope
from calc.messages import InputError
from calc.rounding import brief

MAX_TRIM_DEG = 3.0
MAX_LIST_DEG = 5.0


def max_trim_m(length_between_draft_marks_m: float) -> float:
    """The trim, either way, that makes 3°: JJG 702 formula (14)."""
    return length_between_draft_marks_m * math.tan(math.radians(MAX_TRIM_DEG))


@dataclass(frozen=True)
class Tilt:
    """Trim is aft minus forward draft; list is positive to starboard."""

    trim_by_stern_m: float = 0.0
    list_deg: float = 0.0
    length_between_draft_marks_m: float | None = None

    def __post_init__(self) -> None:
        length_m = self.length_between_draft_marks_m
        for field in ("trim_by_stern_m", "list_deg"):
            if not math.isfinite(getattr(self, field)):
                raise InputError(field, "must be a finite number", "应为有限数值")
        if length_m is not None and not 0 < length_m < math.inf:
            raise InputError("length_between_draft_marks_m", "must be more than 0", "水尺间长应大于 0")
        if length_m is None and self.trim_by_stern_m:
            raise InputError(
                "length_between_draft_marks_m",
                "is needed to turn a trim into an angle (JJG 702 7.5.2.4); add it to the job",
                "计算纵倾角需要水尺间长（JJG 702 7.5.2.4），请在作业中填写",
            )
        if length_m is not None and abs(self.trim_by_stern_m) > max_trim_m(length_m) * (1 + 1e-12):
            trim_m, angle_deg = abs(self.trim_by_stern_m), math.degrees(math.atan(abs(self.slope.x)))
            limit_m = math.floor(max_trim_m(length_m) * 1000) / 1000
            raise InputError(
                "trim_by_stern_m",
                f"a trim of {brief(trim_m, 3)} m is {angle_deg:.2f}°, and over 3° no correction is made "
                f"(JJG 702 7.5.2.4); bring the trim within {brief(limit_m, 3)} m",
                f"纵倾 {brief(trim_m, 3)} m 即 {angle_deg:.2f}°，大于 3° 时不予修正（JJG 702 7.5.2.4），"
                f"请将纵倾值调整至 {brief(limit_m, 3)} m 以内",
            )
        if abs(self.list_deg) > MAX_LIST_DEG:
            raise InputError(
                "list_deg",
                f"the list is {brief(abs(self.list_deg))}°, "
                "and over 5° no correction is made (JJG 702 7.5.2.5); "
                "reduce the ship's list",
                f"横倾 {brief(abs(self.list_deg))}°，大于 5° 时不予修正（JJG 702 7.5.2.5），请调整船舶横倾",
            )

    @property
    def slope(self) -> Slope:
        """The liquid surface in hull axes: higher aft when by the stern, higher on the side listed to."""
        length_m = self.length_between_draft_marks_m
        forward = -self.trim_by_stern_m / length_m if length_m else 0.0
        return Slope(forward, math.tan(math.radians(self.list_deg)))
