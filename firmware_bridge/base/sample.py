"""What one attempt to read an instrument gives: values, why they are bad if they are, and the bytes."""

from dataclasses import dataclass
from typing import Literal

from firmware_bridge.base.words import quantity_words, with_unit

# English, then Chinese. It is what calc calls a Text, which this package may not import.
Words = tuple[str, str]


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


def out_of_range(name: str, value: float, minimum: float | None, maximum: float | None) -> Cause | None:
    if minimum is not None and value < minimum:
        limit, limit_zh = f"below {with_unit(name, minimum)}", f"低于 {with_unit(name, minimum)}"
    elif maximum is not None and value > maximum:
        limit, limit_zh = f"above {with_unit(name, maximum)}", f"高于 {with_unit(name, maximum)}"
    else:
        return None
    en, zh = quantity_words(name)
    return Cause(
        "out_of_range",
        f"The {en} is {with_unit(name, value)}, {limit}; check the sensor, its mounting and its wiring",
        f"{zh}为 {with_unit(name, value)}，{limit_zh}，请检查传感器及其安装和接线",
    )
