"""Which office a station answers to, and how it is reached. None of it is secret, so the log holds it."""

from typing import NamedTuple

from acquisition.log.entry import SERVICE, Author, Draft, Entry
from acquisition.log.store import Log
from acquisition.sync.peer import Peer

OFFICE_PINNED = "office.pinned"
OFFICE_LINKED = "office.linked"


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
    return (entry.subject, entry.payload["public_key"]) if entry else None


def pin_office(station: Peer, office_id: str, public_key: str, author: Author = SERVICE) -> None:
    """Replaces any earlier pin: whether that is right is for the caller to judge."""
    if pinned_office(station) != (office_id, public_key):
        station.log.append(Draft(OFFICE_PINNED, office_id, {"public_key": public_key}), author)


def link_of(log: Log) -> OfficeLink | None:
    entry = log.last(kind=OFFICE_LINKED)
    return OfficeLink(**entry.payload) if entry else None


def keep_link(log: Log, link: OfficeLink, author: Author) -> Entry:
    return log.append(Draft(OFFICE_LINKED, link.office, link._asdict()), author)
