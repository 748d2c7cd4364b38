"""The files that a chain's entries have brought: uploads and issued documents.

They travel by content hash.
"""

from acquisition.certificates.entries import ISSUED, certificate_entries_in
from acquisition.log.blobs import FILE
from acquisition.log.chain import Chain
from acquisition.log.records.certificates import Issue


def files_of(chain: Chain, after_seq: int = 0) -> set[str]:
    return {entry.subject for entry in chain.entries(after_seq, kind=FILE)}


def files_issued_for(chain: Chain, station: str) -> set[str]:
    """The documents of a station's jobs, as far as this chain knows of them."""
    issues = map(Issue.of, certificate_entries_in(chain, ISSUED, None))
    return {sha256 for issue in issues if issue.station == station for sha256 in issue.files.values()}
