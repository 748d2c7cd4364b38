"""Live jobs as the tank library sees them: where its tanks came from, and what has become of those since."""

from collections.abc import Hashable

from acquisition.instruments.register import Register
from acquisition.job_files.model import JobFile
from acquisition.jobs.jobs import Jobs
from acquisition.log.chain import Chain


class TankSource:
    def __init__(self, log: Chain, register: Register, jobs: Jobs) -> None:
        self._log, self._register, self._jobs = log, register, jobs

    def revision(self, job_id: str, after_seq: int) -> Hashable | None:
        last = self._log.last(job=job_id)
        if last is None:
            return None  # Another station's job.
        seq = max(last.seq, self._register.last_correction_seq)
        return seq if seq > after_seq else None

    def part_named(self, job_id: str, name: str) -> str | None:
        return next((key for key, file in self._files(job_id) if file.name == name), None)

    def file_of(self, job_id: str, part: str | None, name: str) -> JobFile | None:
        """Release 0.1.0 kept only the name."""
        files = self._files(job_id)
        return next(
            (file for key, file in files if (file.name == name if part is None else key == part)), None
        )

    def _files(self, job_id: str) -> list[tuple[str, JobFile]]:
        job = self._jobs.get(job_id)
        with job.write_lock:
            keys = [part.key for part, computed in job.computed(job.walk()) if computed.file is not None]
            return list(zip(keys, job.files(), strict=True))
