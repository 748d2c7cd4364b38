"""A station's scans in processing, one at a time. A shell that is found is stored and entered as its step."""

import threading
from dataclasses import dataclass, field
from typing import Literal

from pydantic import BaseModel

from acquisition.base.attachment import Attachment
from acquisition.base.errors import ConflictError, NotFoundError
from acquisition.jobs.jobs import Jobs
from acquisition.jobs.steps import StepState
from acquisition.log.blobs import Blobs
from acquisition.log.entry import Author
from acquisition.scans.inputs import ScanInputs
from acquisition.scans.step import ShellCheck
from acquisition.scans.stored import SHELL_NAME
from acquisition.scans.worker import Worker
from calc.messages import InputError

State = Literal["idle", "running", "done", "refused", "cancelled"]


class Processing(BaseModel):
    """`share` runs from 0 to 1. The other fields give the cause of a refusal."""

    state: State
    share: float = 0
    field: str | None = None
    message: str | None = None
    message_zh: str | None = None


@dataclass
class _Run:
    worker: Worker
    thread: threading.Thread = field(init=False)
    status: Processing = field(default_factory=lambda: Processing(state="running"))
    cancelled: bool = False


class Scans:
    def __init__(self, jobs: Jobs, blobs: Blobs) -> None:
        self._jobs, self._blobs = jobs, blobs
        self._lock = threading.Lock()
        self._runs: dict[tuple[str, str], _Run] = {}

    def status(self, job_id: str, key: str) -> Processing:
        # Read before the step, so that a run that ends in between is not taken for a voided one.
        status = run.status if (run := self._runs.get((job_id, key))) else Processing(state="idle")
        if status.state == "running":
            return status
        if self._step(job_id, key)[0] == "done":
            return Processing(state="done", share=1)
        return Processing(state="idle") if status.state == "done" else status

    def start(self, job_id: str, key: str, operator: str) -> Processing:
        """Starting what is running or done changes nothing, so a request can be repeated."""
        state, inputs = self._step(job_id, key)
        with self._lock:
            running = [which for which, run in self._runs.items() if run.status.state == "running"]
            if state != "done" and running != [(job_id, key)]:
                for other_job, other_key in running:
                    if other_job != job_id or self._is_step(job_id, other_key):
                        raise ConflictError(
                            "step",
                            "another scan is being processed; wait for it, or cancel it",
                            "正在处理另一份点云，请等待其完成或将其取消",
                        )
                    # Its inputs have changed since, so no step could take its shell.
                    _stop(self._runs[other_job, other_key])
                run = _Run(Worker())
                run.thread = threading.Thread(
                    target=self._work, args=(run, job_id, key, inputs, Author(operator)), name="scan"
                )
                run.thread.start()
                self._runs[job_id, key] = run
        return self.status(job_id, key)

    def cancel(self, job_id: str, key: str) -> Processing:
        if run := self._runs.get((job_id, key)):
            _stop(run)
        return self.status(job_id, key)

    def close(self) -> None:
        with self._lock:
            for run in self._runs.values():
                _stop(run)

    def _is_step(self, job_id: str, key: str) -> bool:
        return any(step.key == key for step in self._jobs.get(job_id).walk().plan.steps)

    def _step(self, job_id: str, key: str) -> tuple[StepState, ScanInputs]:
        for step in self._jobs.get(job_id).walk().plan.steps:
            if step.key == key and isinstance(step.check, ShellCheck):
                return step.state, step.check.inputs
        raise NotFoundError(
            "step",
            "this is not a step that finds a shell; if the scans or axes were changed, reload the job",
            "这不是提取舱壁的步骤；如已更改点云或坐标系，请刷新作业",
        )

    def _work(self, run: _Run, job_id: str, key: str, inputs: ScanInputs, author: Author) -> None:
        def advance(share: float) -> None:
            run.status = Processing(state="running", share=share)

        ended = Processing(state="idle")
        try:
            shell = self._blobs.keep(Attachment.of_bytes(run.worker.run(inputs, advance), SHELL_NAME), author)
            self._jobs.enter(job_id, key, {"sha256": shell.sha256}, author)
            ended = Processing(state="done", share=1)
        except InputError as error:
            cause = {"field": error.field, "message": error.message, "message_zh": error.message_zh}
            ended = Processing(state="cancelled") if run.cancelled else Processing(state="refused", **cause)
        finally:
            run.status = ended


def _stop(run: _Run) -> None:
    run.cancelled = True
    run.worker.stop()
    run.thread.join()
