"""Backs a running station up at intervals, and keeps the newest few."""

import logging
import math
import shutil
import sqlite3
import threading
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Self

from acquisition.log.backup import (
    BACKUPS_FOLDER,
    Backup,
    BackupManifest,
    back_up,
    backups_in,
    lost_files,
    station_in,
)
from acquisition.log.verify import database_in
from calc.messages import InputError, Text

# The first backup waits, so as not to compete with a start.
FIRST_WAIT_S = 60.0
RETRY_S = 600.0

logger = logging.getLogger(__name__)


class BackupSchedule:
    """While entered, backs up whenever the newest backup is `every_h` old, and keeps `keep` of its own."""

    def __init__(
        self, data_dir: Path, folder: Path | None = None, every_h: float = 24, keep: int = 7
    ) -> None:
        if not (0 < every_h < math.inf and keep >= 1):
            raise InputError(
                "backup", "the interval and the number kept must be above 0", "备份间隔和保留份数须大于 0"
            )
        self._data_dir, self._folder = data_dir, folder or data_dir / BACKUPS_FOLDER
        self._every_s, self._keep = every_h * 3600, keep
        self._last: BackupManifest | None = None
        self._fault: Text | None = None
        self._stop = threading.Event()
        self.thread = threading.Thread(target=self._run, name="backup", daemon=True)

    def __enter__(self) -> Self:
        with suppress(InputError, OSError, sqlite3.Error):  # The first attempt will report it.
            self._look()
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self.thread.join()

    def status(self) -> tuple[datetime | None, Text | None]:
        """When the newest backup was made, in UTC, and what is wrong with it or with the last attempt."""
        last = self._last
        return (last.time, self._fault or lost_files(last.files_lost)) if last else (None, self._fault)

    def _run(self) -> None:
        wait_s = FIRST_WAIT_S
        while not self._stop.wait(min(wait_s, self._every_s / 4)):
            try:
                self._back_up_if_due()
                self._fault, wait_s = None, FIRST_WAIT_S
            except InterruptedError:
                return
            except Exception as error:  # Whatever it was, it must show and the schedule must go on.
                zh = error.detail.zh if isinstance(error, InputError) else error
                fault = Text(f"The backup failed: {error}", f"备份失败：{zh}")
                if fault != self._fault:
                    logger.error("%s\n%s", fault.zh, fault.en)
                self._fault, wait_s = fault, RETRY_S

    def _look(self) -> list[Backup]:
        backups = backups_in(self._folder, station_in(database_in(self._data_dir)))
        self._last = backups[-1].manifest if backups else None
        return backups

    def _back_up_if_due(self) -> None:
        self._look()
        # A backup dated in the future means that the clock was set back.
        if self._last and 0 <= (datetime.now(UTC) - self._last.time).total_seconds() < self._every_s:
            return
        made = back_up(self._data_dir, self._folder, "schedule", self._stop).manifest
        scheduled = [backup for backup in self._look() if backup.manifest.reason == "schedule"]
        for path, manifest in scheduled[: -self._keep]:
            # One that is longer than today's log dates from before a restore, and may be the only copy.
            if manifest.entries <= made.entries:
                shutil.rmtree(path.rename(path.with_suffix(".part")))
