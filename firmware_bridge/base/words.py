"""How a cause names a quantity and shows a figure."""

import math
from decimal import Decimal

# English, Chinese and the unit.
_QUANTITIES = {
    "age_s": ("age of the value", "数据时龄", "s"),
    "density_kg_m3": ("density", "密度", "kg/m³"),
    "distance_mm": ("distance", "距离", "mm"),
    "empty_pipe_alarm": ("empty-pipe alarm", "空管报警", ""),
    "error_bits": ("status word", "状态位", ""),
    "flow_m3_h": ("flow", "流量", "m³/h"),
    "humidity_percent": ("relative humidity", "相对湿度", "%"),
    "hz_deg": ("horizontal angle", "水平角", "°"),
    "mass_flow_kg_s": ("mass flow", "质量流量", "kg/s"),
    "net_total_m3": ("net total", "净累积量", "m³"),
    "pressure_kpa": ("air pressure", "大气压力", "kPa"),
    "signal_quality": ("signal quality", "信号质量", ""),
    "sound_speed_m_s": ("speed of sound", "声速", "m/s"),
    "system_alarm": ("system alarm", "系统报警", ""),
    "temperature_c": ("temperature", "温度", "°C"),
    "thickness_mm": ("thickness", "厚度", "mm"),
    "total_m3": ("total", "累积量", "m³"),
    "velocity_m_s": ("velocity", "流速", "m/s"),
    "volume_l": ("volume", "容量", "L"),
    "zenith_deg": ("zenith angle", "天顶距", "°"),
}


def quantity_words(quantity: str) -> tuple[str, str]:
    """A quantity that a laboratory's own profile invents keeps the name that it was given there."""
    return _QUANTITIES.get(quantity, (quantity, quantity))[:2]


def with_unit(quantity: str, value: float) -> str:
    """
    >>> with_unit("distance_mm", 1e6), with_unit("signal_quality", 3)
    ('1000000 mm', '3')
    """
    unit = _QUANTITIES.get(quantity, ("", "", ""))[2]
    if unit == "°":
        return f"{brief(value, 3)}°"
    return f"{brief(value, 6 if unit == 'm³' else 2)} {unit}".strip()


def brief(value: float, decimals: int = 2) -> str:
    """What calc.rounding.brief gives, which this package may not import."""
    if not abs(value) < 1e15:
        return "–" if math.isnan(value) else "< -10¹⁵" if value < 0 else "> 10¹⁵"
    exact = Decimal(f"{value:.15g}")
    places = max(decimals, min(2 - exact.adjusted(), 6)) if abs(value) < 1 else decimals
    return f"{round(exact, places).normalize() + 0:f}"
