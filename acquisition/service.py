"""A station run as a service: with log files, scheduled backups, and an eye on its threads."""

import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from acquisition.base.clock import SystemClock
from acquisition.instruments.station_config import StationConfig
from acquisition.maintenance.backup_schedule import BackupSchedule
from acquisition.maintenance.health import backup_part
from acquisition.maintenance.log_files import log_files
from acquisition.station import Station

# By how their names begin. Any other thread ends with its task, and its failure is that task's.
_LASTING_THREADS = ("log writer", "link ", "sync", "http", "maintenance", "backup")

logger = logging.getLogger(__name__)


@contextmanager
def station_in_service(
    data_dir: Path, config: StationConfig, backup_folder: Path | None, backup_every_h: float
) -> Iterator[Station]:
    """A `backup_every_h` of 0 schedules no backup."""
    station = Station(data_dir, config, SystemClock())
    with ExitStack() as stack:
        # Only now is the folder ours. The files close last, to hear of entries that could not be stored.
        stack.enter_context(log_files(data_dir))
        stack.enter_context(_noting_deaths(station.maintenance.dead_threads))
        logger.info("已启动。Started, at entry %d.", station.log.head_seq)
        stack.callback(lambda: logger.info("已停止。Stopped, at entry %d.", station.log.head_seq))
        stack.enter_context(station)
        if backup_every_h:
            schedule = BackupSchedule(data_dir, backup_folder, backup_every_h)
            stack.enter_context(schedule)
            station.maintenance.backup = lambda: backup_part(*schedule.status())
        yield station


@contextmanager
def _noting_deaths(dead_threads: list[str]) -> Iterator[None]:
    def note(death: threading.ExceptHookArgs) -> None:
        name = death.thread.name if death.thread else ""
        if name.startswith(_LASTING_THREADS):
            dead_threads.append(name)
        logger.error("线程 %s 意外终止。The thread %s died.", name, name, exc_info=death.exc_value)

    earlier, threading.excepthook = threading.excepthook, note
    try:
        yield
    finally:
        threading.excepthook = earlier
