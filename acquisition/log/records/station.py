"""What happened to the station itself: its files, its clock and its log."""

from acquisition.log.records.record import Record


class FileStored(Record):
    """The subject is the hash."""

    KIND = "file"

    name: str
    sha256: str
    size_bytes: int


class ClockStepped(Record):
    KIND = "clock.stepped"

    step_s: float
    since: str


class PcSuspended(Record):
    KIND = "clock.suspended"

    suspended_s: float
    since: str


class ClockBehind(Record):
    KIND = "clock.behind"

    behind_s: float
    last_entry: str


class ChainSalvaged(Record):
    """Where salvage cut the subject's chain short. log/verify.py reads `hash` in SQL."""

    KIND = "chain.salvaged"

    seq: int
    hash: str


class EntriesLost(Record):
    """Refused while too many were waiting for the disk."""

    KIND = "overflow"

    entries_lost: int
    since: str
