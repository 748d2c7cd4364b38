"""A job as files that load back equal."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any
from zipfile import ZIP64_LIMIT, ZipFile

import tomli_w

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import parse
from acquisition.formats.table import guard_text, parse_table
from acquisition.formats.text import decode
from acquisition.job_files.columns import columns_of
from acquisition.job_files.model import JobFile, Row
from calc.messages import InputError

_MAX_STEM_CHARACTERS = 50
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def export_to_zip(archive: ZipFile, job: JobFile, stem: str) -> None:
    """Adds the job's files to an archive, copying attachments in pieces."""
    for name, file in _files(job, stem).items():
        if isinstance(file, bytes):
            archive.writestr(name, file)
        else:
            add_attachment(archive, name, file)


def add_attachment(archive: ZipFile, name: str, file: Attachment) -> None:
    with archive.open(name, "w", force_zip64=file.size_bytes > ZIP64_LIMIT // 2) as member:
        member.writelines(file.chunks())


def _files(job: JobFile, stem: str) -> dict[str, bytes | Attachment]:
    """STEM.toml first, then STEM-FIELD.csv for each table and STEM-FIELD.EXTENSION for each attachment.

    A nested job gets the folder STEM-FIELD.
    """
    stem = _safe_stem(stem)
    data = job.model_dump(mode="json", exclude_none=True)
    files: dict[str, bytes | Attachment] = {}
    for name, attachment in job.attachments().items():
        extension = re.search(r"\.[A-Za-z0-9]{1,8}$", attachment.name)
        data[name] = f"{stem}-{name}{extension[0] if extension else ''}"
        files[data[name]] = attachment
    for name in job.nested_fields():
        if (nested := getattr(job, name)) is not None:
            data[name] = f"{stem}-{name}/{name}.toml"
            files |= {f"{stem}-{name}/{inner}": file for inner, file in _files(nested, name).items()}
    for name, row in job.tables().items():
        rows = getattr(job, name)
        # A table that CSV cannot hold exactly, such as text that ends in a space, stays inline.
        if rows and _reads_back(content := _csv(data[name], row), rows, row):
            data[name] = f"{stem}-{name}.csv"
            files[data[name]] = content
    confirmations = data.pop("confirmations")
    toml = "\n".join([tomli_w.dumps(data), *map(confirmation_toml, confirmations)])
    return {f"{stem}.toml": toml.encode("utf-8"), **files}


def confirmation_toml(fields: dict[str, Any]) -> str:
    """Never inline, since one more could then not be added at the end of the file."""
    return f"[[confirmations]]\n{tomli_w.dumps(fields)}"


def _safe_stem(stem: str) -> str:
    safe = re.sub(r"[^\w-]+", "-", stem)[:_MAX_STEM_CHARACTERS].strip("-") or "job"
    return f"job-{safe}" if _WINDOWS_DEVICE.fullmatch(safe) else safe


def _csv(rows: list[dict[str, Any]], model: type[Row]) -> bytes:
    names = [name for name in model.model_fields if any(name in row for row in rows)]
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(names)
    writer.writerows([_cell(row.get(name, "")) for name in names] for row in rows)
    # Without the mark, Excel takes Chinese text for GBK.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    return guard_text(value) if isinstance(value, str) else value


def _reads_back(content: bytes, rows: Sequence[Row], model: type[Row]) -> bool:
    try:
        table = parse_table(decode(content, ""), "", columns_of(model))
        return [parse(model, row) for row in table.rows] == rows
    except InputError:
        return False
