"""The faults that only a device's earlier values reveal. No I/O, and times are passed in."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from firmware_bridge.base.sample import Cause
from firmware_bridge.base.words import quantity_words
from firmware_bridge.modbus.profile import Value

# Two readings far apart may agree by chance.
_REPEATS_BEFORE_STALE = 5


class _Streak(NamedTuple):
    number: float
    since_s: float
    readings: int


class History:
    def __init__(self, declared: Iterable[Value]) -> None:
        self._declared = tuple(declared)
        self._totals = [value.name for value in self._declared if "total" in value.name.split("_")]
        self._streaks: dict[str, _Streak] = {}

    def has_new_zero(self, values: Mapping[str, float]) -> bool:
        """Whether a total reads 0 that did not before. Some meters send one 0 while they update it."""
        return any(
            values.get(name) == 0 and (name not in self._streaks or self._streaks[name].number != 0)
            for name in self._totals
        )

    def add(self, values: Mapping[str, float], now_s: float) -> Cause | None:
        """The cause, if a value that always flickers has stood still. Zero is a low-flow cut-off."""
        cause = None
        for value in self._declared:
            if (number := values.get(value.name)) is None:
                continue
            last = self._streaks.get(value.name)
            if last is None or last.number != number:
                last = _Streak(number, now_s, 0)
            streak = self._streaks[value.name] = last._replace(readings=last.readings + 1)
            held_s = now_s - streak.since_s
            if (
                number
                and streak.readings >= _REPEATS_BEFORE_STALE
                and value.stale_after_s
                and held_s > value.stale_after_s
            ):
                cause = Cause(
                    "stale_value",
                    f"The {quantity_words(value.name)[0]} has repeated to every digit for {held_s:.0f} s; "
                    "check the instrument and any gateway that stores replies",
                    f"{quantity_words(value.name)[1]}已连续 {held_s:.0f} s 完全不变，"
                    "请检查仪器及网关是否返回缓存数据",
                )
        return cause
