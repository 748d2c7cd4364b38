"""The entries that signing and issuing leave, wherever they were made. Their subject is the job."""

from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.rows import entry_of

SIGNED = "paper.signed"
ISSUED = "paper.issued"
# A station's copy of one of the two from the office's log.
RETURNED = "paper.returned"


def papers_in(chain: Chain, kind: str, job_id: str | None, after: int = 0) -> list[Entry]:
    copies = (entry.payload for entry in chain.entries(after, kind=RETURNED, subject=job_id))
    returned = (entry_of((*copy["columns"], bytes.fromhex(copy["hash"]))) for copy in copies)
    return [
        *chain.entries(after, kind=kind, subject=job_id),
        *(entry for entry in returned if entry.kind == kind),
    ]
