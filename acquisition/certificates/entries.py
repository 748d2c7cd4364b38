"""The entries that signing and issuing leave, wherever they were made. Their subject is the job."""

from contextlib import suppress

from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.certificates import EntryReturned, Issue, Signature
from acquisition.log.rows import entry_of

SIGNED = Signature.KIND
ISSUED = Issue.KIND
RETURNED = EntryReturned.KIND


def issue_order(issue: Issue) -> tuple[int, int, str]:
    """Of one job's issues. Two have one revision only if station and office issued between two syncs."""
    return issue.revision, issue.evidence_seq, issue.number


def certificate_entries_in(chain: Chain, kind: str, job_id: str | None, after: int = 0) -> list[Entry]:
    """One station's unreadable entry stays in its log, and must not stop the office's work for the others."""
    entries = []
    for entry in chain.entries(after, kind=(kind, RETURNED), subject=job_id):
        with suppress(ValueError, TypeError):
            if entry.kind == RETURNED:
                returned = EntryReturned.of(entry)
                entry = entry_of((*returned.columns, bytes.fromhex(returned.hash)))
            if entry.kind == kind:
                (Issue if kind == ISSUED else Signature).of(entry)
                entries.append(entry)
    return entries
