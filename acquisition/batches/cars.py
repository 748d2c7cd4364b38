"""How far each car of a batch has got."""

import json
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from acquisition.batches.batch import Batch
from acquisition.batches.conditions import conditions_state
from acquisition.batches.views import CarView
from acquisition.certificates.certificates import LABORATORY, RESULTS_NAME, WAITS_FOR, Certificates
from acquisition.certificates.statuses import issued_verdict
from acquisition.certificates.views import CertificateState
from acquisition.instruments.register import CORRECTED, REGISTERED
from acquisition.jobs.job import Job
from acquisition.jobs.jobs import Jobs
from acquisition.jobs.life import Life
from acquisition.jobs.views import JobView
from acquisition.log.blobs import Blobs
from acquisition.log.chain import Chain
from acquisition.log.records.clock import CLOCK_KINDS
from acquisition.log.store import Log
from calc.messages import Text

_CARS_KEPT_IN_MEMORY = 500
_CONDITIONS_OUTDATED = Text(
    "it was measured on another day than its conditions were stated, or after they changed; state them again",
    "测量是在确认检定条件之后的另一天或条件变化后进行的，请重新确认",
)
_HELD_BY = {
    "invalid": ("invalidates", Text("the measurement does not count", "测量无效")),
    "in-doubt": ("doubt", Text("a value is in doubt", "有数据存疑")),
}


class Cars:
    """Going through a car and gathering its evidence is slow, and a tablet asks after every entry."""

    def __init__(
        self,
        log: Log,
        blobs: Blobs,
        jobs: Jobs,
        certificates: Certificates,
        others: Callable[[], list[Chain]],
    ) -> None:
        self._log, self._blobs, self._jobs = log, blobs, jobs
        self._certificates, self._others = certificates, others
        # `_version` is all that the view rests on, taken before it is made.
        self._known = lru_cache(_CARS_KEPT_IN_MEMORY)(lambda _job_id, _version: list[CarView]())

    def of(self, batch: Batch) -> list[CarView]:
        common = (
            self._log.clock.now().local_date,
            self._certificates.clock_fault(),
            len(batch.statements),
            self._last(kind=(REGISTERED, CORRECTED, LABORATORY, *CLOCK_KINDS)),
            *((chain.station_id, chain.head_seq) for chain in self._others()),
        )
        cars = []
        for job_id in batch.cars:
            known = self._known(job_id, (common, self._last(job=job_id), self._last(subject=job_id)))
            if not known:
                job = self._jobs.get(job_id)
                known.append(_view(batch, job, self._jobs.life(job), self._certificates, self._blobs))
            cars.append(known[0].model_copy())
        return cars

    def _last(self, **wanted: Any) -> int:
        entry = self._log.last(**wanted)
        return entry.seq if entry else 0


def _view(batch: Batch, job: Job, life: Life, certificates: Certificates, blobs: Blobs) -> CarView:
    while True:
        walk, view, state = job.walk(), job.view(), certificates.state(job)
        # The figures that a signer sees must be those of the hash that is signed.
        if (job.walk().plan.seq, view.seq) == (walk.plan.seq, walk.plan.seq):
            break
    steps = [step for step in walk.plan.steps if not step.optional]
    conditions, number = conditions_state(batch, walk), walk.plan.step("table_number")
    held_up = conditions == "outdated" and state.next not in ("nothing", "cancelled", "measurements")
    waits_for = _CONDITIONS_OUTDATED if held_up else _waits_for(state, life, view)
    result = _issued_result(state, blobs) or next(iter(view.results), {})
    verdict = issued_verdict(state.issues[-1]) if state.next == "nothing" else view.verdict
    with job.record.in_its_zone():
        days = [entry.at.local_date for step in steps if step.role for entry in step.entries]
    return CarView(
        job=view.id,
        name=view.name,
        life=life.state,
        cancel_reason=life.reason,
        settings=view.settings,
        details=view.details,
        listed_table_number=batch.cars[view.id].table_number,
        table_number=number.value["volume_table_number"] if number and number.value else None,
        steps_done=sum(step.state in ("done", "skipped") for step in steps),
        steps=len(steps),
        conditions=conditions,
        measured_on=max(days, default=None),
        verdict=verdict,
        passed=None if view.passed is None else verdict == "passed",
        total_volume_l=result.get("total_volume_l"),
        fill_height_mm=result.get("fill_height_mm"),
        findings=[each for each in view.findings if each.severity != "info" or each.doubt],
        next="conditions" if held_up else state.next,
        waits_for=waits_for.en,
        waits_for_zh=waits_for.zh,
        evidence_sha256=state.evidence_sha256,
        signatures=state.signatures,
        issue=state.issues[-1] if state.issues else None,
    )


def _waits_for(state: CertificateState, life: Life, view: JobView) -> Text:
    if state.next == "cancelled":
        return Text(f"cancelled: {life.reason}", f"已取消：{life.reason}")
    if state.next == "measurements" and view.passed is not None:
        bearing, words = _HELD_BY[state.verdict]
        cause = next((each for each in view.findings if each.bearing == bearing), None)
        return Text.of(cause).about(words) if cause else words
    if state.next == "clock":
        return Text(state.clock_fault or "", state.clock_fault_zh or "")
    words, missing = WAITS_FOR[state.next], state.missing_details
    return Text(
        words.en.format(", ".join(each.title for each in missing)),
        words.zh.format("、".join(each.title_zh for each in missing)),
    )


def _issued_result(state: CertificateState, blobs: Blobs) -> dict[str, Any] | None:
    """What is issued is read back, and never recomputed."""
    sha256 = state.issues[-1].files.get(RESULTS_NAME, "") if state.next == "nothing" else ""
    return next(iter(json.loads(blobs.attachment(sha256).read())), None) if blobs.holds(sha256) else None
