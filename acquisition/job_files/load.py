"""Job files read from a disk or from uploads, with every error placed where its author can find it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Protocol

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import parse
from acquisition.formats.headings import Column
from acquisition.formats.table import Table, read_table
from acquisition.formats.text import MAX_TOML_BYTES, parse_toml, place, read_text
from acquisition.formats.toml_lines import line_of
from acquisition.job_files.columns import columns_of
from acquisition.job_files.model import JobFile, KindOfFile
from calc.messages import InputError, Text

_TABLE_FIELD = re.compile(r"(\w+)(?:\[(\d+)\])?(?:\.(.+))?")


class Source(Protocol):
    """A job file, or a file that it names."""

    @property
    def place(self) -> str:
        """The file as errors name it."""

    def beside(self, named: str) -> "Source": ...

    def text(self) -> str: ...

    def table(self, columns: Sequence[Column]) -> Table: ...

    def attachment(self) -> Attachment: ...


class OnDisk(NamedTuple):
    path: Path

    @property
    def place(self) -> str:
        return str(self.path)

    def beside(self, named: str) -> "OnDisk":
        return OnDisk(self.path.parent / named)

    def text(self) -> str:
        return read_text(self.path, MAX_TOML_BYTES)

    def table(self, columns: Sequence[Column]) -> Table:
        return read_table(self.path, columns)

    def attachment(self) -> Attachment:
        return Attachment.of_path(self.path)


@contextmanager
def read_job_file(
    source: Source, kind_named: Callable[[object], KindOfFile], *, is_nested: bool = False
) -> Iterator[JobFile]:
    """Within the block, an error about `fills[3].level_mm` comes to name its file and line."""
    text = source.text()
    data = parse_toml(text, source.place)
    with placing_errors(source.place, text, {}, {}):
        model = kind_named(data.get("kind")).job_file
        # This also stops a file that names itself.
        if is_nested and model.nested_fields():
            raise InputError(
                "kind",
                f"a {data['kind']} job cannot be part of another; name a tank's job file",
                f"{data['kind']} 类作业不能嵌入其他作业，请填液舱的作业文件",
            )

    def named_in(fields: Iterable[str]) -> Iterator[tuple[str, Source]]:
        for field in fields:
            if isinstance(named := data.get(field), str):
                # A job written on Windows must open on Linux too.
                yield field, source.beside(named.strip().replace("\\", "/"))

    for field, file in named_in(model.nested_fields()):
        with read_job_file(file, kind_named, is_nested=True) as nested:
            data[field] = nested
    tables, files = {}, {}
    for field, file in named_in(model.tables()):
        tables[field] = file.table(columns_of(model.tables()[field]))
        data[field] = tables[field].rows
    for field, file in named_in(model.attachment_fields()):
        data[field] = file.attachment()
        files[data[field].name] = file.place
    with placing_errors(source.place, text, tables, files):
        yield parse(model, data)


@contextmanager
def placing_errors(path: str, text: str, tables: dict[str, Table], files: dict[str, str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = (
            _in_table(error.field, tables)
            or _in_file(error.field, files)
            or _in_toml(error.field, path, text)
        )
        raise InputError(where, *Text.of(error)) from None


def _in_table(field: str, tables: dict[str, Table]) -> str | None:
    parts = _TABLE_FIELD.fullmatch(field)
    if parts is None or parts[1] not in tables:
        return None
    table, row, column = tables[parts[1]], parts[2], parts[3] or ""
    if row is not None and int(row) < len(table.rows):
        return table.place(int(row), column)
    return f"{table.file}, {field}"


def _in_file(field: str, files: dict[str, str]) -> str | None:
    """An attachment's reader knows it by name only, and pydantic may have put its field before that."""
    for name, path in files.items():
        if found := re.fullmatch(rf"(?:\w+\.)?{re.escape(name)}(, .*)?", field, re.DOTALL):
            return f"{path}{found[1] or ''}"
    return None


def _in_toml(field: str, file: str, text: str) -> str:
    line = line_of(text, field)
    where = place(file, line) if line else file
    return f"{where}, {field}" if field else where
