"""A value that the rest of a job speaks against, and the finding that it makes once it is weighed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from calc.messages import Doubt, Finding, Text
from calc.messages.sorting import DOUBT, GUESSES, SMALL_SLIP
from calc.rounding import brief

# A slip that moves a result by less than this share of what is permitted cannot decide it.
NEGLIGIBLE_SHARE = 1 / 3


class Mend(NamedTuple):
    """One change to a job file. A row is inserted before the one at `place`."""

    place: str
    value: Any = None
    how: Literal["set", "insert", "remove"] = "set"


class Effect(NamedTuple):
    """How much higher a result stands than it would with the slip mended, and what it is permitted."""

    result: Text
    percent: float
    permitted_percent: float

    @property
    def matters(self) -> bool:
        return abs(self.percent) > NEGLIGIBLE_SHARE * self.permitted_percent


@dataclass(frozen=True)
class Slip:
    """`place` is a path into the job file, such as `fills[3].level_mm`, and `name` is a technician's for it.

    `why` goes on from "NAME is VALUE, but". A slip of a whole row has no `unit`, its `why` stands alone, and
    its `value` is any of the row's that a confirmation should lapse with. It is weighed by making the
    `mends`, or else by putting `likely` in its place, unless its `effect` is given.
    """

    place: str
    name: Text
    value: float
    unit: str | None
    why: Text
    clause: str
    likely: float | None = None
    mends: tuple[Mend, ...] = ()
    effect: Effect | None = None

    @property
    def changes(self) -> tuple[Mend, ...]:
        return self.mends or (() if self.likely is None else (Mend(self.place, self.likely),))

    def finding(self, effect: Effect | None) -> Finding:
        """What cannot be weighed is taken to matter."""
        en, zh = self.why.about(self.name)
        if self.unit is not None:
            shown = self._shown(self.value)
            en = f"{self.name.en} is {shown}, but {self.why.en}"
            zh = f"{self.name.zh}{' ' * self.name.zh[-1].isascii()}为 {shown}，但{self.why.zh}"
            if self.likely is not None:
                en += f". It may be a slip for about {self._shown(self.likely)}"
                zh += f"。疑为误输，正确值可能约为 {self._shown(self.likely)}"
        if effect and effect.percent:
            size, is_high = brief(round(abs(effect.percent), 2) or abs(effect.percent), 1), effect.percent > 0
            supposing = "If it is wrong" if self.unit is not None and self.likely is None else "If so"
            en += f". {supposing}, {effect.result.en} is {size} % too {'high' if is_high else 'low'}"
            zh += f"。若确有误，{effect.result.zh}{'偏大' if is_high else '偏小'} {size} %"
        doubt = Doubt(self.place, self.value, self.likely, round(effect.percent, 4) if effect else None)
        if effect is None or effect.matters:
            return Finding(DOUBT, self.clause, "error", en, zh, doubt=doubt).at(self.place)
        return Finding(SMALL_SLIP, self.clause, "warning", en, zh, doubt=doubt).at(self.place)

    def _shown(self, value: float) -> str:
        return f"{brief(value, 4 if self.unit in ('m³', 'm') else 2)} {self.unit}".rstrip()


def explained(
    findings: Sequence[Finding], if_mended: Sequence[Finding], effect: Effect | None
) -> list[Finding]:
    """Marks the findings that mending a slip would end, and drops those that only guessed at it."""
    left = {(each.code, each.cell) for each in if_mended}
    is_held = effect is None or effect.matters
    return [
        each.but(bearing="follows") if is_gone and is_held and each.severity != "info" else each
        for each in findings
        if not ((is_gone := (each.code, each.cell) not in left) and each.code in GUESSES)
    ]
