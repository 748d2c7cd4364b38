"""The jobs that a correction of a register entry would reach."""

from collections.abc import Iterator

from acquisition.instruments.register import Certificate, Register
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.records.jobs import JobAmended, JobHeader, JobOpened, StepAnswered, header_of
from acquisition.log.records.readings import READING
from acquisition.log.records.worksheet import EntryCorrected


def jobs_under(log: Chain, register: Register, certificate: Certificate) -> Iterator[tuple[Entry, JobHeader]]:
    """The opening and the last header of each job that used the instrument under it, newest first.

    No job is replayed: a year's jobs would take minutes.
    """
    name = certificate.record.name
    seqs = [each.seq for each in register.history(name)]
    # A reading taken before registration is judged by its instrument's first certificate.
    after = 0 if certificate.seq == seqs[0] else certificate.seq
    before = next((seq for seq in seqs if seq > certificate.seq), None)
    # A reading may have been said only later to be this instrument's.
    named_later = {
        entry.job
        for entry in log.entries(after, kind=EntryCorrected.KIND)
        for meant in EntryCorrected.of(entry).replacements
        if meant.subject == name and after < meant.seq and (before is None or meant.seq < before)
    }
    for opened in reversed(log.entries(before=before, kind=JobOpened.KIND)):
        job = opened.job
        if log.entries(after, before, job=job, limit=1):
            headers = [header_of(entry) for entry in (opened, *log.entries(kind=JobAmended.KIND, job=job))]
            roles = {role for header in headers for role, used in header.instruments.items() if used == name}
            read = job in named_later or log.entries(after, before, READING, name, job, limit=1)
            if read or (
                roles and _used_unread(log.entries(after, before, StepAnswered.KIND, job=job), roles)
            ):
                yield opened, headers[-1]


def _used_unread(answers: list[Entry], roles: set[str]) -> bool:
    """A scanner's files and a polled instrument's samples are no readings of the job's own."""
    return any("scanner" in roles or roles & StepAnswered.of(answer).polled.keys() for answer in answers)
