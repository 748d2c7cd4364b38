"""Job files read from disk, with every error placed where its author can find it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acquisition.files.table import Table, read_table
from acquisition.files.text import MAX_TOML_BYTES, parse_toml, place, read_text
from acquisition.files.toml_lines import line_of
from acquisition.inputs import parse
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
def open_job_file(path: Path) -> Iterator[JobFile]:
    """Loads a job. Within the block, an error about `fills[3].level_mm` comes to name its file and line."""
    text = read_text(path, MAX_TOML_BYTES)
    data = parse_toml(text, str(path))
    tables: dict[str, Table] = {}
    with _placing_errors(path, text, tables):
        if "kind" not in data:
            choices = ", ".join(kind_names())
            raise InputError(
                "kind", f"is missing; add one of {choices}", f"缺少此项，请填以下之一：{choices}"
            )
        model = job_file_model(data["kind"])
    for name, row in model.tables().items():
        if isinstance(file := data.get(name), str):
            # A job written on Windows must open on Linux too.
            tables[name] = read_table(path.parent / file.strip().replace("\\", "/"), columns_of(row))
            data[name] = tables[name].rows
    with _placing_errors(path, text, tables):
        yield parse(model, data)


@contextmanager
def _placing_errors(path: Path, text: str, tables: dict[str, Table]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = _in_table(error.field, tables) or _in_toml(error.field, str(path), text)
        raise InputError(where, error.message, error.message_zh) from None


def _in_table(field: str, tables: dict[str, Table]) -> str | None:
    parts = _TABLE_FIELD.fullmatch(field)
    if parts is None or parts[1] not in tables:
        return None
    table, row, column = tables[parts[1]], parts[2], parts[3] or ""
    if row is not None and int(row) < len(table.rows):
        return table.place(int(row), column)
    return f"{table.file}, {field}"


def _in_toml(field: str, file: str, text: str) -> str:
    line = line_of(text, field)
    where = place(file, line) if line else file
    return f"{where}, {field}" if field else where
