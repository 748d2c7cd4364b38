"""One kind of job on show: its site follows the job, and a player enters the steps unless the user does."""

import threading
import time
from typing import Any, Literal

import httpx

from acquisition.jobs.views import NewJob
from acquisition.log.entry import Author, Entry
from acquisition.station import Station
from api.demo.act import Act, Json
from calc.verdicts.words import words_for

Mode = Literal["self", "watch", "hurry"]

OPERATOR = "demo"
_WATCHED_STEP_S = 0.9
_IDLE_S = 0.1
# By driver, what the simulators answer. A job fails if the register has another number.
_REPORTED_SERIAL_NUMBERS = {"dimetix": "20417753", "geocom": "1702001", "fluke1504": "SIMULATED"}


class Show:
    """Runs the latest job that was opened through it."""

    def __init__(self, act: Act, station: Station) -> None:
        self.act = act
        self.job_kind = act.job_kind or act.kind
        self.job_id: str | None = None
        self.mode: Mode = "self"
        self.refusal: Json | None = None
        self.has_played = False
        self._station = station
        self._site = threading.RLock()
        self._answers: dict[tuple[str, int], Json | None] = {}
        self._said: set[str] = set()
        self._followed_seq = 0
        self._due_at = 0.0

    def connect(self, client: httpx.Client) -> None:
        """The player enters steps as a tablet would, through the REST routes."""
        self._client = self.act.client = client
        drivers = {block["name"]: block["driver"] for block in self.act.instruments()}
        for record in self.act.certificates():
            if reported := _REPORTED_SERIAL_NUMBERS.get(drivers.get(record["name"], "")):
                record["serial_number"] = reported
            client.post("/register", json=record).raise_for_status()

    def open(self, mode: Mode, author: Author) -> Entry:
        with self._site:
            entry = self._station.jobs.open(NewJob(kind=self.job_kind, **self.act.new_job()), author)
            self.job_id, self.has_played = entry.job, False
            self._said.clear()
            self.act.reset()
            self.set_mode(mode)
        return entry

    def set_mode(self, mode: Mode) -> None:
        self.mode, self.refusal, self._followed_seq = mode, None, 0
        self._due_at = time.monotonic() + _WATCHED_STEP_S

    def job(self) -> Json:
        return self._station.jobs.get(self.job_id or "").view().model_dump(mode="json")

    def follow(self) -> Json:
        """Brings the site into line with the job as it now stands, whatever was entered or undone."""
        with self._site:
            job = self.job()
            self.act.follow(job, self._done_steps)
            return job

    def prepare(self, key: str) -> None:
        """Called just before a step is entered, by whoever enters it."""
        with self._site:
            job = self.follow()
            if step := open_step(job, key):
                self.act.aim(step)
                self.answer(job, step)

    def answer(self, job: Json, step: Json) -> Json | None:
        """A hand instrument shows the same however often it is asked, until the job moves on."""
        with self._site:
            seq = self._last_seq()
            if (step["key"], seq) not in self._answers:
                self._answers = {asked: body for asked, body in self._answers.items() if asked[1] == seq}
                self._answers[step["key"], seq] = self.act.answer(job, step)
            return self._answers[step["key"], seq]

    def run(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            if not self._take_turn():
                stopping.wait(_IDLE_S)

    def _take_turn(self) -> bool:
        """False when there is nothing to do until somebody else acts."""
        if self.job_id is None or (seq := self._last_seq()) == self._followed_seq:
            return False
        with self._site:
            job = self.follow()
            step = self.act.choose(job)
            for line in self.act.commentary(job):
                self._say(line)
        if step is None:
            self._conclude(job)
        elif step["wait_s"] > 0:
            self.act.pace.wait(step["wait_s"])
            return True
        elif self.mode == "watch" and time.monotonic() < self._due_at:
            return False
        elif self.mode != "self":
            self._enter(job, step)
            return True
        self._followed_seq = seq
        return False

    def _enter(self, job: Json, step: Json) -> None:
        """A refusal hands the job to the user, unless it only means that the user got there first."""
        body = self.answer(job, step)
        if body is None:
            self.mode, self.refusal = "self", _NOT_SIMULATED
            return
        refusal = self.act.enter(job, step, body)
        self._due_at = time.monotonic() + _WATCHED_STEP_S
        if refusal and job["id"] == self.job_id and open_step(self.job(), step["key"]):
            self.mode, self.refusal = "self", refusal

    def _last_seq(self) -> int:
        entry = self._station.log.last(job=self.job_id)
        return entry.seq if entry else 0

    def _done_steps(self) -> dict[str, Any]:
        steps = self._station.jobs.get(self.job_id or "").walk().plan.steps
        return {step.key: step.value for step in steps if step.state == "done"}

    def _conclude(self, job: Json) -> None:
        for finding in job["findings"]:
            self._say(
                f"{finding['severity']} [{finding['clause']}] {finding['message_zh']} / {finding['message']}"
            )
        verdict = words_for("in-progress" if job["passed"] is None else job["verdict"], job["kind"])
        self._say(
            f"{verdict.zh} {verdict.en.lower()}（模拟数据 simulated） {self._client.base_url}jobs/{job['id']}"
        )
        with self._site:
            if job["id"] == self.job_id:
                # A step undone after the end is the user's to enter.
                self.mode, self.has_played = "self", True

    def _say(self, line: str) -> None:
        if line not in self._said:
            self._said.add(line)
            print(f"[{self.act.kind}] {line}\n", end="", flush=True)


_NOT_SIMULATED = {
    "detail": "The simulated site has nothing for this step. Enter it yourself, or undo what led to it.",
    "detail_zh": "模拟现场没有这一步的数据，请自行输入，或撤销此前的步骤。",
}


def open_step(job: Json, key: str) -> Json | None:
    return next((step for step in job["open_steps"] if step["key"] == key), None)
