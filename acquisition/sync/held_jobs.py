"""Other stations' jobs, recomputed from their chains."""

from functools import lru_cache

from acquisition.base.errors import ConflictError
from acquisition.certificates.evidence import replay
from acquisition.instruments.register import CORRECTED, REGISTERED
from acquisition.jobs.job import Job
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.clock import CLOCK_KINDS
from acquisition.log.signatures import station_of
from acquisition.log.store import Log
from acquisition.readings.voids import VOID
from acquisition.sync.archive import Archive
from acquisition.timekeeping.ordering import worked_on_last

_JOBS_KEPT_IN_MEMORY = 16


class HeldJobs:
    def __init__(self, log: Log, archive: Archive, blobs: Blobs) -> None:
        self._log, self._archive = log, archive
        self._replayed = lru_cache(_JOBS_KEPT_IN_MEMORY)(
            lambda chain, seq, job_id: replay(log.held(chain, seq), blobs, job_id)
        )

    def get(self, job_id: str) -> Job | None:
        """Where a fork runs through a job, the branch that worked on it last stands for it."""
        found = self._last_entries(job_id)
        if not found:
            return None
        chain, last = worked_on_last(found)
        # Polled readings after these change nothing in a job but its live figures.
        newest = chain.last(kind=(VOID, REGISTERED, CORRECTED, *CLOCK_KINDS)) or last
        return self._replayed(chain.station_id, max(last.seq, newest.seq), job_id)

    def require_unforked(self, job: Job) -> None:
        station = station_of(job.log.station_id)
        if any(fork.station == station and not fork.accepted for fork in self._archive.forks()):
            raise ConflictError(
                "id",
                "this station's log has forked; look into the fork and accept it before signing",
                "该站点的记录出现分叉，请先查明并确认分叉，再签字",
            )

    def _last_entries(self, job_id: str) -> list[tuple[Chain, Entry]]:
        return [(chain, last) for chain in self._archive.chains() if (last := chain.last(job=job_id))]
