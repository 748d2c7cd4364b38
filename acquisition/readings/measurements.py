"""Lengths measured twice on their own, outside any job."""

import secrets
import threading
from collections import defaultdict

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.base.inputs import Input, LengthMm, Name, Positive, labelled
from acquisition.log.entry import Author, Entry
from acquisition.log.records.readings import MeasurementOpened
from acquisition.log.store import Log
from acquisition.readings.readings import Purpose, Readings
from acquisition.readings.repeats import DEFAULT_TOLERANCE_MM, LENGTH, Repeats, RepeatState
from calc.messages import InputError
from firmware_bridge.base.sample import Sample

OPENED = MeasurementOpened.KIND


class NewMeasurement(Input):
    label: Name
    tolerance_mm: Positive = DEFAULT_TOLERANCE_MM


class LengthReading(Input):
    """A typed value, or the instrument to read. Both together: a value typed from that instrument."""

    value_mm: LengthMm | None = labelled("Reading (mm)", "读数 (mm)", None)
    instrument: Name | None = labelled("Instrument", "器具", None)
    unsupported_tape: bool = labelled("The tape hangs free", "钢卷尺无依托", False)


class Measurement(RepeatState):
    id: str
    label: str


def nothing_to_read(field: str) -> InputError:
    return InputError(
        field,
        "give the reading, or name a connected instrument to read",
        "请输入读数，或指定一台已连接的仪器来读数",
    )


class Measurements:
    def __init__(self, log: Log, readings: Readings) -> None:
        self._log = log
        self._readings = readings
        self._locks: defaultdict[str, threading.Lock] = defaultdict(threading.Lock)

    def open(self, new: NewMeasurement, author: Author) -> Entry:
        return self._log.append(MeasurementOpened(**dict(new)).draft(job=secrets.token_hex(8)), author)

    def add_reading(
        self, measurement_id: str, given: LengthReading, author: Author, pushed: Sample | None = None
    ) -> Entry:
        self.get(measurement_id)
        purpose = Purpose(measurement_id, "length")
        with self._locks[measurement_id]:
            if self.get(measurement_id).status == "accepted":
                raise ConflictError(
                    "id",
                    "this length is already accepted; open a new measurement, or void one of its readings",
                    "该长度已通过复测，请新建测量，或作废其中一个读数",
                )
            if given.value_mm is not None:
                if given.instrument:
                    self._readings.require_known(given.instrument)
                return self._readings.type_in(
                    LENGTH, given.value_mm, given.instrument, author, purpose, given.unsupported_tape
                )
            if given.instrument is None:
                raise nothing_to_read("value_mm")
            return self._readings.take(given.instrument, author, LENGTH, purpose, pushed)

    def exists(self, measurement_id: str) -> bool:
        return any(entry.kind == OPENED for entry in self._log.entries(job=measurement_id, limit=1))

    def get(self, measurement_id: str, as_of_seq: int | None = None) -> Measurement:
        """As of an entry, so that a retried request gets the answer its first try earned."""
        entries = self._log.entries(job=measurement_id, before=None if as_of_seq is None else as_of_seq + 1)
        if not entries or entries[0].kind != OPENED:
            raise NotFoundError(
                "id", f"there is no measurement {measurement_id!r}", f"没有编号为“{measurement_id}”的测量"
            )
        opened = MeasurementOpened.of(entries[0])
        state = Repeats(entries[1:], opened.tolerance_mm).state()
        return Measurement(id=measurement_id, label=opened.label, **dict(state))
