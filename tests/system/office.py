"""The real office, as a process."""

import re
import subprocess
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

import httpx

from acquisition.clock import SystemClock
from acquisition.log.entry import SERVICE
from acquisition.log.store import Log
from acquisition.office import users
from tests.system.service import COMMAND, START_TIMEOUT_S

USER, PASSWORD = "Checker 乙", "a test's password"
CHEAP_SCRYPT = (16, 8, 1)


class Office:
    """`tankside office` on a free port.

    `client` is rooted at /api/v1 and logged in as USER, an administrator.

    A restart keeps the `url` and gives a new `client`.
    """

    def __init__(self, data_dir, arguments=()):
        self.data_dir, self._arguments, self._port = Path(data_dir), arguments, 0
        self._scratch = tempfile.TemporaryDirectory()
        self._stderr_path = Path(self._scratch.name, "stderr.txt")

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *exception):
        self.kill()
        self._scratch.cleanup()

    @property
    def stderr(self):
        return self._stderr_path.read_text(encoding="utf-8", errors="replace")

    def start(self):
        if not (self.data_dir / "keys" / "users.json").exists():
            with Log(self.data_dir, SystemClock()) as log, patch.object(users, "SCRYPT_COST", CHEAP_SCRYPT):
                users.Users(self.data_dir, log).add(USER, PASSWORD, True, SERVICE)
        arguments = ["office", "--data", self.data_dir, "--port", str(self._port), *self._arguments]
        with self._stderr_path.open("wb") as stderr:
            self.process = subprocess.Popen([*COMMAND, *arguments], stderr=stderr)
        deadline = time.monotonic() + START_TIMEOUT_S
        while not (announced := re.search(r"(https://127\.0\.0\.1:\d+)\s", self.stderr)):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                raise AssertionError(f"the office did not start:\n{self.stderr}")
            time.sleep(0.005)
        self.url = announced[1]
        self._port = int(self.url.rpartition(":")[2])
        self.client = self.new_client()
        self.client.post("/office/login", json={"name": USER, "password": PASSWORD}).raise_for_status()

    def new_client(self):
        """Not logged in."""
        return httpx.Client(base_url=f"{self.url}/api/v1", timeout=60, trust_env=False, verify=False)

    def new_code(self, name):
        return self.client.post("/office/codes", json={"name": name}).raise_for_status().json()["code"]

    def kill(self):
        """kill -9: the process gets no chance to tidy up."""
        self.process.kill()
        self.process.wait()
        self.client.close()

    def restart(self):
        self.kill()
        self.start()
