"""Signing and issuing a batch's cars in one act. Each gets a signature and an issue of its own."""

import re
import zipfile
from typing import IO

from acquisition.base.errors import ConflictError
from acquisition.batches.batches import Batches
from acquisition.batches.views import BatchView, CarView, NewBatchSignature
from acquisition.certificates.certificates import RESULTS_NAME, Certificates, Maker
from acquisition.certificates.views import NewSignature
from acquisition.job_files.plain_words import plain
from acquisition.jobs.jobs import Jobs
from acquisition.log.blobs import Blobs
from acquisition.log.entry import Author, Entry
from acquisition.log.records.batches import BatchIssued, BatchSigned, LeftOut
from acquisition.log.records.certificates import Language
from acquisition.log.store import Log
from calc.messages import InputError, Text

_NOT_SEEN = Text("it was not among the cars that the signer chose", "不在签字人所选的车辆之中")
_PLAIN_NAME = re.compile(r"\w[\w.-]*")
_CHANGED = Text("it has changed since the signer looked at it", "签字人查看后已有更改")


class BatchPapers:
    def __init__(
        self, log: Log, blobs: Blobs, jobs: Jobs, certificates: Certificates, batches: Batches
    ) -> None:
        self._log, self._blobs, self._jobs = log, blobs, jobs
        self._certificates, self._batches = certificates, batches

    def sign(self, batch_id: str, new: NewBatchSignature, author: Author) -> Entry:
        """One commit signs the cars that are still as the signer saw them, and names the others."""
        batch, seen = self._batches.get(batch_id), {car.job: car.evidence_sha256 for car in new.cars}
        for job_id in seen:
            batch.require_car(job_id, "cars")
        drafts, left_out = {}, []
        with self._certificates.signing() as signature:
            for car in self._batches.cars(batch):
                try:
                    if seen.get(car.job, car.evidence_sha256) != car.evidence_sha256:
                        raise ConflictError("", *_CHANGED)
                    if car.next != new.role:
                        raise ConflictError("", car.waits_for, car.waits_for_zh)
                    if car.job not in seen:
                        raise ConflictError("", *_NOT_SEEN)
                    one = NewSignature(role=new.role, name=new.name, evidence_sha256=seen[car.job])
                    drafts[car.job] = signature(self._jobs.get(car.job), one)
                except ConflictError as refusal:
                    left_out.append(_left_out(car, plain(refusal)))
            if not drafts:
                raise _none_done(
                    Text("No car was signed", "没有车辆得到签字"),
                    [each for each in left_out if each.job in seen],
                )
            signed = BatchSigned(role=new.role, name=new.name, jobs=list(drafts), left_out=left_out)
            return self._log.submit([*drafts.values(), signed.draft(batch_id)], author).result()[-1]

    def issue(self, batch_id: str, language: Language, make: Maker, author: Author) -> Entry:
        """Each issue is committed by itself, so a second try goes on where the first one stopped."""
        issued, left_out, refused = [], [], []
        for car in self._batches.cars(self._batches.get(batch_id)):
            if car.next == "issue":
                job = self._jobs.get(car.job)
                try:
                    # The request's key belongs to the entry that ends the whole act.
                    self._certificates.issue(job, language, make, Author(author.operator))
                except InputError as refusal:
                    if self._certificates.state(job).next != "nothing":
                        refused.append(_left_out(car, plain(refusal)))
                        continue
            if car.next in ("issue", "nothing"):
                issued.append(car.job)
            else:
                left_out.append(_left_out(car, Text(car.waits_for, car.waits_for_zh)))
        if not issued:
            raise _none_done(Text("No car was issued", "没有车辆得到签发"), refused + left_out)
        return self._log.append(BatchIssued(jobs=issued, left_out=refused + left_out).draft(batch_id), author)

    def write_zip(self, batch: BatchView, summary_pdf: bytes, content: IO[bytes]) -> None:
        """The summary, and a folder with each car's latest issue as it is stored."""
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("summary.pdf", summary_pdf)
            for issue in filter(None, (car.issue for car in batch.cars)):
                folder = re.sub(r"[^\w-]+", "_", f"{issue.name[:40]}_{issue.number}")
                for name, sha256 in issue.files.items():
                    if name != RESULTS_NAME and _PLAIN_NAME.fullmatch(name):
                        archive.writestr(f"{folder}/{name}", self._blobs.attachment(sha256, name).read())


def _left_out(car: CarView, why: Text) -> LeftOut:
    return LeftOut(job=car.job, name=car.name, why=why.en, why_zh=why.zh)


def _none_done(what: Text, left_out: list[LeftOut]) -> ConflictError:
    names: dict[Text, list[str]] = {}
    for each in left_out:
        names.setdefault(Text(each.why, each.why_zh), []).append(each.name)
    reasons = [why.about(Text(", ".join(cars), "、".join(cars))) for why, cars in names.items()]
    en, zh = zip(what, *reasons, strict=True)
    return ConflictError("", ". ".join(en), "。".join(zh))
