"""Whom a log trusts. The subject is the other station or the office."""

from acquisition.log.records.record import Record


class StationEnrolled(Record):
    KIND = "station.enrolled"

    name: str
    public_key: str


class StationRevoked(Record):
    KIND = "station.revoked"

    reason: str


class StationForked(Record):
    """From `seq` on, the station has two histories. `chain` holds the one that came second."""

    KIND = "station.forked"

    chain: str
    seq: int


class ForkAccepted(Record):
    KIND = "station.fork_accepted"

    chain: str
    remark: str


class StationBranched(Record):
    """The office has told this station that it is a fork's second branch, whose name is the subject."""

    KIND = "station.branched"


class OfficePinned(Record):
    KIND = "office.pinned"

    public_key: str


class OfficeLinked(Record):
    KIND = "office.linked"

    office: str
    public_key: str
    name: str
    url: str
    tls_sha256: str | None
