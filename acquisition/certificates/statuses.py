"""A page of jobs, each with its status, for the station's list and the office's.

The log says outright what is cancelled, archived or issued. Only a walk says whether a job is measured, so
its answer is kept until the job's next entry, and one request walks for a moment at most.
"""

import logging
import time
from collections.abc import Callable, Collection, Iterator
from itertools import islice
from typing import Literal, NamedTuple

from pydantic import Field

from acquisition.certificates.certificates import Certificates
from acquisition.jobs.jobs import Jobs
from acquisition.jobs.life import LifeState, life_of
from acquisition.jobs.views import JobSummary
from acquisition.log.chain import Chain
from acquisition.log.records.certificates import Issue
from acquisition.log.records.readings import EntryVoided
from acquisition.log.store import Log
from calc.messages import InputError

JobStatus = Literal["in_progress", "measured", "issued", "cancelled", "archived"]
ShownStatus = Literal[JobStatus, "unchecked"]

WALKING_TIME_S = 0.1
_UNISSUED = {"in_progress", "measured"}

logger = logging.getLogger(__name__)


class ListedJob(JobSummary):
    status: ShownStatus = Field(
        description="`unchecked` is in progress or measured; ask again to learn which"
    )
    issued_as: str | None
    changed_since_issue: bool


class Candidate(NamedTuple):
    summary: JobSummary
    chain: Chain
    life: LifeState
    issue: Issue | None


class Statuses:
    def __init__(self, is_complete: Callable[[str], bool] | None) -> None:
        """Without `is_complete`, what is not issued stays unchecked."""
        self._is_complete = is_complete
        # By job: where its record ended when it was walked, and whether it was complete.
        self._walked: dict[str, tuple[tuple[bytes, int], bool]] = {}
        # By chain: how far it is read, and its last void outside any job.
        self._loose_voids: dict[str, tuple[int, int]] = {}

    def sieve(self, wanted: Collection[JobStatus]) -> "Sieve":
        return Sieve(self._progress, set(wanted))

    def _progress(self, job: Candidate, may_walk: bool) -> ShownStatus:
        job_id, known = job.summary.id, self._walked.get(job.summary.id)
        if known or may_walk:
            last = job.chain.last(job=job_id)
            end = (last.hash if last else b"", self._last_loose_void(job.chain))
            if known is None or known[0] != end:
                known = None
                if may_walk and self._is_complete:
                    known = self._walked[job_id] = end, self._walk(self._is_complete, job_id)
        if known is None:
            return "unchecked"
        return "measured" if known[1] else "in_progress"

    @staticmethod
    def _walk(is_complete: Callable[[str], bool], job_id: str) -> bool:
        """A job that does not open is not measured, and must not take the list from the others."""
        try:
            return is_complete(job_id)
        except InputError:
            return False
        except Exception:
            logger.exception("Job %s could not be walked", job_id)
            return False

    def _last_loose_void(self, chain: Chain) -> int:
        """A polled reading belongs to no job, but its void may spoil a run of one."""
        read_to, last_seq = self._loose_voids.get(chain.station_id, (0, 0))
        head_seq = chain.head_seq
        if head_seq == read_to:
            return last_seq
        voids = chain.entries(read_to, head_seq + 1, kind=EntryVoided.KIND)
        last_seq = max((void.seq for void in voids if void.job is None), default=last_seq)
        self._loose_voids[chain.station_id] = head_seq, last_seq
        return last_seq


class Sieve:
    """One request's filter. With no status wanted, it passes every job."""

    def __init__(self, progress: Callable[[Candidate, bool], ShownStatus], wanted: set[JobStatus]) -> None:
        self._progress, self._wanted = progress, wanted
        self._spent_s = 0.0
        self._unchecked: set[str] = set()

    @property
    def unchecked(self) -> int:
        """How many jobs were shown as unchecked, or left out because they are."""
        return len(self._unchecked)

    def passes(self, job: Candidate) -> bool:
        if not self._wanted:
            return True
        if status := _stated(job):
            return status in self._wanted
        asked = self._wanted & _UNISSUED
        return self._status(job) in asked if len(asked) == 1 else bool(asked)

    def listed(self, job: Candidate) -> ListedJob:
        last = job.chain.last(job=job.summary.id) if job.issue else None
        return ListedJob(
            **dict(job.summary),
            status=_stated(job) or self._status(job),
            issued_as=job.issue.number if job.issue else None,
            changed_since_issue=bool(job.issue and last and last.seq > job.issue.evidence_seq),
        )

    def _status(self, job: Candidate) -> ShownStatus:
        began_s = time.monotonic()
        # Only walks are timed, so each request makes at least one.
        status = self._progress(job, False)
        if status == "unchecked" and self._spent_s < WALKING_TIME_S:
            status = self._progress(job, True)
            self._spent_s += time.monotonic() - began_s
        if status == "unchecked":
            self._unchecked.add(job.summary.id)
        return status


class Listing(NamedTuple):
    jobs: list[ListedJob]
    more: bool
    unchecked: int


class JobList:
    """A station's own jobs. It reads the log backwards, no further than the page asked for."""

    def __init__(self, log: Log, jobs: Jobs, certificates: Certificates) -> None:
        self._log, self._jobs, self._certificates = log, jobs, certificates
        self._statuses = Statuses(jobs.is_complete)

    def page(
        self, text: str, wanted: Collection[JobStatus], offset: int, limit: int, kind: str = ""
    ) -> Listing:
        sieve = self._statuses.sieve(wanted)
        found = list(islice(filter(sieve.passes, self._candidates(text, kind)), offset, offset + limit + 1))
        return Listing([sieve.listed(job) for job in found[:limit]], len(found) > limit, sieve.unchecked)

    def _candidates(self, text: str, kind: str) -> Iterator[Candidate]:
        for summary in (each for each in self._jobs.matching(text) if kind in ("", each.kind)):
            life, issues = (
                life_of(self._log, self._log.station_id, summary.id),
                self._certificates.issues(summary.id),
            )
            yield Candidate(summary, self._log, life.state, issues[-1] if issues else None)


def _stated(job: Candidate) -> JobStatus | None:
    if job.life != "active":
        return job.life
    return "issued" if job.issue else None
