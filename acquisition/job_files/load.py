"""Job files read from disk, with every error placed where its author can find it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acquisition.files.table import Table, read_table
from acquisition.files.text import MAX_TOML_BYTES, parse_toml, place, read_text
from acquisition.files.toml_lines import line_of
from acquisition.inputs import parse
from acquisition.job_files.attachment import Attachment
from acquisition.job_files.columns import columns_of
from acquisition.job_files.kinds import job_file_model, kind_names
from acquisition.job_files.model import JobFile
from calc.messages import InputError

_TABLE_FIELD = re.compile(r"(\w+)(?:\[(\d+)\])?(?:\.(.+))?")


def load_job_file(path: Path) -> JobFile:
    """The job in a TOML file. Its tables are inline, or in files named relative to it."""
    with open_job_file(path) as job:
        return job


@contextmanager
def open_job_file(path: Path, *, is_nested: bool = False) -> Iterator[JobFile]:
    """Loads a job. Within the block, an error about `fills[3].level_mm` comes to name its file and line."""
    text = read_text(path, MAX_TOML_BYTES)
    data = parse_toml(text, str(path))
    tables: dict[str, Table] = {}
    with placing_errors(path, text, tables, {}):
        if "kind" not in data:
            choices = ", ".join(kind_names())
            raise InputError(
                "kind", f"is missing; add one of {choices}", f"缺少此项，请填以下之一：{choices}"
            )
        model = job_file_model(data["kind"])
        # This also stops a file that names itself.
        if is_nested and model.nested_fields():
            raise InputError(
                "kind",
                f"a {data['kind']} job cannot be part of another; name a tank's job file",
                f"{data['kind']} 类作业不能嵌入其他作业，请填液舱的作业文件",
            )
    for name in model.nested_fields():
        if isinstance(file := data.get(name), str):
            with open_job_file(_beside(path, file), is_nested=True) as nested:
                data[name] = nested
    for name, row in model.tables().items():
        if isinstance(file := data.get(name), str):
            tables[name] = read_table(_beside(path, file), columns_of(row))
            data[name] = tables[name].rows
    files = {}
    for name in model.attachment_fields():
        if isinstance(file := data.get(name), str):
            data[name] = Attachment.of_path(_beside(path, file))
            files[data[name].name] = _beside(path, file)
    with placing_errors(path, text, tables, files):
        yield parse(model, data)


def _beside(job: Path, file: str) -> Path:
    # A job written on Windows must open on Linux too.
    return job.parent / file.strip().replace("\\", "/")


@contextmanager
def placing_errors(path: Path, text: str, tables: dict[str, Table], files: dict[str, Path]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = (
            _in_table(error.field, tables)
            or _in_file(error.field, files)
            or _in_toml(error.field, str(path), text)
        )
        raise InputError(where, error.message, error.message_zh) from None


def _in_table(field: str, tables: dict[str, Table]) -> str | None:
    parts = _TABLE_FIELD.fullmatch(field)
    if parts is None or parts[1] not in tables:
        return None
    table, row, column = tables[parts[1]], parts[2], parts[3] or ""
    if row is not None and int(row) < len(table.rows):
        return table.place(int(row), column)
    return f"{table.file}, {field}"


def _in_file(field: str, files: dict[str, Path]) -> str | None:
    """An attachment's reader knows it by name only, and pydantic may have put its field before that."""
    for name, path in files.items():
        if found := re.fullmatch(rf"(?:\w+\.)?{re.escape(name)}(, .*)?", field, re.DOTALL):
            return f"{path}{found[1] or ''}"
    return None


def _in_toml(field: str, file: str, text: str) -> str:
    line = line_of(text, field)
    where = place(file, line) if line else file
    return f"{where}, {field}" if field else where
