"""Signing a job and issuing its documents. Each act is an entry whose subject is the job."""

import json
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import get_args

from acquisition.base.attachment import Attachment
from acquisition.base.errors import ConflictError
from acquisition.certificates.dates import bears_wrong_day, measured_after
from acquisition.certificates.dossier import Dossier, Signer
from acquisition.certificates.entries import certificate_entries_in, issue_order
from acquisition.certificates.evidence import Evidence, gather
from acquisition.certificates.laboratory import Laboratory
from acquisition.certificates.live import dossier_of, printed_details
from acquisition.certificates.views import AmendmentEffect, CertificateState, NewSignature
from acquisition.jobs.job import Job
from acquisition.jobs.life import CANCELLED, life_of
from acquisition.jobs.views import DetailView, JobView
from acquisition.kinds.registry import terms_for
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.entry import Author, Draft, Entry
from acquisition.log.records.certificates import Issue, LaboratorySet, Language, Signature, SignerRole
from acquisition.log.records.sync import StationBranched
from acquisition.log.signatures import station_of
from acquisition.log.store import Log
from acquisition.timekeeping.history import ClockHistory
from calc.messages import InputError, Text
from calc.verdicts.verdict import is_settled

LABORATORY = LaboratorySet.KIND
BRANCHED = StationBranched.KIND
RESULTS_NAME = "results.json"

# Writes a dossier's documents into a folder, telling how far it is.
Maker = Callable[[Dossier, Language, Path, Callable[[float], None]], list[Path]]

_ROLES: tuple[SignerRole, ...] = get_args(SignerRole)
_REVISIONS = re.compile(r"(-R\d+)+$")
_MAX_SEAL_BYTES = 2_000_000
WAITS_FOR = {
    "cancelled": CANCELLED,
    "measurements": Text("the measurements are not finished", "测量尚未完成"),
    "details": Text("the job's details lack {}", "作业信息缺少：{}"),
    "clock": Text("a clock is wrong", "时钟有误"),
    "measured": Text("whoever measured must sign now", "现在应由检定（校准）员签字"),
    "checked": Text("whoever checks must sign now", "现在应由核验员签字"),
    "approved": Text("whoever approves must sign now", "现在应由批准人签字"),
    "laboratory": Text("the laboratory's name and address are not set", "尚未设置实验室名称和地址"),
    "issue": Text("the job is fully signed; issue it", "签字已齐全，请签发"),
    "nothing": Text("it is issued, and nothing has changed since", "已签发，且此后没有更改"),
}
_UNSETTLED = {
    "invalid": Text(
        "the measurement does not count, so nothing can be signed; its findings say what to put right",
        "测量无效，不能签字；请按问题清单处理",
    ),
    "in-doubt": Text(
        "a value is in doubt; correct it, remeasure it, or confirm it with a reason",
        "有数据存疑；请更正、重测，或说明理由后确认",
    ),
}


class Certificates:
    def __init__(
        self,
        log: Log,
        blobs: Blobs,
        others: Callable[[], list[Chain]],
        require_unforked: Callable[[Job], None],
    ) -> None:
        self._others, self._require_unforked = others, require_unforked
        self._log, self._blobs = log, blobs
        # Why this PC's clock cannot be trusted, if it cannot.
        self.clock_fault: Callable[[], Text | None] = lambda: None
        self._clock = ClockHistory(log)
        self._signing = threading.Lock()
        # One book at a time bounds the memory, and keeps the numbers gapless.
        self._making = threading.Lock()
        self._progress: dict[str, float] = {}
        self._gathered = lru_cache(1)(lambda job, _version: gather(job.log, blobs, job.record.id))

    def laboratory(self) -> Laboratory | None:
        entry = self._log.last(kind=LABORATORY)
        return Laboratory.model_construct(**dict(LaboratorySet.of(entry))) if entry else None

    def set_laboratory(self, laboratory: Laboratory, author: Author) -> Entry:
        """Stores nothing if nothing changes, and gives the entry that stands."""
        record, last = LaboratorySet(**dict(laboratory)), self._log.last(kind=LABORATORY)
        if last and LaboratorySet.of(last) == record:
            return last
        return self._log.append(record.draft(), author)

    def seal(self, laboratory: Laboratory | None) -> bytes | None:
        if laboratory is None or laboratory.seal_sha256 is None:
            return None
        return self._blobs.attachment(laboratory.seal_sha256).read(_MAX_SEAL_BYTES)

    def evidence(self, job: Job) -> Evidence:
        if not job.walk().complete:
            return gather(job.log, self._blobs, job.record.id)
        version = job.record.last_seq, job.voids.count, job.register.count, job.clock.version
        return self._gathered(job, version)

    def issues(self, job_id: str | None = None) -> list[Issue]:
        """Each job's are in the order of their revisions, whatever their dates."""
        return sorted(map(Issue.of, self._acts(Issue, job_id)), key=issue_order)

    def state(self, job: Job) -> CertificateState:
        clock_fault = self.clock_fault() or measured_after(job, self._log.clock.now())
        view, issues = job.view(), self.issues(job.record.id)
        sha256 = self.evidence(job).sha256 if view.status == "complete" else None
        is_issued = bool(issues) and issues[-1].evidence_sha256 == sha256
        signed = issues[-1].signatures if is_issued else self._rightly_dated_signatures(job)
        signatures = {each.role: each for each in signed if each.evidence_sha256 == sha256}
        missing = _missing_details(view, printed_details(job))
        waits: dict[str, bool] = {
            "nothing": is_issued,
            "cancelled": self._is_cancelled(job),
            "measurements": not is_settled(view.verdict),
            "details": bool(missing),
            "clock": clock_fault is not None,
            **{role: role not in signatures for role in _ROLES},
            "laboratory": self.laboratory() is None,
            "issue": True,
        }
        return CertificateState(
            next=next(what for what, waiting in waits.items() if waiting),
            verdict=view.verdict,
            evidence_sha256=sha256,
            missing_details=missing,
            clock_fault=clock_fault.en if clock_fault else None,
            clock_fault_zh=clock_fault.zh if clock_fault else None,
            signatures=[signatures[role] for role in _ROLES if role in signatures],
            issues=issues,
            progress=self._progress.get(view.id),
        )

    def effect_of(self, job: Job, changes: bool) -> AmendmentEffect:
        state = None
        if changes and self._acts(Signature, job.record.id):
            # A job whose settings today's form refuses has no signature that stands.
            with suppress(InputError):
                state = self.state(job)
        return AmendmentEffect(
            changes=changes,
            ends_signatures=state.signatures if state else [],
            issued_as=state.issues[-1].number if state and state.next == "nothing" else None,
        )

    def sign(self, job: Job, new: NewSignature, author: Author) -> Entry:
        with self.signing() as signature:
            return self._log.append(signature(job, new), author)

    @contextmanager
    def signing(self) -> Iterator[Callable[[Job, NewSignature], Draft]]:
        """Gives the way to check a signature. Store it before leaving, while no other can be made."""
        with self._signing:
            yield self._signature

    def _signature(self, job: Job, new: NewSignature) -> Draft:
        self._require_unforked(job)
        state = _require(self.state(job), new.role, "role")
        if new.evidence_sha256 != state.evidence_sha256:
            raise ConflictError(
                "evidence_sha256",
                "the job has changed since you looked at it; look again, then sign",
                "作业在您查看后已有更改，请重新查看后再签字",
            )
        others = (each for each in state.signatures if {each.role, new.role} == {"measured", "checked"})
        if any(_same_person(new.name, each.name) for each in others):
            raise ConflictError(
                "name",
                "whoever measured cannot check too; ask another person",
                "核验员不能是检定员本人，请由他人核验",
            )
        signature = Signature(
            station=station_of(job.log.station_id),
            day=self._log.clock.now().local_date,
            **new.model_dump(),
        )
        return signature.draft(job.record.id)

    @contextmanager
    def draft(self, job: Job, language: Language, make: Maker) -> Iterator[list[Path]]:
        dossier = self._dossier(self.evidence(job), self.state(job))
        with self._making, self._made(job, dossier, language, make) as paths:
            yield paths

    def issue(self, job: Job, language: Language, make: Maker, author: Author) -> Entry:
        self._require_unforked(job)
        with self._making:
            evidence, state = self.evidence(job), _require(self.state(job), "issue", "id")
            now, earlier = self._log.clock.now(), state.issues
            revision = max(len(earlier), earlier[-1].revision) + 1 if earlier else 1
            number = (
                f"{_REVISIONS.sub('', earlier[0].number)}-R{revision}"
                if earlier
                else self._next_number(now.local_date.year)
            )
            replaces = earlier[-1].number if earlier else None
            dossier = replace(
                self._dossier(evidence, state), number=number, replaces=replaces, issued_on=now.local_date
            )
            results = Attachment.of_bytes(
                json.dumps([part.result for part in dossier.parts]).encode(), RESULTS_NAME
            )
            with self._made(job, dossier, language, make) as paths:
                files = [
                    self._blobs.keep(file, author) for file in (*map(Attachment.of_path, paths), results)
                ]
            if not evidence.sha256 == state.evidence_sha256 == self.evidence(job).sha256:
                raise ConflictError(
                    "id",
                    "the job changed while its documents were made; sign it again",
                    "生成文档期间作业有更改，请重新签字",
                )
            issue = Issue(
                number=number,
                revision=revision,
                replaces=replaces,
                job=job.record.id,
                station=station_of(job.log.station_id),
                kind=dossier.kind,
                name=dossier.name,
                details=dossier.details,
                measured_things=sorted(part.file.name for part in dossier.parts),
                passed=bool(dossier.passed),
                simulated=dossier.simulated,
                language=language,
                issued_on=now.local_date,
                valid_until=dossier.valid_until,
                signatures=state.signatures,
                evidence_seq=evidence.seqs[-1],
                evidence_sha256=evidence.sha256,
                software=dossier.software,
                files={file.name: file.sha256 for file in files},
            )
            with self._signing:
                if self._is_cancelled(job):
                    raise ConflictError("id", *CANCELLED)
                return self._log.append(issue.draft(issue.job), author)

    @contextmanager
    def while_unissued(self, job_id: str) -> Iterator[None]:
        with self._signing:
            if issues := self.issues(job_id):
                number = issues[-1].number
                raise ConflictError(
                    "id",
                    f"this job is issued as {number}, so it cannot be cancelled; revise it, or archive it",
                    f"该作业已签发（{number}），不能取消；可出具修订版，或将其归档",
                )
            yield

    def _is_cancelled(self, job: Job) -> bool:
        return life_of(self._log, job.log.station_id, job.record.id).state == "cancelled"

    def _rightly_dated_signatures(self, job: Job) -> list[Signature]:
        clocks = {station_of(job.log.station_id): job.clock, self._log.station_id: self._clock}
        return [
            Signature.of(entry)
            for entry in self._acts(Signature, job.record.id)
            if not bears_wrong_day(entry, clocks.get(station_of(entry.station)))
        ]

    def _acts(self, act: type[Signature | Issue], job_id: str | None) -> list[Entry]:
        """Made here, at a station, or at the office; each once, however many logs hold a copy.

        The station's come before the office's, each in its log's order, so that both see the same.
        """
        found = {entry.hash: entry for entry in certificate_entries_in(self._log, act.KIND, job_id)}
        for chain in self._others():
            # A station speaks for its own jobs only.
            own = (
                each
                for each in certificate_entries_in(chain, act.KIND, job_id)
                if act.of(each).station == station_of(chain.station_id)
            )
            found |= {entry.hash: entry for entry in own if chain.last(job=entry.subject)}
        return sorted(
            found.values(),
            key=lambda entry: (station_of(entry.station) != act.of(entry).station, entry.station, entry.seq),
        )

    def _next_number(self, year: int) -> str:
        """The whole station id leads, so no two stations share a series.

        Nor do a fork's branches, once told.
        """
        branch = self._log.last(kind=BRANCHED)
        series = f"{(branch.subject if branch else self._log.station_id).upper().replace('~', '.')}-{year}-"
        taken = sum(issue.revision == 1 and issue.number.startswith(series) for issue in self.issues())
        return f"{series}{taken + 1:04}"

    def _dossier(self, evidence: Evidence, state: CertificateState) -> Dossier:
        laboratory = self.laboratory()
        signers = {each.role: Signer(each.name, each.day) for each in state.signatures}
        return replace(
            dossier_of(evidence), laboratory=laboratory, seal=self.seal(laboratory), signers=signers
        )

    @contextmanager
    def _made(self, job: Job, dossier: Dossier, language: Language, make: Maker) -> Iterator[list[Path]]:
        def tell(share: float) -> None:
            self._progress[job.record.id] = share

        tell(0)
        try:
            with tempfile.TemporaryDirectory(prefix="tankside-paper-") as folder:
                yield make(dossier, language, Path(folder), tell)
        finally:
            del self._progress[job.record.id]


def _missing_details(view: JobView, details: dict[str, str]) -> list[DetailView]:
    deviates = any(finding.severity == "deviation" for finding in view.findings)
    return [
        each
        for each in terms_for(view.kind).detail_views(deviates)
        if not details.get(each.field, "").strip()
    ]


def _require(state: CertificateState, wanted: str, field: str) -> CertificateState:
    if state.next == "clock":
        raise ConflictError("", state.clock_fault or "", state.clock_fault_zh or "")
    if state.next != wanted:
        words, missing = WAITS_FOR[state.next], state.missing_details
        if state.next == "measurements" and state.evidence_sha256:
            words = _UNSETTLED[state.verdict]
        raise ConflictError(
            field,
            words.en.format(", ".join(f"{each.title} ({each.field})" for each in missing)),
            words.zh.format("、".join(each.title_zh for each in missing)),
        )
    return state


def _same_person(name: str, other: str) -> bool:
    return "".join(name.casefold().split()) == "".join(other.casefold().split())
