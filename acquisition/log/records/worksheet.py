"""What changes a worksheet other than a value: corrections, confirmations, dates, skips, order, layout."""

from typing import Any

from pydantic import BaseModel

from acquisition.log.entry import Draft, Entry, Payload
from acquisition.log.records.record import Record


class Replacement(BaseModel):
    """The subject and payload that an entry should have had."""

    seq: int
    subject: str
    payload: dict[str, Any]

    @classmethod
    def of(cls, entry: Entry, meant: Draft) -> "Replacement":
        return cls(seq=entry.seq, subject=meant.subject, payload=meant.payload)

    def applied_to(self, entry: Entry) -> Entry:
        """It keeps its number, its time and its author."""
        return entry._replace(subject=self.subject, payload=Payload(self.payload))

    def changes(self, entry: Entry) -> bool:
        return (self.subject, self.payload) != (entry.subject, entry.payload)


class EntryCorrected(Record):
    KIND = "job.corrected"

    step: str
    reason: str
    replacements: list[Replacement]
    act: str | None = None


class StepSkipped(Record):
    """`step` may be a whole row. One that is `removed` should never have been there, and is no finding."""

    KIND = "job.skipped"

    step: str
    reason: str
    removed: bool = False
    act: str | None = None


class DoubtConfirmed(Record):
    """Vouches for the `value` that was doubted at `step`. The words are the doubt as it was shown."""

    KIND = "job.confirmed"

    step: str
    value: float
    reason: str
    message: str
    message_zh: str
    act: str | None = None


class EntriesRedated(Record):
    """The job's entries from one to another were made `shift_s` later than is stored. `step` is empty."""

    KIND = "job.redated"

    step: str
    first_seq: int
    last_seq: int
    shift_s: float
    reason: str


class RowsOrdered(Record):
    """`step` is a table. `order` is all its rows' numbers; `planned` are those that must now be filled."""

    KIND = "job.ordered"

    step: str
    order: list[int]
    planned: list[int]
    act: str | None = None


class LayoutCopied(Record):
    """`step` is the tank or row that was begun from another, or empty for a whole job."""

    KIND = "job.copied"

    step: str
    from_job: str
    from_step: str
    from_en: str
    from_zh: str
    mirrored: bool
    # By step. They guide, and are never a result.
    expected: dict[str, dict[str, Any]]
    act: str | None = None


def act_of(entry: Entry) -> str | None:
    """What the entries of one action share, so that they are undone together."""
    act: str | None = entry.payload.get("act")
    return act


def reason_of(entry: Entry) -> str:
    """Empty for a kind of entry that takes none."""
    reason: str = entry.payload.get("reason", "")
    return reason


def in_act(draft: Draft, act: str) -> Draft:
    return draft._replace(payload=draft.payload | {"act": act})


def as_if_stored(draft: Draft, like: Entry) -> Entry:
    """An entry that is only tried, with the number, time and author of `like`."""
    return like._replace(
        kind=draft.kind, subject=draft.subject, job=draft.job, payload=Payload(draft.payload)
    )
