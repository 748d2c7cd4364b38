"""Watches a running station, and says how each part of it is doing."""

import logging
import threading
from collections.abc import Callable
from pathlib import Path

from acquisition.instruments.instruments import Instruments
from acquisition.log.records.readings import READING
from acquisition.log.store import Log
from acquisition.maintenance.clock_watch import ClockWatch, held_clock_part
from acquisition.maintenance.health import PartHealth, disk_part, sync_part
from acquisition.sync.office_link import link_of
from acquisition.sync.office_sync import OfficeSync
from calc.messages import InputError, Text

ROUND_S = 1.0
# What needs a query is looked at in every so many rounds, and never for a request.
ROUNDS_PER_SURVEY = 5
STALLED_AFTER_S = 60.0

logger = logging.getLogger(__name__)


class Maintenance:
    def __init__(self, data_dir: Path, log: Log, instruments: Instruments, link: OfficeSync) -> None:
        self.clock = ClockWatch(log)
        # Why the clock cannot be trusted, if it cannot.
        self.clock_fault: Callable[[], Text | None] = lambda: None
        # Both are filled in by whoever runs the station as a service.
        self.dead_threads: list[str] = []
        self.backup: Callable[[], PartHealth] = lambda: PartHealth.of(
            "backup", "ok", "None is scheduled.", "未安排备份。"
        )
        self._data_dir, self._log, self._instruments, self._link = data_dir, log, instruments, link
        self._sync = PartHealth.of("sync", "ok", "Not looked at yet.", "尚未检查。")
        self._last_readings: dict[str, tuple[int, float]] = {}
        self._stalled: list[str] = []
        self._states: dict[str, str] = {}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="maintenance", daemon=True)

    def start(self) -> None:
        self.clock.check_against_log()
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def parts(self) -> list[PartHealth]:
        return [
            self._log_part(),
            disk_part(self._data_dir),
            self._clock_part(),
            self._instruments_part(),
            self._threads_part(),
            self._sync,
            self.backup(),
        ]

    def survey(self, now_s: float) -> None:
        try:
            self._stalled = self._find_stalled(now_s)
            self._sync = self._sync_part()
        except InputError as error:
            self._sync = PartHealth.failed("sync", error)

    def _run(self) -> None:
        rounds = 0
        while not self._closing.is_set():
            self.clock.check()
            if rounds % ROUNDS_PER_SURVEY == 0:
                # Counted in rounds, so that a suspend is not taken for a stall.
                self.survey(rounds * ROUND_S)
            self._log_changes()
            rounds += 1
            self._closing.wait(ROUND_S)

    def _log_changes(self) -> None:
        for part in self.parts():
            if part.state != self._states.get(part.name, "ok"):
                logger.info("%s %s: %s %s", part.name, part.state, part.message_zh, part.message)
            self._states[part.name] = part.state

    def _clock_part(self) -> PartHealth:
        if fault := self.clock_fault():
            return held_clock_part(fault)
        # What is too little to hold signing is a warning.
        part = self.clock.part()
        return part if part.state == "ok" else part.model_copy(update={"state": "warning"})

    def _log_part(self) -> PartHealth:
        if fault := self._log.fault:
            return PartHealth.failed("log", fault)
        return PartHealth.of(
            "log", "ok", f"{self._log.head_seq} entries.", f"共 {self._log.head_seq} 条记录。"
        )

    def _threads_part(self) -> PartHealth:
        if names := ", ".join(self.dead_threads):
            en = f"Part of the service has stopped ({names}). Restart Tankside, and keep its logs folder."
            zh = f"服务的一部分已停止运行（{names}）。请重启 Tankside，并保留 logs 文件夹。"
            return PartHealth.of("threads", "fault", en, zh)
        return PartHealth.of("threads", "ok", "All are running.", "全部在运行。")

    def _instruments_part(self) -> PartHealth:
        if names := ", ".join(self._stalled):
            en = f"Polling has stalled: {names}. Replug the adapter, or restart Tankside."
            return PartHealth.of(
                "instruments", "fault", en, f"轮询已停滞：{names}。请重插转换器或重启 Tankside。"
            )
        if names := ", ".join(each.name for each in self._instruments.status() if each.state == "bad"):
            return PartHealth.of(
                "instruments", "warning", f"Last read failed: {names}.", f"最近读取失败：{names}。"
            )
        return PartHealth.of("instruments", "ok", "No read is failing.", "没有读取失败的仪器。")

    def _find_stalled(self, now_s: float) -> list[str]:
        """A thread stuck in a port's driver would leave its instruments looking good for ever."""
        stalled, seen = [], {}
        for each in self._instruments.status():
            if each.poll_hz and each.state != "bad" and not self._log.fault:
                last = self._log.last(READING, each.name)
                seq = last.seq if last else 0
                known_seq, since_s = self._last_readings.get(each.name, (seq, now_s))
                seen[each.name] = seq, since_s if seq == known_seq else now_s
                if now_s - seen[each.name][1] > STALLED_AFTER_S + 2 / each.poll_hz:
                    stalled.append(each.name)
        self._last_readings = seen
        return stalled

    def _sync_part(self) -> PartHealth:
        if link_of(self._log) is None:
            return sync_part(False, None, None, None)
        status = self._link.status()
        fault = Text(status.fault or "", status.fault_zh or "") if status.failing else None
        forked = status.standing in ("behind", "forked")
        notice = Text(status.notice or "", status.notice_zh or "") if forked else None
        return sync_part(True, status.last_sync, fault, notice)
