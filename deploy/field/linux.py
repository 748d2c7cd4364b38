"""The service under systemd."""

import os
import shlex
import sys
from pathlib import Path

from host import Host, fill, write

ACCOUNT = "tankside"


class Linux(Host):
    def __init__(self, root: Path | None) -> None:
        super().__init__(root)
        root = root or Path("/")
        self.program = root / "opt/tankside"
        self.data = root / "var/lib/tankside"
        self.settings = root / "etc/tankside"
        self.unit = root / "etc/systemd/system/tankside.service"
        self.rules = root / "etc/udev/rules.d/70-tankside.rules"
        self.account = root / "etc/sysusers.d/tankside.conf"
        self.launcher = root / "usr/local/bin/tankside"

    def python(self, release: Path) -> Path:
        return release / "bin/python"

    def prepare(self) -> None:
        write(self.account, f'u {ACCOUNT} - "Tankside" "{self.data}"\ng dialout -\nm {ACCOUNT} dialout\n')
        self.command("systemd-sysusers", self.account)
        self.data.chmod(0o750)
        self.command("chown", "-R", f"{ACCOUNT}:{ACCOUNT}", self.data)
        write(self.rules, fill(self.rules.name))
        self.command("udevadm", "control", "--reload", may_fail=True)
        self.command("udevadm", "trigger", "--subsystem-match=tty", may_fail=True)

    def start(self, release: Path) -> None:
        if sys.platform != "win32" and not self.is_trial:
            os.sync()  # The release must be on disk before the unit names it.
        write(self.launcher, f'#!/bin/sh\nexec {shlex.quote(str(release))}/bin/tankside "$@"\n', mode=0o755)
        unit = fill(self.unit.name, python=self.python(release), data=self.data, settings=self.settings)
        write(self.unit, unit)
        self.command("systemctl", "daemon-reload")
        self.command("systemctl", "enable", self.unit.name)
        self.command("systemctl", "restart", self.unit.name)  # Returns once the service says READY=1.

    def stop(self) -> None:
        if self.unit.exists():
            self.command("systemctl", "stop", self.unit.name)

    def remove(self) -> None:
        """The account stays, since it owns the data."""
        self.command("systemctl", "disable", self.unit.name, may_fail=True)
        for path in (self.unit, self.rules, self.launcher):
            path.unlink(missing_ok=True)
        self.command("systemctl", "daemon-reload")
        self.command("udevadm", "control", "--reload", may_fail=True)
