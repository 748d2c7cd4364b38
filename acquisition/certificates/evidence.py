"""A job's evidence: every log entry that its figures depend on, and one hash over them."""

import hashlib
from typing import NamedTuple

from acquisition.instruments.register import CORRECTED, REGISTERED, Register
from acquisition.jobs.job import Job, opening_of
from acquisition.jobs.procedure import Resources
from acquisition.kinds.registry import kind_named, procedure_for
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.clock import CLOCK_KINDS
from acquisition.log.records.instruments import InstrumentCorrected
from acquisition.log.records.readings import READING, EntryVoided, ReadingTaken
from acquisition.log.records.station import ClockStepped
from acquisition.log.records.worksheet import EntryCorrected
from acquisition.readings.voids import VOID, Voids
from acquisition.vessels.library import Tanks

_OF_THE_CLOCK = (*CLOCK_KINDS, ClockStepped.KIND)


class Evidence(NamedTuple):
    """`job` stands as it did at the last of `seqs`, whatever is entered later."""

    job: Job
    seqs: list[int]
    sha256: str


def replay(log: Chain, blobs: Blobs, job_id: str) -> Job:
    """The job from a log alone, with no instruments."""
    voids = Voids(log)
    resources = Resources(blobs, Tanks(log, blobs, voids, kind_named), procedure_for)
    return Job(opening_of(log, job_id), log, Register(log), None, voids, resources)


def gather(log: Chain, blobs: Blobs, job_id: str) -> Evidence:
    """Replays the job and notes what it reads, so a kind of job need not declare its sources."""
    frozen = log.as_of(log.head_seq)
    job = replay(frozen, blobs, job_id)
    frozen.seen = entries = {job.record.opened.seq: job.record.opened}
    job.walk()
    frozen.seen = None
    # What is learnt of the clock may hold a job up, but only a re-dating changes it.
    entries = {seq: entry for seq, entry in entries.items() if entry.kind not in _OF_THE_CLOCK}
    cited = set(map(_certificate_of, entries.values())) | job.record.corrected_certificates
    # A reading taken before registration is judged by its instrument's first certificate.
    uncertified = {entry.subject for entry in entries.values() if _certificate_of(entry) is None}
    corrections = (
        EntryCorrected.of(entry) for entry in entries.values() if entry.kind == EntryCorrected.KIND
    )
    meant = (each.applied_to(entries[each.seq]) for act in corrections for each in act.replacements)
    uncertified |= {entry.subject for entry in meant if _certificate_of(entry) is None}
    cited |= {first.seq for name in uncertified if (first := job.register.first(name))}
    entries |= {entry.seq: entry for entry in frozen.entries(kind=REGISTERED) if entry.seq in cited}
    entries |= {
        entry.seq: entry
        for entry in frozen.entries(kind=CORRECTED)
        if InstrumentCorrected.of(entry).certificate in entries
    }
    # In the log's order, since a void may itself be voided.
    for void in frozen.entries(kind=VOID):
        if EntryVoided.of(void).seq in entries:
            entries[void.seq] = void
    seqs = sorted(entries)
    return Evidence(job, seqs, hashlib.sha256(b"".join(entries[seq].hash for seq in seqs)).hexdigest())


def _certificate_of(entry: Entry) -> int | None:
    return ReadingTaken.of(entry).certificate if entry.kind == READING else None
