"""A job's export: its job files, its issued documents, and the log entries behind both."""

import json
import re
import zipfile
from typing import IO, Any, Literal

from pydantic import BaseModel

from acquisition.base.errors import ConflictError
from acquisition.certificates.certificates import Certificates
from acquisition.certificates.dates import entries_that_show_misdating
from acquisition.certificates.evidence import gather
from acquisition.job_files.export import add_attachment, export_to_zip
from acquisition.jobs.job import Job
from acquisition.log.records.certificates import Issue
from acquisition.log.records.instruments import InstrumentCorrected
from acquisition.log.signatures import station_of

MANIFEST = "evidence/manifest.json"
ENTRIES = "evidence/entries.jsonl"
FILES = "evidence/files"


class Manifest(BaseModel):
    format: Literal[1] = 1
    station: str
    job: str
    evidence_sha256: str
    results: list[dict[str, Any]]
    issues: list[Issue]


def issued_name(issue: Issue, name: str) -> str:
    return f"issued/{issue.number}/{name}"


def _audited_entries(job: Job) -> set[int]:
    """An unfinished job also judges the instruments that it has yet to use, which are no evidence."""
    cited = {use.certificate_seq for use in job.walk().plan.audit.uses if use.certificate_seq}
    corrections = job.log.entries(kind=InstrumentCorrected.KIND)
    return cited | {each.seq for each in corrections if InstrumentCorrected.of(each).certificate in cited}


def write_export(job: Job, certificates: Certificates, content: IO[bytes]) -> None:
    evidence, blobs, issues = (
        certificates.evidence(job),
        job.resources.blobs,
        certificates.issues(job.record.id),
    )
    view, files = evidence.job.view(), evidence.job.files()
    if not files and not issues and view.status != "complete":
        raise ConflictError(
            "id", "the job has no result yet; take some readings first", "作业尚无结果，请先测量"
        )
    seqs = {*evidence.seqs, *_audited_entries(evidence.job), *entries_that_show_misdating(evidence.job)}
    for issue in issues:
        if issue.evidence_sha256 != evidence.sha256:
            seqs.update(gather(job.log.as_of(issue.evidence_seq), blobs, issue.job).seqs)
    manifest = Manifest(
        station=station_of(job.log.station_id),
        job=view.id,
        evidence_sha256=evidence.sha256,
        results=view.results,
        issues=issues,
    )
    named: set[str] = set()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, file in enumerate(files, start=1):
            export_to_zip(archive, file, f"{number}-{file.name}")
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
        with archive.open(ENTRIES, "w", force_zip64=True) as lines:
            for previous, row in job.log.linked_rows(sorted(seqs)):
                named.update(re.findall(r'sha256":"([0-9a-f]{64})"', row[-2]))
                lines.write(json.dumps([previous.hex(), *row[:-1], row[-1].hex()]).encode() + b"\n")
        for sha256 in sorted(filter(blobs.holds, named)):
            add_attachment(archive, f"{FILES}/{sha256}", blobs.attachment(sha256, sha256))
        for issue in issues:
            for name, sha256 in issue.files.items():
                add_attachment(archive, issued_name(issue, name), blobs.attachment(sha256, name))
