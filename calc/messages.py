"""What a technician reads: bilingual text, findings, and the error for bad input."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Self


class Text(NamedTuple):
    """The same words in English and Chinese."""

    en: str
    zh: str


# error: a rule is broken, so the job cannot pass. deviation: a departure that the regulation allows
# when it is printed. warning: legal, but worth a second look. info: how the result was obtained.
Severity = Literal["error", "deviation", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """One rule that a job breaks, or one thing its reader should know."""

    code: str
    clause: str
    severity: Severity
    message: str
    message_zh: str

    def about(self, subject: Text) -> Self:
        """The same finding, led by the tank, run or instrument it concerns."""
        return type(self)(
            self.code,
            self.clause,
            self.severity,
            f"{subject.en}: {self.message}",
            f"{subject.zh}：{self.message_zh}",
        )


class InputError(ValueError):
    """Input that cannot be used. Names the field or row; the message gives the cause and the remedy."""

    def __init__(self, field: str, message: str, message_zh: str) -> None:
        super().__init__(field, message, message_zh)
        self.field = field
        self.message = message
        self.message_zh = message_zh

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message
