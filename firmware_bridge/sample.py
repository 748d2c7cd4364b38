"""What one attempt to read an instrument gives: values, why they are bad if they are, and the bytes."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Frame:
    """Bytes as they crossed the line."""

    direction: Literal["sent", "received"]
    data: bytes


@dataclass(frozen=True)
class Cause:
    """Why a sample is bad. Programs go by the code; the messages give a technician the remedy."""

    code: str
    message: str
    message_zh: str


@dataclass(frozen=True)
class Sample:
    """Good when `cause` is None. A bad sample's values are evidence only. No value is NaN or infinite."""

    values: dict[str, float]
    cause: Cause | None
    frames: tuple[Frame, ...]
    # As the instrument last gave it, if it can.
    serial_number: str | None = None


class ReadError(Exception):
    """Ends a read early; it becomes the cause of a bad sample."""

    def __init__(self, code: str, message: str, message_zh: str) -> None:
        super().__init__(message)
        self.cause = Cause(code, message, message_zh)
