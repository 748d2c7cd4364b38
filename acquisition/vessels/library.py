"""The tank library: job files frozen in the log, so that a gauging always means the same table."""

import secrets
import threading
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.job_files.confirmations import ConfirmedValue, settled
from acquisition.job_files.inline import read_inline
from acquisition.job_files.model import JobFile, findings_in, report
from acquisition.job_files.plain_words import plain
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Entry
from acquisition.log.records.tanks import TankAdded, TankDoubtConfirmed, TankFileKept
from acquisition.readings.voids import Voids
from acquisition.vessels.method import FindTankKind, GaugingMethod
from acquisition.vessels.standing import SourceJobs, Standing, findings_beside_job
from acquisition.vessels.uploads import UploadedFiles
from acquisition.vessels.views import TankConfirmation, TankSummary, TankUpload, TankView
from calc.messages import Finding, InputError, Text

ADDED = TankAdded.KIND
FILE = TankFileKept.KIND

_TANKS_KEPT_IN_MEMORY = 16


class Tank(NamedTuple):
    added: Entry
    file: JobFile
    method: GaugingMethod[Any]


class Tanks:
    def __init__(self, log: Chain, blobs: Blobs, voids: Voids, kind_named: FindTankKind) -> None:
        self._kind_named = kind_named
        self._log, self._blobs, self._voids = log, blobs, voids
        self._cached = lru_cache(_TANKS_KEPT_IN_MEMORY)(self._load)
        self.source_jobs: SourceJobs | None = None
        # By the tank: what today's checks make of its file, and of that beside a revision of its job.
        self._examined: dict[str, Standing] = {}
        self._beside_job: dict[str, tuple[Hashable, list[Finding]]] = {}
        self._confirming = threading.Lock()
        self._vouched_for = lru_cache(_TANKS_KEPT_IN_MEMORY)(self._with_confirmations)

    def add_inline(self, body: dict[str, Any], name: str | None, author: Author) -> Entry:
        try:
            file = self._read(body.get("kind", ""), body | ({"name": name} if name else {}))
        except InputError as refusal:
            raise InputError(f"file.{refusal.field}".rstrip("."), *Text.of(refusal)) from None
        return self.add(file, author)

    def add_uploaded(self, upload: TankUpload, source: str, name: str | None, author: Author) -> Entry:
        with UploadedFiles(upload, self._blobs, self._kind_named) as files, files.job_file(source) as file:
            return self.add(file.model_copy(update={"name": name}) if name else file, author)

    def add_from_job(self, job_id: str, files: Sequence[JobFile], name: str | None, author: Author) -> Entry:
        chosen = [file for file in files if name in (None, file.name)]
        if len(chosen) != 1:
            names = ", ".join(file.name for file in files)
            raise InputError(
                "name",
                f"must name one tank of the job that has a result: {names or 'there is none yet'}",
                f"应为该作业中已有结果的一个舱名：{names or '目前没有'}",
            )
        return self.add(chosen[0], author, job_id)

    def add(self, file: JobFile, author: Author, job_id: str | None = None) -> Entry:
        file = file.prepared()
        for attachment in file.attachments().values():
            self._blobs.keep(attachment, author)
        frozen = file.model_dump(mode="json", exclude_none=True)
        # Described from what will be stored, so that a tank that cannot be read back is never added.
        file = self._read(file.kind, frozen)
        method = self._kind_named(file.kind).gauging(file)
        figures, result = method.describe(), report(file)
        added = TankAdded(
            step="tank",
            name=file.name,
            details=file.details,
            job=job_id,
            part=self.source_jobs.part_named(job_id, file.name) if job_id and self.source_jobs else None,
            simulated=file.simulated or self._log.simulated,
            passed=result["passed"],
            figures=figures,
            findings=result["findings"],
        )
        tank_id = secrets.token_hex(8)
        self._examined[tank_id] = Standing.of(findings_in(result), method.smallest_measurable_height_mm())
        drafts = [record.draft(file.kind, tank_id) for record in (TankFileKept(**frozen), added)]
        return self._log.submit(drafts, author).result()[-1]

    def get(self, tank_id: str) -> Tank:
        return self._cached(tank_id)

    def in_use(self, tank_id: str) -> Tank:
        """The tank, unless it was withdrawn."""
        tank = self.get(tank_id)
        if reason := self._voids.reason(tank.added.seq):
            raise ConflictError(
                "id",
                f"this tank was withdrawn ({reason}); use the one that replaces it",
                f"该舱容量表已作废（{reason}），请改用新的容量表",
            )
        return tank

    def require(self, tank_id: str) -> Entry:
        """The entry that added the tank, without reading its file."""
        return self._entry(ADDED, tank_id)

    def standing(self, tank_id: str) -> Standing:
        """By today's checks, with what its job has shown since and what has been confirmed here."""
        if tank_id not in self._examined:
            self.require(tank_id)
            try:
                tank = self.get(tank_id)
                findings, height_mm = (
                    findings_in(report(tank.file)),
                    tank.method.smallest_measurable_height_mm(),
                )
            except InputError as refusal:
                # One file that cannot be read must hide neither the library nor the tank's gaugings.
                return Standing.of([Finding("no-result", "", "error", *plain(refusal))], None)
            self._examined[tank_id] = Standing.of(findings, height_mm)
        own, confirmed = self._examined[tank_id], self._confirmed_values(tank_id)
        findings = [settled(each, confirmed) for each in self._with_news_of_job(tank_id, own.findings)]
        return Standing.of(findings, own.smallest_measurable_height_mm)

    def confirm(self, tank_id: str, vouched: ConfirmedValue, author: Author) -> Entry:
        with self._confirming:
            for each in self.standing(tank_id).doubts:
                if each.doubt and (each.doubt.place, each.doubt.value) == (vouched.place, vouched.value):
                    record = TankDoubtConfirmed(
                        step="confirmation", **dict(vouched), message=each.message, message_zh=each.message_zh
                    )
                    return self._log.submit([record.draft(job=tank_id)], author).result()[0]
        raise ConflictError(
            "value",
            "this value is not in doubt now; it was changed or confirmed since you looked",
            "该数值现已不存疑，在您查看后已被更改或确认",
        )

    def confirmed_file(self, tank_id: str) -> JobFile:
        """The frozen file, carrying what has been confirmed here too. The same object until that changes."""
        values = self._confirmed_values(tank_id)
        return self._vouched_for(tank_id, values) if values else self.get(tank_id).file

    def view(self, tank_id: str) -> TankView:
        added, standing = self.require(tank_id), self.standing(tank_id)
        method = self._kind_named(added.subject).gauging
        return TankView(
            **dict(_with_standing(self._summary(added), standing)),
            findings=standing.findings,
            confirmations=self._confirmations(tank_id),
            gauging_form=method.form.model_json_schema(),
            gauging_result=method.result.model_json_schema(),
        )

    def search(self, text: str = "", limit: int | None = None, verdicts: bool = True) -> list[TankSummary]:
        """Tanks whose name or details contain the text, newest first. Without verdicts, no file is read."""
        wanted = text.casefold()
        found = (
            tank
            for tank in map(self._summary, reversed(self._log.entries(kind=ADDED)))
            if any(wanted in words.casefold() for words in (tank.name, *tank.details.values()))
        )
        return [
            _with_standing(tank, self.standing(tank.id)) if verdicts else tank
            for tank in islice(found, limit)
        ]

    def _summary(self, added: Entry) -> TankSummary:
        return TankSummary(
            id=added.job or "",
            seq=added.seq,
            added=added.at.iso,
            kind=added.subject,
            void_reason=self._voids.reason(added.seq),
            **TankAdded.of(added).model_dump(exclude={"step", "part", "findings"}),
        )

    def _with_news_of_job(self, tank_id: str, own: list[Finding]) -> list[Finding]:
        entry, jobs = self.require(tank_id), self.source_jobs
        added = TankAdded.of(entry)
        if jobs is None or added.job is None or (revision := jobs.revision(added.job, entry.seq)) is None:
            return own
        known = self._beside_job.get(tank_id)
        if known is None or known[0] != revision:
            now = jobs.file_of(added.job, added.part, added.name)
            known = self._beside_job[tank_id] = (
                revision,
                findings_beside_job(self.get(tank_id).file, own, now),
            )
        return known[1]

    def _confirmations(self, tank_id: str) -> list[TankConfirmation]:
        return [
            TankConfirmation(
                seq=entry.seq,
                time=entry.at.iso,
                operator=entry.author.operator,
                **TankDoubtConfirmed.of(entry).model_dump(include={"place", "value", "reason"}),
            )
            for entry in self._log.entries(kind=TankDoubtConfirmed.KIND, job=tank_id)
            if not self._voids.reason(entry.seq)
        ]

    def _confirmed_values(self, tank_id: str) -> tuple[ConfirmedValue, ...]:
        return tuple(
            ConfirmedValue(place=each.place, value=each.value, reason=each.reason)
            for each in self._confirmations(tank_id)
        )

    def _with_confirmations(self, tank_id: str, values: tuple[ConfirmedValue, ...]) -> JobFile:
        file = self.get(tank_id).file
        recorded = [settled(each, values) for each in file.recorded_findings]
        return file.model_copy(
            update={"confirmations": [*file.confirmations, *values], "recorded_findings": recorded}
        )

    def _load(self, tank_id: str) -> Tank:
        added = self.require(tank_id)
        file = self._read(added.subject, dict(TankFileKept.of(self._entry(FILE, tank_id))))
        return Tank(added, file, self._kind_named(file.kind).gauging(file))

    def _read(self, kind: str, body: object) -> JobFile:
        return read_inline(self._kind_named(kind).job_file, kind, body, self._blobs)

    def _entry(self, kind: str, tank_id: str) -> Entry:
        entries = self._log.entries(kind=kind, job=tank_id, limit=1)
        if not entries:
            raise NotFoundError(
                "id",
                f"there is no tank {tank_id!r}; choose one from the library",
                f"没有编号为“{tank_id}”的液舱，请从液舱库中选择",
            )
        return entries[0]


def _with_standing(tank: TankSummary, standing: Standing) -> TankSummary:
    return tank.model_copy(
        update={
            "verdict": standing.verdict,
            "passed": standing.verdict == "passed",
            "doubts": standing.doubts,
            "smallest_measurable_height_mm": standing.smallest_measurable_height_mm,
        }
    )
