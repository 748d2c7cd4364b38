"""The entries that signing and issuing leave, wherever they were made. Their subject is the job."""

from contextlib import suppress

from acquisition.certificates.views import Issue, Signature
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.rows import entry_of

SIGNED = "paper.signed"
ISSUED = "paper.issued"
# A station's copy of one of the two from the office's log.
RETURNED = "paper.returned"


def certificate_entries_in(chain: Chain, kind: str, job_id: str | None, after: int = 0) -> list[Entry]:
    """One station's unreadable entry stays in its log, and must not stop the office's work for the others."""
    entries = []
    for entry in chain.entries(after, kind=(kind, RETURNED), subject=job_id):
        with suppress(ValueError, KeyError, TypeError):
            if entry.kind == RETURNED:
                entry = entry_of((*entry.payload["columns"], bytes.fromhex(entry.payload["hash"])))
            if entry.kind == kind:
                (Issue if kind == ISSUED else Signature).model_validate(entry.payload)
                entries.append(entry)
    return entries
