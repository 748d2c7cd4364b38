"""What every driver is, and the faults that all protocols have in common."""

from abc import ABC, abstractmethod

from firmware_bridge.base.config import InstrumentConfig, LineSettings
from firmware_bridge.base.sample import Cause, ReadError, Sample, Words
from firmware_bridge.base.words import brief
from firmware_bridge.transport.link import Link
from firmware_bridge.transport.ports import parse_port

# The causes of a read that held the line for its whole timeout.
UNANSWERED_CODES = frozenset(("timeout", "garbled", "bad_checksum", "wrong_reply"))


class Driver(ABC):
    """Reads one configured instrument. It never changes the instrument's stored settings."""

    quantities: tuple[str, ...]
    title: Words
    # Sent after a value that came by the instrument's own key.
    acknowledgement = b""
    # The maker's stated accuracy, in percent of the reading.
    accuracy_percent: float | None = None

    def __init__(self, config: InstrumentConfig, line: LineSettings, *, timeout_s: float, unit: int) -> None:
        """Takes the driver's defaults, which the configuration overrides."""
        self.config = config
        self.port = parse_port(config.port)
        self.line = line.overridden_by(config)
        self.timeout_s = config.timeout_s or timeout_s
        self.unit = unit if config.unit is None else config.unit

    def read(self, link: Link) -> Sample:
        """A fault of the line or the instrument is a bad sample, not an exception."""
        try:
            values, cause = self._measure(link)
        except ReadError as error:
            values, cause = {}, error.cause
        return Sample(values, cause, link.take_frames())

    def serial_number(self, link: Link) -> str | None:
        """None if the instrument cannot tell. Raises ReadError."""
        return None

    def pushed(self, received: bytes) -> tuple[list[Sample], bytes]:
        """What the instrument's own key sent unasked: a sample for each whole record, and the unfinished
        rest.
        """
        return [], b""

    @abstractmethod
    def _measure(self, link: Link) -> tuple[dict[str, float], Cause | None]: ...


class NoAnswerError(ReadError):
    """The timeout passed with no usable answer, so one may still come."""


def silence(timeout_s: float) -> NoAnswerError:
    return NoAnswerError(
        "timeout",
        f"No reply within {brief(timeout_s)} s; check power, wiring, unit number and line settings",
        f"{brief(timeout_s)} s 内无应答（超时），请检查电源、接线、站号和通信参数",
    )


def garbled() -> NoAnswerError:
    return NoAnswerError(
        "garbled",
        "The reply is incomplete or unreadable; check the wiring, the baud rate and the driver",
        "应答不完整或无法识别，请检查接线、波特率和驱动名称",
    )
