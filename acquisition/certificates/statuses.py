"""A page of jobs, each with its status and verdict, for the station's list and the office's.

The log says outright what is cancelled, archived or issued. Only a walk says whether a job is measured and
with what verdict, so its answer is kept until the job's next entry, and one request walks for a moment.
"""

import logging
import time
from collections.abc import Callable, Collection, Iterator
from itertools import islice
from typing import Generic, Literal, NamedTuple, TypeVar

from pydantic import Field

from acquisition.certificates.certificates import Certificates
from acquisition.instruments.register import CORRECTED, REGISTERED
from acquisition.jobs.jobs import Jobs
from acquisition.jobs.life import LifeState, life_of
from acquisition.jobs.views import JobSummary
from acquisition.log.chain import Chain
from acquisition.log.records.certificates import Issue
from acquisition.log.records.clock import CLOCK_KINDS
from acquisition.log.records.readings import EntryVoided
from acquisition.log.store import Log
from calc.messages import InputError
from calc.verdicts.verdict import Verdict

JobStatus = Literal["in_progress", "measured", "issued", "cancelled", "archived"]
ShownStatus = Literal[JobStatus, "unchecked"]

WALKING_TIME_S = 0.1
_UNISSUED = {"in_progress", "measured"}
_AnswerT = TypeVar("_AnswerT")

logger = logging.getLogger(__name__)


class ListedJob(JobSummary):
    status: ShownStatus = Field(
        description="`unchecked` is in progress or measured; ask again to learn which"
    )
    verdict: Verdict | None = Field(
        None,
        description="As issued, or else of an active job that is measured. Null too while it is unchecked",
    )
    issued_as: str | None
    changed_since_issue: bool


class Candidate(NamedTuple):
    summary: JobSummary
    chain: Chain
    life: LifeState
    issue: Issue | None


def issued_verdict(issue: Issue) -> Verdict:
    return "passed" if issue.passed else "failed"


class _Answers(Generic[_AnswerT]):
    """One slow question, whose answer for a job is kept for as long as what it rests on stays the same."""

    def __init__(
        self,
        ask: Callable[[str], _AnswerT] | None,
        ground: Callable[[Candidate], object],
        if_broken: _AnswerT,
    ) -> None:
        self._ask, self._ground, self._if_broken = ask, ground, if_broken
        self._kept: dict[str, tuple[object, _AnswerT]] = {}

    def kept(self, job: Candidate) -> _AnswerT | None:
        known = self._kept.get(job.summary.id)
        return known[1] if known and known[0] == self._ground(job) else None

    def found(self, job: Candidate) -> _AnswerT | None:
        """A job that does not open must not take the list from the others."""
        if self._ask is None:
            return None
        ground, answer = self._ground(job), self._if_broken
        try:
            answer = self._ask(job.summary.id)
        except InputError:
            pass
        except Exception:
            logger.exception("Job %s could not be walked", job.summary.id)
        self._kept[job.summary.id] = ground, answer
        return answer


class Statuses:
    def __init__(
        self, is_complete: Callable[[str], bool] | None, verdict: Callable[[str], Verdict] | None = None
    ) -> None:
        """Without `is_complete`, what is not issued stays unchecked. Without `verdict`, it has none."""
        self._completeness = _Answers(is_complete, self._end, False)
        self._verdicts = _Answers[Verdict](verdict, self._end_and_register, "invalid") if verdict else None
        # By chain: how far it is read, and its last void outside any job.
        self._loose_voids: dict[str, tuple[int, int]] = {}

    def sieve(self, wanted: Collection[JobStatus]) -> "Sieve":
        return Sieve(self._completeness, self._verdicts, set(wanted))

    def _end(self, job: Candidate) -> object:
        last = job.chain.last(job=job.summary.id)
        return last.hash if last else b"", self._last_loose_void(job.chain)

    def _end_and_register(self, job: Candidate) -> object:
        """What is later learnt of a certificate or of the clock can make a measurement valid."""
        last = job.chain.last(kind=(REGISTERED, CORRECTED, *CLOCK_KINDS))
        return self._end(job), last.seq if last else 0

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

    def __init__(
        self, completeness: _Answers[bool], verdicts: _Answers[Verdict] | None, wanted: set[JobStatus]
    ) -> None:
        self._completeness, self._verdicts, self._wanted = completeness, verdicts, wanted
        self._spent_s = 0.0
        self._unchecked: set[str] = set()

    @property
    def unchecked(self) -> int:
        """How many jobs were shown or left out before their status or their verdict was known."""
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
        is_changed = bool(job.issue and last and last.seq > job.issue.evidence_seq)
        status = _stated(job) or self._status(job)
        return ListedJob(
            **dict(job.summary),
            status=status,
            verdict=issued_verdict(job.issue) if job.issue and not is_changed else self._verdict(job),
            issued_as=job.issue.number if job.issue else None,
            changed_since_issue=is_changed,
        )

    def _status(self, job: Candidate) -> ShownStatus:
        is_complete = self._answer(self._completeness, job)
        return "unchecked" if is_complete is None else "measured" if is_complete else "in_progress"

    def _verdict(self, job: Candidate) -> Verdict | None:
        if self._verdicts and job.life == "active" and self._answer(self._completeness, job):
            return self._answer(self._verdicts, job)
        return None

    def _answer(self, answers: _Answers[_AnswerT], job: Candidate) -> _AnswerT | None:
        # Only walks are timed, so each request makes at least one.
        began_s, answer = time.monotonic(), answers.kept(job)
        if answer is None and self._spent_s < WALKING_TIME_S:
            answer = answers.found(job)
            self._spent_s += time.monotonic() - began_s
        if answer is None:
            self._unchecked.add(job.summary.id)
        return answer


class Listing(NamedTuple):
    jobs: list[ListedJob]
    more: bool
    unchecked: int


class JobList:
    """A station's own jobs. It reads the log backwards, no further than the page asked for."""

    def __init__(self, log: Log, jobs: Jobs, certificates: Certificates) -> None:
        self._log, self._jobs, self._certificates = log, jobs, certificates
        self._statuses = Statuses(jobs.is_complete, jobs.verdict)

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
