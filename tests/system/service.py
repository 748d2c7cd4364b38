"""The real service, and the real command, as processes."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx
import tomli_w

from tests.waiting import wait_until

COMMAND = [sys.executable, "-m", "api.cli.main"]


def tankside(*arguments):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8")


def events_of(response):
    """The data of each event in a streamed /events response, checked against its id."""
    event_id = None
    for line in response.iter_lines():
        if line.startswith("id: "):
            event_id = int(line.removeprefix("id: "))
        elif line.startswith("data: "):
            event = json.loads(line.removeprefix("data: "))
            assert event["seq"] == event_id
            yield event


class Service:
    """`tankside serve` on a free port. `instruments` are station.toml's tables, as dicts.

    `client` is rooted at /api/v1. A restart keeps the `url` and gives a new `client`.
    """

    def __init__(self, data_dir, instruments=()):
        self.data_dir = data_dir
        self._port = 0
        self._scratch = tempfile.TemporaryDirectory()
        self._stderr_path = Path(self._scratch.name, "stderr.txt")
        self._config_path = Path(self._scratch.name, "station.toml")
        self._config_path.write_text(tomli_w.dumps({"instrument": list(instruments)}), encoding="utf-8")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.kill()
        self._scratch.cleanup()

    @property
    def stderr(self):
        return self._stderr_path.read_text(encoding="utf-8", errors="replace")

    def arguments(self):
        return ["serve", "--config", self._config_path]

    def start(self):
        arguments = [*self.arguments(), "--data", self.data_dir, "--port", str(self._port)]
        with self._stderr_path.open("wb") as stderr:
            self.process = subprocess.Popen([*COMMAND, *arguments], stderr=stderr)
        try:
            # Often, because the startup benchmark times this.
            announced = wait_until(self._announced, "the service", explain=lambda: self.stderr, every_s=0.005)
        except BaseException:
            self.process.kill()
            raise
        self.url = announced[1]
        self._port = int(self.url.rpartition(":")[2])
        self.client = self.new_client()

    def _announced(self):
        announced = re.search(r"(https?://127\.0\.0\.1:\d+)\s", self.stderr)
        assert announced or self.process.poll() is None, f"the service did not start:\n{self.stderr}"
        return announced

    def new_client(self):
        # Plain HTTP needs no certificates, and loading them takes longer than most tests.
        return httpx.Client(base_url=f"{self.url}/api/v1", timeout=60, trust_env=False, verify=False)

    def kill(self):
        """kill -9: the process gets no chance to tidy up."""
        self.process.kill()
        self.process.wait()
        self.client.close()

    def restart(self):
        self.kill()
        self.start()
