"""The service as a task that starts at boot, kept running by supervise.py."""

import os
import shutil
import subprocess
import time
from pathlib import Path
from xml.sax.saxutils import escape

import supervise
from host import BUNDLE, Host, InstallError, fill, write

TASK = "Tankside"
# Accounts by number, since their names are translated.
SYSTEM, LOCAL_SERVICE, ADMINISTRATORS = "*S-1-5-18", "*S-1-5-19", "*S-1-5-32-544"
START_TIMEOUT_S = 900  # A migration backs the database up first.


class Windows(Host):
    def __init__(self, root: Path | None) -> None:
        super().__init__(root)
        self.program = (root / "Program Files" if root else Path(os.environ["PROGRAMFILES"])) / TASK
        self.settings = (root / "ProgramData" if root else Path(os.environ["PROGRAMDATA"])) / TASK
        self.data = self.settings / "data"
        self.task = self.program / "task.xml"

    def python(self, release: Path) -> Path:
        return release / "Scripts/python.exe"

    def prepare(self) -> None:
        grants = [f"{SYSTEM}:(OI)(CI)F", f"{ADMINISTRATORS}:(OI)(CI)F", f"{LOCAL_SERVICE}:(OI)(CI)M"]
        self.command("icacls", self.settings, "/inheritance:r", "/grant:r", *grants)

    def start(self, release: Path) -> None:
        supervisor = shutil.copy(BUNDLE / "supervise.py", self.program)
        write(self.program / "tankside.cmd", f'@"%~dp0releases\\{release.name}\\Scripts\\tankside.exe" %*\n')
        arguments = subprocess.list2cmdline(["-I", str(supervisor), str(self.settings)])
        task = fill("task.xml", python=escape(str(self.python(release))), arguments=escape(arguments))
        write(self.task, f'<?xml version="1.0" encoding="UTF-16"?>\n{task}', encoding="utf-16")
        (self.settings / supervise.STATE).unlink(missing_ok=True)
        self.command("schtasks", "/Create", "/F", "/TN", TASK, "/XML", self.task)
        self.command("schtasks", "/Run", "/TN", TASK)
        if not self.is_trial and supervise.first_outcome(self.settings, START_TIMEOUT_S) != supervise.SERVING:
            log = self.settings / supervise.LOG
            raise InstallError(f"The service did not start; see {log}.", f"服务未能启动，请查看 {log}。")

    def stop(self) -> None:
        if self.task.exists():
            # Ending the task alone would give the service no time to store its last readings.
            supervise.ask_to_stop(self.settings)
            self.command("schtasks", "/End", "/TN", TASK, may_fail=True)
            time.sleep(1)  # Windows keeps a program's files locked a moment longer.

    def remove(self) -> None:
        self.command("schtasks", "/Delete", "/F", "/TN", TASK, may_fail=True)
