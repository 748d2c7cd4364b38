"""The tank library: job files frozen in the log, so that a gauging always means the same table."""

import secrets
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.job_files.inline import read_inline
from acquisition.job_files.model import JobFile, report
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Entry
from acquisition.log.records.tanks import TankAdded, TankFileKept
from acquisition.readings.voids import Voids
from acquisition.vessels.method import FindTankKind, GaugingMethod
from acquisition.vessels.uploads import UploadedFiles
from acquisition.vessels.views import TankSummary, TankUpload, TankView
from calc.messages import InputError, Text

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
        figures, result = self._kind_named(file.kind).gauging(file).describe(), report(file)
        added = TankAdded(
            step="tank",
            name=file.name,
            details=file.details,
            job=job_id,
            simulated=file.simulated or self._log.simulated,
            passed=result["passed"],
            figures=figures,
            findings=result["findings"],
        )
        tank_id = secrets.token_hex(8)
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

    def view(self, tank_id: str) -> TankView:
        added = self.require(tank_id)
        method = self._kind_named(added.subject).gauging
        return TankView(
            **dict(self._summary(added)),
            findings=TankAdded.of(added).findings,
            gauging_form=method.form.model_json_schema(),
            gauging_result=method.result.model_json_schema(),
        )

    def search(self, text: str = "") -> list[TankSummary]:
        """Tanks whose name or details contain the text, newest first."""
        wanted = text.casefold()
        return [
            tank
            for tank in map(self._summary, reversed(self._log.entries(kind=ADDED)))
            if any(wanted in words.casefold() for words in (tank.name, *tank.details.values()))
        ]

    def _summary(self, added: Entry) -> TankSummary:
        return TankSummary(
            id=added.job or "",
            seq=added.seq,
            added=added.at.iso,
            kind=added.subject,
            void_reason=self._voids.reason(added.seq),
            **TankAdded.of(added).model_dump(exclude={"step", "findings"}),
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
