"""Ambient conditions: read once, and judged against a regulation's limits."""

from collections.abc import Iterable
from typing import NamedTuple

from acquisition.jobs.plan import Track
from acquisition.jobs.steps import Prompt
from acquisition.readings.audit import Role
from calc.messages import Finding, Text
from calc.rounding import brief

_NAMES_AND_UNITS = {
    "temperature_c": (Text("Ambient temperature", "环境温度"), "°C"),
    "humidity_percent": (Text("Relative humidity", "相对湿度"), "%"),
    "pressure_kpa": (Text("Air pressure", "大气压力"), "kPa"),
}


class Ambient(NamedTuple):
    quantity: str
    clause: str
    lowest: float
    highest: float

    @property
    def role(self) -> str:
        return f"ambient_{self.quantity.partition('_')[0]}"


def ambient_roles(conditions: Iterable[Ambient]) -> dict[str, Role]:
    return {each.role: Role(_NAMES_AND_UNITS[each.quantity][0], each.quantity) for each in conditions}


def take_ambient(track: Track, condition: Ambient) -> float | None:
    name, unit = _NAMES_AND_UNITS[condition.quantity]
    span = f"{brief(condition.lowest)}–{brief(condition.highest)} {unit}"
    prompt = Prompt(
        name, Text(f"Read it on site. Permitted: {span}.", f"在现场读取，允许范围 {span}。"), condition.clause
    )
    taken = track.reading(condition.role, prompt, condition.role)
    if taken is None:
        return None
    if not condition.lowest <= taken.value <= condition.highest:
        message = f"{name.en} is {brief(taken.value)} {unit}, outside {span}"
        message_zh = f"{name.zh}为 {brief(taken.value)} {unit}，超出 {span}"
        track.report(
            Finding("ambient-out-of-limits", condition.clause, "error", message, message_zh).at(
                condition.role
            )
        )
    return taken.value
