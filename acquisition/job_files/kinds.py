"""The kinds of job file: each folder of acquisition/kinds that holds a job_file.py."""

from importlib import import_module
from pathlib import Path

import acquisition.kinds
from acquisition.errors import NotFoundError
from acquisition.job_files.model import JobFile


def kind_names() -> list[str]:
    files = (file for folder in acquisition.kinds.__path__ for file in Path(folder).glob("*/job_file.py"))
    return sorted(file.parent.name.replace("_", "-") for file in files)


def job_file_model(kind: object) -> type[JobFile]:
    names = kind_names()
    if not isinstance(kind, str) or kind not in names:
        choices, shown = ", ".join(names), repr(kind)[:40]
        raise NotFoundError(
            "kind", f"must be one of {choices} (got {shown})", f"应为以下之一：{choices}（收到 {shown}）"
        )
    model: type[JobFile] = import_module(f"acquisition.kinds.{kind.replace('-', '_')}.job_file").JOB_FILE
    return model
