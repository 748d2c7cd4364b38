"""A job file of any kind, from the disk or from a request."""

from contextlib import AbstractContextManager
from pathlib import Path

from acquisition.job_files.inline import read_inline
from acquisition.job_files.load import OnDisk, read_job_file
from acquisition.job_files.model import JobFile
from acquisition.kinds.registry import job_file_model, kind_named
from acquisition.log.blobs import Blobs


def load_job_file(path: Path) -> JobFile:
    """The job in a TOML file. Its tables are inline, or in files named relative to it."""
    with open_job_file(path) as job:
        return job


def open_job_file(path: Path, *, is_nested: bool = False) -> AbstractContextManager[JobFile]:
    """Loads a job. Within the block, an error about `fills[3].level_mm` comes to name its file and line."""
    return read_job_file(OnDisk(path), kind_named, is_nested=is_nested)


def parse_inline(kind: str, body: object, blobs: Blobs) -> JobFile:
    return read_inline(job_file_model(kind), kind, body, blobs)
