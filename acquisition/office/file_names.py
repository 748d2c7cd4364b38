"""What a file is called when it came by sync, and so has no entry in this log."""

from contextlib import suppress

from acquisition.log.blobs import FILE
from acquisition.log.records.record import UnreadableEntryError
from acquisition.log.records.station import FileStored
from acquisition.station import Station


def name_of(station: Station, sha256: str) -> str | None:
    if not station.blobs.holds(sha256):
        return None
    for chain in (station.log, *station.archive.chains()):
        entry = chain.last(kind=FILE, subject=sha256)
        with suppress(UnreadableEntryError):
            if entry:
                return FileStored.of(entry).name
    issued = (file for issue in station.certificates.issues() for file in issue.files.items())
    return next((name for name, digest in issued if digest == sha256), None)
