"""Checks a job's export, and recomputes every figure in it from the raw readings."""

import hashlib
import json
import math
import sqlite3
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from acquisition.base.clock import SystemClock
from acquisition.base.inputs import parse
from acquisition.certificates.before_verdicts import as_then, is_from_then
from acquisition.certificates.certificates import RESULTS_NAME
from acquisition.certificates.evidence import Evidence, gather
from acquisition.certificates.export import ENTRIES, FILES, MANIFEST, Manifest, issued_name
from acquisition.formats.archives import unpack
from acquisition.instruments.register import REGISTERED, InstrumentRecord, Register, errata_of
from acquisition.job_files.model import figures_of, plain_findings, report
from acquisition.kinds.load import load_job_file
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.entry import Entry
from acquisition.log.excerpt import excerpt
from acquisition.log.records.readings import READING, ReadingTaken, is_good
from acquisition.log.rows import Row, chain_hash
from acquisition.readings.readings import indicated_values
from calc.corrections import corrected
from calc.messages import InputError, Text

# Another machine's floating point may differ in the last digits, and a budget's differences magnify that.
_SAME_WITHIN = 1e-6
_UNREADABLE = (
    OSError,
    ValueError,
    KeyError,
    TypeError,
    IndexError,
    EOFError,
    RuntimeError,
    sqlite3.Error,
    zipfile.BadZipFile,
    zlib.error,
)


class Verification(NamedTuple):
    manifest: Manifest
    differences: list[Text]


class _Recomputed(NamedTuple):
    """A result, and its figures before they were judged."""

    result: dict[str, Any]
    figures: dict[str, Any]
    # Release 0.1.0 gave every result the findings of any tank that had none.
    of_the_job: Sequence[dict[str, Any]] = ()

    def as_judged_for(self, stated: dict[str, Any]) -> dict[str, Any]:
        findings = [*self.result["findings"], *self.of_the_job]
        return as_then(self.figures, findings, stated) if is_from_then(stated) else self.result


def verify_export(path: Path) -> Verification:
    return examine_export(path)[0]


def examine_export(path: Path) -> tuple[Verification, list[dict[str, Any]]]:
    """With the job's results by today's rules, which may hold what an earlier release let pass."""
    with tempfile.TemporaryDirectory(prefix="tankside-verify-") as scratch:
        folder = Path(scratch, "export")
        try:
            unpack(path, folder)
            manifest = parse(Manifest, json.loads((folder / MANIFEST).read_bytes()))
            with (folder / ENTRIES).open("rb") as lines:
                linked = [_linked_row(json.loads(line)) for line in lines]
            differences = list(_altered_rows(linked))
            with closing(excerpt(Path(scratch, "log.db"), [row for _, row in linked])) as reader:
                log = Chain(reader, manifest.station, linked[-1][1][1], SystemClock(), False)
                blobs = Blobs(folder / FILES, log)
                now, faults = _replayed(log, blobs, manifest.job, MANIFEST, manifest.evidence_sha256)
                differences += [*faults, *_recomputed(folder, manifest, log, blobs, now)]
        except InputError:
            raise
        except _UNREADABLE as error:
            raise InputError(
                str(path),
                f"is not a job's whole export ({type(error).__name__}); download it again",
                f"不是完整的作业导出文件（{type(error).__name__}），请重新下载",
            ) from None
    return Verification(manifest, differences), [each.result for each in now]


def _linked_row(line: list[Any]) -> tuple[bytes, Row]:
    return bytes.fromhex(line[0]), (*line[1:-1], bytes.fromhex(line[-1]))


def _altered_rows(linked: list[tuple[bytes, Row]]) -> Iterator[Text]:
    hashes = {row[1]: row[-1] for _, row in linked}
    for previous, row in linked:
        if chain_hash(previous, row[:-1]) != row[-1] or hashes.get(row[1] - 1, previous) != previous:
            yield Text(f"Entry {row[1]} was altered.", f"第 {row[1]} 条记录已被改动。")


def _replayed(
    log: Chain, blobs: Blobs, job_id: str, label: str, sha256: str
) -> tuple[list[_Recomputed], list[Text]]:
    try:
        evidence = gather(log, blobs, job_id)
        job = evidence.job
        figures = [each.result for _, each in job.computed(job.walk()) if each.result is not None]
        results = job.view().model_dump(mode="json")["results"]
        recomputed = partial(_Recomputed, of_the_job=plain_findings(job.walk().findings))
        return list(map(recomputed, results, figures)), list(_other_evidence(label, evidence, sha256))
    except (InputError, KeyError) as error:
        return [], [
            Text(f"{label}: the entries are incomplete ({error}).", f"{label}：记录不完整（{error}）。")
        ]


def _recomputed(
    folder: Path, manifest: Manifest, log: Chain, blobs: Blobs, now: list[_Recomputed]
) -> Iterator[Text]:
    for file in (folder / FILES).glob("*"):
        yield from _altered_file(folder, f"{FILES}/{file.name}", file.name)
    yield from _wrong_corrections(log)
    yield from _other_results(MANIFEST, manifest.results, now)
    for number, (stated, replayed) in enumerate(zip(manifest.results, now, strict=False), start=1):
        path = next(folder.glob(f"{number}[-.]*toml"), folder / f"{number}.toml")
        yield from _other_job_file(path, stated, replayed)
    for issue in manifest.issues:
        then = log.as_of(issue.evidence_seq)
        results, faults = _replayed(then, blobs, manifest.job, issue.number, issue.evidence_sha256)
        altered = [
            fault
            for name, sha256 in issue.files.items()
            for fault in _altered_file(folder, issued_name(issue, name), sha256)
        ]
        yield from (*faults, *altered)
        if not altered:
            frozen = json.loads(_inside(folder, issued_name(issue, RESULTS_NAME)).read_bytes())
            yield from _other_results(issue.number, frozen, results)
            if issue.passed:
                yield from _differences(
                    f"{issue.number} passed", True, all(each["passed"] for each in frozen)
                )


def _other_results(label: str, stated: list[dict[str, Any]], found: list[_Recomputed]) -> Iterator[Text]:
    yield from _differences(f"{label} (n)", len(stated), len(found))
    for index, (result, recomputed) in enumerate(zip(stated, found, strict=False)):
        yield from _differences(f"{label}[{index}]", result, recomputed.as_judged_for(result))


def _other_job_file(path: Path, stated: dict[str, Any], replayed: _Recomputed) -> Iterator[Text]:
    try:
        file = load_job_file(path)
        own = _Recomputed(report(file), figures_of(file, file.evaluate()) if is_from_then(stated) else {})
        yield from _differences(path.name, own.as_judged_for(stated), replayed.as_judged_for(stated))
        for en, zh in file.reworked_differences():
            yield Text(f"{path.name} {en}", f"{path.name} {zh}")
    except InputError as error:
        yield Text.of(error).about(Text(path.name, path.name))


def _inside(folder: Path, name: str) -> Path:
    if not (path := (folder / name).resolve()).is_relative_to(folder.resolve()):
        raise ValueError(name)
    return path


def _other_evidence(label: str, evidence: Evidence, sha256: str) -> Iterator[Text]:
    if evidence.sha256 != sha256:
        yield Text(
            f"{label}: the entries hash to {evidence.sha256}, not {sha256}.",
            f"{label}：记录的散列值为 {evidence.sha256}，而非 {sha256}。",
        )


def _altered_file(folder: Path, name: str, sha256: str) -> Iterator[Text]:
    if (path := _inside(folder, name)).is_file():
        with path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() == sha256:
                return
    yield Text(f"{name} is missing or was altered.", f"{name} 缺失或已被改动。")


def _wrong_corrections(log: Chain) -> Iterator[Text]:
    """Each value must be what the instrument showed, plus what its certificate gives there."""
    register = Register(log)
    held = {entry.seq for entry in log.entries(kind=REGISTERED)}
    for entry in filter(is_good, log.entries(kind=READING)):
        reading = ReadingTaken.of(entry)
        if reading.certificate in held:
            record = register.cited(reading.certificate).record
            later = [erratum for erratum in errata_of(record) if erratum.seq > entry.seq]
            # It is stored as the register then stood, or stood before a correction that overtook it.
            stood = [erratum.before for erratum in errata_of(record) if erratum.seq < entry.seq][-1:]
            stood.append(later[0].before if later else record)
            faults = [list(_wrong_correction(entry, each)) for each in stood]
            if all(faults):
                yield from faults[-1]


def _wrong_correction(entry: Entry, record: InstrumentRecord) -> Iterator[Text]:
    reading = ReadingTaken.of(entry)
    if (shown := indicated_values(entry).get(record.quantity)) is not None:
        sag_mm = reading.corrections.get("sag", 0)
        value = corrected(shown, record.correction_at(shown) or 0, sag_mm)
        yield from _differences(f"#{entry.seq}", reading.values[record.quantity], value)


def _gist(finding: dict[str, Any]) -> str:
    doubt = finding.get("doubt") or {}
    return f"{finding['code']} ({doubt['reason']})" if doubt.get("reason") else str(finding["code"])


def _differences(where: str, stated: Any, found: Any) -> Iterator[Text]:
    """Figures and verdicts only: a later release may add fields or reword a message."""
    if isinstance(stated, dict) and isinstance(found, dict):
        for field in stated:
            if field == "findings":
                codes = [sorted(set(map(_gist, side[field]))) for side in (stated, found)]
                yield from _differences(f"{where} findings", *map(" ".join, codes))
            elif not field.endswith("_zh"):
                yield from _differences(f"{where} {field}", stated[field], found.get(field))
    elif isinstance(stated, list) and isinstance(found, list):
        yield from _differences(f"{where} (n)", len(stated), len(found))
        for index, pair in enumerate(zip(stated, found, strict=False)):
            yield from _differences(f"{where}[{index}]", *pair)
    elif stated != found and not (
        isinstance(stated, float)
        and isinstance(found, float)
        and math.isclose(stated, found, rel_tol=_SAME_WITHIN, abs_tol=_SAME_WITHIN)
    ):
        yield Text(
            f"{where}: stated {stated}, recomputed {found}.", f"{where}：原为 {stated}，复算得 {found}。"
        )
