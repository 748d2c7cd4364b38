"""What a technician reads: bilingual text, findings, and the error for bad input."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, Self

from calc.messages import sorting
from calc.messages.sorting import Audience, Bearing, Concerns
from calc.messages.sorting import Severity as Severity


class Worded(Protocol):
    """A finding, an error or a driver's cause. Their released fields hold the two languages apart."""

    @property
    def message(self) -> str: ...
    @property
    def message_zh(self) -> str: ...


class Text(NamedTuple):
    """The same words in English and Chinese. What takes them as two arguments is given `*text`."""

    en: str
    zh: str

    @classmethod
    def of(cls, worded: Worded) -> Self:
        return cls(worded.message, worded.message_zh)

    def about(self, subject: "Text") -> "Text":
        """The same words, led by what they concern."""
        return Text(f"{subject.en}: {self.en}", f"{subject.zh}：{self.zh}")


@dataclass(frozen=True)
class Doubt:
    """The value that a finding doubts, at its `place` in the job file. A `reason` vouches for it."""

    place: str
    value: float
    likely_value: float | None = None
    effect_percent: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class Finding:
    """One rule that a job breaks, or one thing its reader should know.

    `cell` leads a technician to the value concerned. It is no part of a result.
    """

    code: str
    clause: str
    severity: Severity
    message: str
    message_zh: str
    # These three follow from the rest, whatever is given, but for a bearing that other findings decide.
    concerns: Concerns = field(default="measurement", compare=False)
    audience: Audience = field(default="crew", compare=False)
    bearing: Bearing = field(default="none", compare=False)
    doubt: Doubt | None = field(default=None, compare=False)
    # Not a field, so that a finding is compared, stored and reported without it.
    cell = ""

    def __post_init__(self) -> None:
        about = sorting.concerns(self.code, self.clause)
        vars(self).update(concerns=about, audience=sorting.audience(self.code, self.severity, about))
        if self.bearing not in ("to-do", "follows"):
            vars(self)["bearing"] = sorting.bearing(self.code, self.severity, about)

    def but(self, **changes: Any) -> Self:
        """A changed copy that keeps its cell."""
        changed = replace(self, **changes)
        vars(changed)["cell"] = self.cell
        return changed

    def about(self, subject: Text) -> Self:
        """The same finding, led by the tank, run or instrument it concerns."""
        en, zh = Text.of(self).about(subject)
        return self.but(message=en, message_zh=zh)

    def at(self, cell: str) -> Self:
        if cell == self.cell:
            return self
        placed = replace(self)
        vars(placed)["cell"] = cell
        return placed


class InputError(ValueError):
    """Input that cannot be used. Names the field or row; the message gives the cause and the remedy."""

    def __init__(self, field: str, message: str, message_zh: str) -> None:
        super().__init__(field, message, message_zh)
        self.field = field
        self.message = message
        self.message_zh = message_zh

    def __str__(self) -> str:
        return self.detail.en

    @property
    def detail(self) -> Text:
        """The message, led by its field."""
        return Text.of(self).about(Text(self.field, self.field)) if self.field else Text.of(self)
