"""What a technician reads: bilingual text, findings, and the error for bad input."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Protocol, Self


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


# error: a rule is broken, so the job cannot pass. deviation: a departure that the regulation allows
# when it is printed. warning: legal, but worth a second look. info: how the result was obtained.
Severity = Literal["error", "deviation", "warning", "info"]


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
    # Not a field, so that a finding is compared, stored and reported without it.
    cell = ""

    def about(self, subject: Text) -> Self:
        """The same finding, led by the tank, run or instrument it concerns."""
        return type(self)(self.code, self.clause, self.severity, *Text.of(self).about(subject)).at(self.cell)

    def at(self, cell: str) -> Self:
        if cell == self.cell:
            return self
        placed = replace(self)
        object.__setattr__(placed, "cell", cell)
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
