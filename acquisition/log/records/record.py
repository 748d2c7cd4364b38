"""What every record shares: its kind, its version, and the way from and to a payload."""

from collections.abc import Callable
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from acquisition.base.errors import ConflictError
from acquisition.base.inputs import field_path
from acquisition.log.entry import Draft, Entry, Payload

# Left out at version 1, which is all that format 1 knows.
VERSION_KEY = "record_version"

Lift = Callable[[dict[str, Any]], dict[str, Any]]


class UnreadableEntryError(ConflictError):
    """The entry is kept and synced as it is, but this release cannot tell what it says."""


class Record(BaseModel):
    """A field that is not given is not stored. A stored field that is not known is passed over."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    KIND: ClassVar[str]
    # The first makes a payload of version 1 into a new one of version 2, and so on. Add; never edit one.
    LIFTS: ClassVar[tuple[Lift, ...]] = ()

    @classmethod
    def version(cls) -> int:
        return len(cls.LIFTS) + 1

    @classmethod
    def of(cls, entry: Entry) -> Self:
        """The entry's payload in today's form, whichever version stored it."""
        payload = entry.payload
        known = getattr(payload, "record", None)
        if type(known) is cls:
            return known
        record = cls._read(entry)
        if isinstance(payload, Payload):
            payload.record = record
        return record

    def draft(self, subject: str = "", job: str | None = None) -> Draft:
        payload = self.model_dump(exclude_unset=True)
        if self.LIFTS:
            payload[VERSION_KEY] = self.version()
        return Draft(self.KIND, subject, payload, job)

    @classmethod
    def _read(cls, entry: Entry) -> Self:
        if entry.kind != cls.KIND:
            raise TypeError(f"entry {entry.seq} is a {entry.kind}, not a {cls.KIND}")
        payload = dict(entry.payload)
        version = payload.pop(VERSION_KEY, 1)
        if version not in range(1, cls.version() + 1):
            raise written_by_newer(entry)
        for lift in cls.LIFTS[int(version) - 1 :]:
            payload = lift(payload)
        try:
            return cls.model_validate(payload)
        except ValidationError as invalid:
            field = field_path(invalid.errors()[0]["loc"])
            raise UnreadableEntryError(
                field,
                f"is missing or wrong in entry {entry.seq}; run tankside check on its data folder",
                f"第 {entry.seq} 条记录中此项缺失或有误，请对其数据目录运行 tankside check",
            ) from None


def written_by_newer(entry: Entry) -> UnreadableEntryError:
    return UnreadableEntryError(
        "",
        f"Entry {entry.seq} was written by a newer Tankside; update this one to read it.",
        f"第 {entry.seq} 条记录由较新版本的 Tankside 写入，请升级后再读取。",
    )


def step_of(entry: Entry) -> str | None:
    """The step that an entry answers or voids. Every kind and version that has one keeps it here."""
    step: str | None = entry.payload.get("step")
    return step
