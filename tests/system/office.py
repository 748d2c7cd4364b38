"""The real office, as a process."""

from pathlib import Path
from unittest.mock import patch

from acquisition.base.clock import SystemClock
from acquisition.log.entry import SERVICE
from acquisition.log.store import Log
from acquisition.people import users
from tests.system.service import Service

USER, PASSWORD = "Checker 乙", "a test's password"
CHEAP_SCRYPT = (16, 8, 1)


class Office(Service):
    """`tankside office` on a free port.

    `client` is rooted at /api/v1 and logged in as USER, an administrator.

    A restart keeps the `url` and gives a new `client`.
    """

    def __init__(self, data_dir, arguments=()):
        super().__init__(Path(data_dir))
        self._arguments = arguments

    def arguments(self):
        return ["office", *self._arguments]

    def start(self):
        if not (self.data_dir / "keys" / "users.json").exists():
            with Log(self.data_dir, SystemClock()) as log, patch.object(users, "SCRYPT_COST", CHEAP_SCRYPT):
                users.Users(self.data_dir, log).add(USER, PASSWORD, True, SERVICE)
        super().start()
        self.client.post("/office/login", json={"name": USER, "password": PASSWORD}).raise_for_status()

    def new_code(self, name):
        return self.client.post("/office/codes", json={"name": name}).raise_for_status().json()["code"]
