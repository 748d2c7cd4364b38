"""What the doctor finds in a data folder, whether or not a service holds it. Nothing is stored."""

import os
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from filelock import FileLock, Timeout

from acquisition.base.clock import SystemClock
from acquisition.base.keys import KEYS_FOLDER
from acquisition.instruments.register import Register
from acquisition.instruments.station_config import (
    StationConfig,
    fit_driver,
    load_profiles,
    load_station_config,
)
from acquisition.instruments.wiring import RESTORED, UNWIRED, WIRED, wired_config
from acquisition.log.backup import BACKUPS_FOLDER, backups_in, lost_files
from acquisition.log.chain import Chain
from acquisition.log.reader import Reader
from acquisition.log.schema import DATABASE_NAME, connect_read_only, read_identity, require_known_format
from acquisition.maintenance.clock_watch import clock_part, held_clock_part
from acquisition.maintenance.health import PartHealth, backup_part, disk_part, sync_part
from acquisition.sync.office_link import OFFICE_LINKED
from acquisition.sync.progress import Progress
from acquisition.timekeeping.history import ClockHistory
from calc.messages import InputError, Text
from firmware_bridge.base.config import InstrumentConfig, SettingError
from firmware_bridge.transport.ports import connect

EXPIRY_NOTICE_DAYS = 30
_CLOCK_IN_DOUBT = Text("The PC's clock is in doubt. Check it on the page.", "电脑时钟存疑，请在页面上核对。")
OLD_BACKUP_DAYS = 7


def is_in_use(data_dir: Path) -> bool:
    lock = data_dir / "tankside.lock"
    try:
        if lock.exists():
            with FileLock(lock, timeout=0):
                pass
    except Timeout:
        return True
    except OSError:
        pass  # The check of permissions names it.
    return False


def station_id_of(data_dir: Path) -> str | None:
    try:
        with closing(connect_read_only(data_dir / DATABASE_NAME)) as connection:
            return read_identity(connection)[0]
    except sqlite3.Error:
        return None


def examine(data_dir: Path, config: Path | None, in_use: bool) -> Iterator[PartHealth]:
    """The ports of a service that is running are left to it."""
    yield permissions_part(data_dir)
    yield disk_part(data_dir)
    path, clock, settings = data_dir.absolute() / DATABASE_NAME, SystemClock(), StationConfig()
    try:
        settings = load_station_config(config) if config else settings
    except InputError as error:
        yield PartHealth.failed("config", error)
    try:
        with closing(connect_read_only(path)) as connection:
            require_known_format(connection, path)
            station_id, simulated, head_seq, _ = read_identity(connection)
        with closing(Reader(path)) as reader:
            log = Chain(reader, station_id, head_seq, clock, simulated)
            last = None if simulated else log.get(head_seq)
            yield PartHealth.of("log", "ok", f"{head_seq} entries.", f"共 {head_seq} 条记录。")
            part = clock_part(clock.now(), last.at if last else None)
            is_in_doubt = part.state == "ok" and not simulated and ClockHistory(log).open_doubt
            yield held_clock_part(_CLOCK_IN_DOUBT) if is_in_doubt else part
            yield _register_part(log)
            yield _sync_part(data_dir, log)
            if not in_use:
                yield from _port_parts(log, settings)
    except InputError as error:
        yield PartHealth.failed("log", error)
    except (OSError, sqlite3.Error) as error:
        en = f"The log cannot be read ({error}). Keep the folder as it is, and run tankside check."
        yield PartHealth.of(
            "log", "fault", en, f"无法读取记录库（{error}）。请原样保留目录并运行 tankside check。"
        )


def permissions_part(data_dir: Path) -> PartHealth:
    try:
        keys = list((data_dir / KEYS_FOLDER).glob("*.key"))
        ours = [path for path in data_dir.iterdir() if path.name != "lost+found"]
        barred = [path for path in (data_dir, *ours, *keys) if not os.access(path, os.R_OK | os.W_OK)]
        # Windows has no such bits.
        exposed = [key for key in keys if sys.platform != "win32" and key.stat().st_mode & 0o077]
    except OSError:
        barred, exposed = [data_dir], []
    if barred:
        en = (
            f"This user cannot read and write {barred[0]}. Run this as the service's user, or mend the owner."
        )
        zh = f"当前用户无法读写 {barred[0]}。请以服务所用的用户运行，或更正其所有者。"
        return PartHealth.of("permissions", "fault", en, zh)
    if exposed:
        en = f"The secret key {exposed[0]} is open to other users. Run chmod 600 on it."
        return PartHealth.of(
            "permissions", "fault", en, f"密钥 {exposed[0]} 对其他用户开放，请对其执行 chmod 600。"
        )
    return PartHealth.of("permissions", "ok", "The folder can be read and written.", "数据目录可读写。")


def backups_part(data_dir: Path, folder: Path | None) -> PartHealth:
    folder = folder or data_dir / BACKUPS_FOLDER
    backups = backups_in(folder, station_id_of(data_dir))
    if not backups or (SystemClock().now().utc - backups[-1].manifest.time).days >= OLD_BACKUP_DAYS:
        en = f"{folder} holds no backup of the last {OLD_BACKUP_DAYS} days. Run tankside backup."
        zh = f"{folder} 中没有最近 {OLD_BACKUP_DAYS} 天的备份，请运行 tankside backup。"
        return PartHealth.of("backup", "warning", en, zh)
    return backup_part(backups[-1].manifest.time, lost_files(backups[-1].manifest.files_lost))


def _register_part(log: Chain) -> PartHealth:
    """Only a warning: the register also holds retired instruments, and a job refuses an expired one."""
    today, records = log.clock.now().local_date, [each.record for each in Register(log).all()]
    due = [each for each in records if (each.valid_until - today).days <= EXPIRY_NOTICE_DAYS]
    if names := ", ".join(f"{each.name} ({each.valid_until})" for each in due):
        en, zh = f"Expired or about to: {names}.", f"已过期或即将到期：{names}。"
        return PartHealth.of("certificates", "warning", en, zh)
    en, zh = f"{len(records)} registered instruments, none due.", f"已登记 {len(records)} 件器具，均未到期。"
    return PartHealth.of("certificates", "ok", en, zh)


def _sync_part(data_dir: Path, log: Chain) -> PartHealth:
    progress = Progress.load(data_dir, log)
    fault = Text(progress.fault or "", progress.fault_zh or "") if progress.failing else None
    notice = Text(
        "This log and the office's copy have parted; see the Sync page.",
        "本站记录与办公室的副本不一致，请查看“同步”页面。",
    )
    parted = progress.standing in ("behind", "forked")
    return sync_part(
        log.last(kind=OFFICE_LINKED) is not None, progress.last_sync, fault, notice if parted else None
    )


def _port_parts(log: Chain, settings: StationConfig) -> Iterator[PartHealth]:
    """Opens each port and closes it again. Nothing is sent."""
    profiles = load_profiles(settings.profile_folder)
    for config in _wired(log, settings):
        name, where = f"port {config.name}", config.port
        try:
            driver = fit_driver(config, profiles, {})
            connect(driver.port, driver.line).close()
        except SettingError as error:
            yield PartHealth.of(name, "fault", *Text.of(error))
        except OSError as error:
            cause = error.strerror or error
            en = f"{where} cannot be opened ({cause}). Check the cable, your rights and other programs."
            yield PartHealth.of(
                name, "fault", en, f"无法打开 {where}（{cause}）。请检查连线、用户权限及是否被占用。"
            )
        else:
            yield PartHealth.of(name, "ok", f"{where} opens.", f"{where} 可以打开。")


def _wired(log: Chain, settings: StationConfig) -> list[InstrumentConfig]:
    wired = {each.name: each for each in settings.instruments}
    for name, change in {each.subject: each for each in log.entries(kind=(WIRED, UNWIRED, RESTORED))}.items():
        if change.kind == WIRED:
            wired[name] = wired_config(change)
        elif change.kind == UNWIRED:
            wired.pop(name, None)
    return list(wired.values())
