"""A station's link to its office: enrolling, syncing now or in the background, and how things stand."""

import logging
import random
import threading
import time
from contextlib import closing
from pathlib import Path

from pydantic import BaseModel, Field

from acquisition.base.errors import ConflictError
from acquisition.base.keys import StationKey
from acquisition.log.blobs import Blobs
from acquisition.log.entry import Author, Entry
from acquisition.log.store import Log
from acquisition.sync.client import OfficeClient, apply_to_office
from acquisition.sync.connection import LinkError
from acquisition.sync.exchange import Exchange, Watcher
from acquisition.sync.files import files_of
from acquisition.sync.office_link import keep_link, link_of
from acquisition.sync.progress import Progress, Standing
from calc.messages import InputError, Text

BUSY_INTERVAL_S = 5
QUIET_INTERVAL_S = 30
LONGEST_BACK_OFF_S = 120
# Packing holds the interpreter, which readings need too.
BACKGROUND_SEGMENT_ENTRIES = 500
_STOP_WAIT_S = 2

_NOTICES = {
    "behind": Text(
        "The office holds later entries of this station: its folder is an old backup or a copy. Restore "
        "a newer backup if there is one. Working on from here forks the log; both branches are then kept.",
        "办公室存有本站点更晚的记录：本数据目录是旧备份或副本。如有更新的备份，请先恢复；"
        "若在此继续工作，记录将分叉，两个分支都会保留。",
    ),
    "forked": Text(
        "This station's log has forked: its folder was restored or copied. Both branches are kept. Ask the "
        "office to accept the fork; until then it cannot sign this station's jobs.",
        "本站点的记录出现分叉：数据目录曾被恢复或复制。两个分支均已保留。请联系办公室确认分叉，"
        "确认前办公室无法为本站点的作业签字。",
    ),
    "branch": Text(
        "This is the second branch of a fork that the office has accepted, with its own certificate numbers.",
        "本站点是办公室已确认的分叉中的第二分支，证书单独编号。",
    ),
}

logger = logging.getLogger(__name__)


class SyncStatus(BaseModel):
    url: str | None = Field(description="The office's address; null until this station is enrolled")
    name: str | None = Field(description="What the office calls this station")
    syncing: bool
    waiting_entries: int = Field(description="Not yet acknowledged over the network")
    waiting_files: int
    awaited_documents: int = Field(description="Issued at the office, and not here yet")
    standing: Standing
    notice: str | None = Field(description="What a standing other than normal means")
    notice_zh: str | None
    last_sync: str | None = Field(description="When a sync last ran to its end")
    failing: bool = Field(description="Whether no sync has succeeded since the last fault")
    fault: str | None
    fault_zh: str | None
    fault_time: str | None


def back_off_s(failures: int) -> float:
    """Spread out, so that stations do not all return at once to an office that has restarted."""
    return min(2.0 ** min(failures - 1, 16), LONGEST_BACK_OFF_S) * random.uniform(0.5, 1)


class OfficeSync:
    def __init__(self, data_dir: Path, log: Log, key: StationKey, blobs: Blobs) -> None:
        self._data_dir, self._log, self._key, self._blobs = data_dir, log, key, blobs
        self._progress = Progress.load(data_dir, log)
        self.exchange = Exchange(data_dir, log, key, blobs, self._progress)
        self._turn = threading.Lock()
        self._office: OfficeClient | None = None
        self._woken = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._run, name="sync", daemon=True)

    def enrol(self, url: str, code: str, author: Author) -> Entry:
        entry = keep_link(self._log, apply_to_office(self._log.station_id, self._key, url, code), author)
        self.wake()
        return entry

    def sync(self, watch: Watcher = lambda *_: None) -> None:
        """Raises why it stopped short. What got through stays."""
        with self._turn:
            if (link := link_of(self._log)) is None:
                raise ConflictError(
                    "",
                    "This station is not enrolled; get a code from the office and run tankside enrol.",
                    "本站点尚未注册，请向办公室索取注册码并运行 tankside enrol。",
                )
            progress = self._progress
            if progress.office != link.office:
                vars(progress).update(vars(Progress(office=link.office)))
            try:
                self._office = OfficeClient(link, self._log.station_id, self._key)
                with closing(self._office.connection):
                    self.exchange.run(self._office, watch)
                progress.last_sync, progress.failing = self._log.clock.now().iso, False
            except InputError as fault:
                self._note_fault(fault)
                raise
            finally:
                self._office = None
                progress.save(self._data_dir)

    def status(self) -> SyncStatus:
        link, progress = link_of(self._log), self._progress
        if link is None or link.office != progress.office:
            progress = Progress()
        acknowledged_seq, notice = progress.acknowledged[0], _NOTICES.get(progress.standing)
        return SyncStatus(
            url=link.url if link else None,
            name=link.name if link else None,
            syncing=self._turn.locked(),
            waiting_entries=self._log.head_seq - acknowledged_seq,
            waiting_files=len(progress.wanted_files | files_of(self._log, progress.files_asked_seq)),
            awaited_documents=len(self.exchange.documents_awaited()),
            notice=notice.en if notice else None,
            notice_zh=notice.zh if notice else None,
            **progress.model_dump(
                include={"standing", "last_sync", "failing", "fault", "fault_zh", "fault_time"}
            ),
        )

    def start(self) -> None:
        self.exchange.largest_segment_entries = BACKGROUND_SEGMENT_ENTRIES
        self._thread.start()

    def wake(self) -> None:
        """Has the background sync try now, whatever its back-off."""
        self._woken.set()

    def close(self) -> None:
        self._stopping = True
        self.wake()
        if office := self._office:
            office.connection.abort()
        if self._thread.is_alive():
            # A connection still being made cannot be cut. It will send nothing.
            self._thread.join(_STOP_WAIT_S)

    def _run(self) -> None:
        failures = 0
        while not self._stopping:
            self._woken.clear()
            successes = self.exchange.pace.successes
            if (fault := self._try()) is None:
                failures = 0
                self._rest()
            else:
                # A link that lets something through is worth trying again soon.
                gained = isinstance(fault, LinkError) and self.exchange.pace.successes > successes
                failures = 1 if gained else failures + 1
                self._woken.wait(0 if self._stopping else back_off_s(failures))

    def _try(self) -> Exception | None:
        try:
            if link_of(self._log):
                self.sync()
        except InputError as fault:
            return fault
        except Exception as error:  # Whatever it was, it must show, and the thread must go on.
            logger.exception("Sync failed")
            self._note_fault(InputError("", f"Sync itself failed: {error!r}", f"同步内部出错：{error!r}"))
            return error
        return None

    def _rest(self) -> None:
        until_s = time.monotonic() + QUIET_INTERVAL_S
        while not self._stopping and not self._woken.wait(BUSY_INTERVAL_S):
            if self._log.head_seq > self._progress.acknowledged[0] or time.monotonic() >= until_s:
                return

    def _note_fault(self, fault: InputError) -> None:
        if not self._stopping:
            progress = self._progress
            progress.fault, progress.fault_zh = fault.detail
            progress.fault_time, progress.failing = self._log.clock.now().iso, True
