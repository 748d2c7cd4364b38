"""Plays a job as a tablet would: through the REST routes and nothing else."""

import threading
from typing import Any

import httpx

from api.cli.demo.act import Act, Json

_OPERATOR = "demo"


class Player:
    def __init__(self, act: Act, url: str, stopping: threading.Event) -> None:
        self._act = act
        self._stopping = stopping
        self._url = url
        self._said: set[str] = set()

    def play(self) -> None:
        headers = {"Operator": _OPERATOR}
        with httpx.Client(
            base_url=f"{self._url}/api/v1", headers=headers, timeout=60, trust_env=False
        ) as client:
            for record in self._act.certificates():
                _json(client.post("/register", json=record))
            job = _json(client.post("/jobs", json={"kind": self._act.kind, **self._act.new_job()}))
            while (step := self._act.choose(job)) and not self._stopping.is_set():
                if step["wait_s"] > 0:
                    self._stopping.wait(min(step["wait_s"] / self._act.clock.speed, 1))
                    job = _json(client.get(f"/jobs/{job['id']}"))
                    continue
                body = self._act.answer(job, step)
                taken = _json(client.post(f"/jobs/{job['id']}/steps/{step['key']}", json=body))
                job = taken["job"]
                if taken["step"] and taken["step"]["state"] == "done":
                    self._act.entered(job, taken["step"])
                for line in self._act.commentary(job):
                    self._say(line)
        if job["status"] == "complete":
            self._conclude(job)

    def _conclude(self, job: Json) -> None:
        for finding in job["findings"]:
            self._say(
                f"{finding['severity']} [{finding['clause']}] {finding['message_zh']} / {finding['message']}"
            )
        verdict = "合格 passed" if job["passed"] else "不合格 failed"
        self._say(f"{verdict}（模拟数据 simulated） {self._url}/api/v1/jobs/{job['id']}")

    def _say(self, line: str) -> None:
        if line not in self._said:
            self._said.add(line)
            print(f"[{self._act.kind}] {line}\n", end="", flush=True)


def _json(response: httpx.Response) -> Any:
    if response.is_error:
        raise RuntimeError(f"{response.request.url.path} was refused: {response.text}")
    return response.json()
