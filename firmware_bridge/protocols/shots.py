"""What makes a total station's shot believable, whatever the protocol."""

import math

from firmware_bridge.base.sample import Cause, out_of_range

Shot = dict[str, float]
QUANTITIES = ("hz_deg", "zenith_deg", "distance_mm")
_TURNED_RAD = math.radians(0.01)
# Both distances are rounded to 1 mm and the angle to 10″ or better; curvature adds under 100 ppm to 1 km.
_CHECK_MM, _CHECK_SHARE = 2.0, 1e-4

NO_VALUES = Cause(
    "no_values",
    "The total station reported success but sent no complete measurement; measure again",
    "全站仪报告成功但未返回完整的测量值，请重新测量",
)
NO_DISTANCE = Cause(
    "no_distance",
    "The total station measured no distance; aim at a clean, dry surface and check the target type",
    "全站仪未测得距离，请照准清洁干燥的表面并检查目标类型（免棱镜）",
)
COMPENSATOR_OFF = Cause(
    "accuracy_warning",
    "The total station's tilt compensator is off; turn it on, level the instrument and measure again",
    "全站仪的倾斜补偿已关闭，请开启并整平后重新测量",
)
_OLD_DISTANCE = Cause(
    "stale_distance",
    "The telescope has turned but the distance is that of the shot before; measure again, "
    "and aim a little aside if the two points are really equally far",
    "望远镜已转动，但距离仍是上一次的测量值，请重新测量；若两点确实等距，请稍微偏移照准点",
)
_NOT_ZENITH = Cause(
    "wrong_unit",
    "The horizontal distance does not fit the slope distance and a zenith angle; set the vertical angle "
    "to zenith 0 and the scale factor to 1, and measure again",
    "平距与斜距、天顶距不符，请将竖直角设为天顶距（天顶为 0）、比例因子设为 1 后重新测量",
)
_ZENITH_UNPROVEN = Cause(
    "unknown_mode",
    "This shot does not show whether its vertical angle is a zenith angle; "
    "take one roughly level shot from Tankside first",
    "无法判断该竖直角是否为天顶距，请先从 Tankside 触发一次大致水平的测量",
)


def implausible(shot: Shot) -> Cause | None:
    return (
        out_of_range("hz_deg", shot["hz_deg"], 0, 360.001)
        or out_of_range("zenith_deg", shot["zenith_deg"], 0, 360.001)
        or out_of_range("distance_mm", shot["distance_mm"], 1, 1_000_000)
    )


def fits_zenith(slope_mm: float, vertical_deg: float, horizontal_mm: float) -> bool:
    """Whether the horizontal distance is S·sin Z."""
    expected_mm = abs(slope_mm * math.sin(math.radians(vertical_deg)))
    return abs(expected_mm - abs(horizontal_mm)) <= _CHECK_MM + _CHECK_SHARE * abs(slope_mm)


class ZenithCheck:
    """For records that name no vertical-angle mode. One that cannot show it goes by the last that could."""

    def __init__(self) -> None:
        self._proven = False

    def doubt(self, shot: Shot, horizontal_mm: float | None) -> Cause | None:
        slope_mm, vertical_deg = shot["distance_mm"], shot["zenith_deg"]
        if horizontal_mm is not None:
            if not fits_zenith(slope_mm, vertical_deg, horizontal_mm):
                self._proven = False
                return _NOT_ZENITH
            # At 45° an elevation angle fits as well.
            self._proven |= not fits_zenith(slope_mm, 90 - vertical_deg, horizontal_mm)
        return None if self._proven else _ZENITH_UNPROVEN


class OldDistanceCheck:
    """Instruments keep the last distance, and may send it again with new angles."""

    def __init__(self) -> None:
        self._last: Shot = {}

    def doubt(self, shot: Shot) -> Cause | None:
        if "distance_mm" not in shot:
            return None
        same_distance = shot["distance_mm"] == self._last.get("distance_mm")
        if same_distance and math.dist(_direction(shot), _direction(self._last)) > _TURNED_RAD:
            return _OLD_DISTANCE
        if not same_distance:
            self._last = shot
        return None


def _direction(shot: Shot) -> tuple[float, float, float]:
    """The same in both faces."""
    hz_rad, zenith_rad = math.radians(shot["hz_deg"]), math.radians(shot["zenith_deg"])
    level = math.sin(zenith_rad)
    return level * math.sin(hz_rad), level * math.cos(hz_rad), math.cos(zenith_rad)
