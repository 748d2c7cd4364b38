"""The kinds of job file: each folder of acquisition/kinds that holds a job_file.py."""

from acquisition.errors import NotFoundError
from acquisition.job_files.model import JobFile
from acquisition.kinds import kinds_with, module_of


def kind_names() -> list[str]:
    return kinds_with("job_file")


def job_file_model(kind: object) -> type[JobFile]:
    names = kind_names()
    if not isinstance(kind, str) or kind not in names:
        choices, shown = ", ".join(names), repr(kind)[:40]
        raise NotFoundError(
            "kind", f"must be one of {choices} (got {shown})", f"应为以下之一：{choices}（收到 {shown}）"
        )
    model: type[JobFile] = module_of(kind, "job_file").JOB_FILE
    return model
