"""Which office a station answers to, and how it is reached. None of it is secret, so the log holds it."""

from typing import NamedTuple

from acquisition.log.entry import SERVICE, Author, Entry
from acquisition.log.records.sync import OfficeLinked, OfficePinned
from acquisition.log.store import Log
from acquisition.sync.peer import Peer

OFFICE_PINNED = OfficePinned.KIND
OFFICE_LINKED = OfficeLinked.KIND


class OfficeLink(NamedTuple):
    """`name` is the station's, at the office. Without `tls_sha256`, the certificate must verify normally."""

    office: str
    public_key: str
    name: str
    url: str
    tls_sha256: str | None


def pinned_office(station: Peer) -> tuple[str, str] | None:
    """The id and public key of the office whose signatures this station accepts."""
    entry = station.log.last(kind=(OFFICE_PINNED, OFFICE_LINKED))
    if entry is None:
        return None
    office = OfficePinned.of(entry) if entry.kind == OFFICE_PINNED else OfficeLinked.of(entry)
    return entry.subject, office.public_key


def pin_office(station: Peer, office_id: str, public_key: str, author: Author = SERVICE) -> None:
    """Replaces any earlier pin: whether that is right is for the caller to judge."""
    if pinned_office(station) != (office_id, public_key):
        station.log.append(OfficePinned(public_key=public_key).draft(office_id), author)


def link_of(log: Log) -> OfficeLink | None:
    entry = log.last(kind=OFFICE_LINKED)
    return OfficeLink(**dict(OfficeLinked.of(entry))) if entry else None


def keep_link(log: Log, link: OfficeLink, author: Author) -> Entry:
    return log.append(OfficeLinked(**link._asdict()).draft(link.office), author)
