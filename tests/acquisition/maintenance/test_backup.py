import copy
import shutil
import sqlite3
import threading
from contextlib import closing

import pytest

from acquisition.base.clock import SystemClock
from acquisition.base.errors import StorageError
from acquisition.base.keys import StationKey
from acquisition.log import backup_copy, schema
from acquisition.log.backup import back_up, backups_in
from acquisition.log.entry import SERVICE
from acquisition.log.store import Log
from acquisition.log.verify import verify
from acquisition.maintenance.backup_schedule import BackupSchedule
from acquisition.maintenance.restore import find_backup, restore
from acquisition.sync.archive import Archive
from acquisition.sync.segment import pack, unpack
from calc.messages import InputError
from tests.acquisition.maintenance.folders import change, contents, query, store, write
from tests.awkward_names import URI_MARKS
from tests.in_process import invoke
from tests.waiting import wait_until


@pytest.fixture
def data(tmp_path):
    return tmp_path / f"数据 {URI_MARKS}"


@pytest.fixture
def log(data):
    with Log(data, SystemClock()) as log:
        StationKey(data)
        write(log, 50)
        yield log


def test_a_backup_is_one_commit_and_lets_the_wal_reset_between_batches(log, data, monkeypatch):
    checkpoints = []

    class Meanwhile(threading.Event):
        def wait(self, timeout=None):
            write(log, 3)
            checkpoints.extend(query(data, "PRAGMA wal_checkpoint(TRUNCATE)"))
            return False

    monkeypatch.setattr(backup_copy, "BATCH_ENTRIES", 10)
    made = back_up(data, stop=Meanwhile())
    assert checkpoints == [(0, 0, 0)] * 5
    assert (log.head_seq, query(made.path)) == (65, query(data)[:50])


def test_a_restored_folder_works_and_forks_as_it_was_told(log, data, tmp_path):
    store(log, data, b"scan")
    assert invoke("backup", "--data", data, tmp_path / "stick").exit_code == 0
    write(log, 5)
    new = tmp_path / "new"
    result = invoke("restore", "--data", new, tmp_path / "stick")
    assert result.exit_code == 0
    assert "Restored 51 entries" in result.output
    assert "forks the log" in result.output
    assert all(contents(new / name) == contents(data / name) != {} for name in ("files", "keys"))
    with Log(new, SystemClock()) as restored, Log(tmp_path / "office", SystemClock()) as office:
        write(restored, 1)
        archive = Archive(office)
        archive.enrol(log.station_id, "van", StationKey(data).public_key, SERVICE)
        for each, folder in ((log, data), (restored, new)):
            archive.receive(unpack(pack(each, StationKey(folder), 0, 99).data))
        assert [fork.seq for fork in archive.forks()] == [52]
    assert back_up(tmp_path / "office").manifest.entries == 2 + 56 + 52


def test_restore_refuses_a_used_folder_and_a_damaged_backup(log, data, tmp_path):
    first, second = back_up(data), back_up(data)
    assert (find_backup(data / "backups").path, find_backup(first.path).path) == (second.path, first.path)
    before = contents(first.path)
    with pytest.raises(StorageError, match="not empty"):
        restore(second, first.path)
    assert contents(first.path) == before
    change(first.path / "tankside.db", b'"n":17,', b'"n":71,')
    (second.path / "keys" / "station.key").write_bytes(bytes(32))
    for backup, complaint in ((first, "Entry 18"), (second, "A key")):
        with pytest.raises(StorageError, match=complaint):
            restore(backup, tmp_path / "new")
        assert not any((tmp_path / "new").iterdir())
    Log(tmp_path / "other", SystemClock()).close()
    back_up(tmp_path / "other", data / "backups")
    with pytest.raises(InputError, match="several stations"):
        find_backup(data / "backups")


def test_files_are_copied_once_and_a_rotten_one_never_replaces_a_sound_one(log, data):
    same, rots_there, rots_here = (store(log, data, bytes([n])) for n in range(3))
    back_up(data)
    pool, never_saved = data / "backups" / "files", store(log, data, b"late")
    sound, inode = contents(pool), (pool / same).stat().st_ino
    for path in (pool / rots_there, data / "files" / rots_here, data / "files" / never_saved):
        path.write_bytes(b"rot")
    assert back_up(data).manifest.files_lost == [never_saved]
    assert (contents(pool), (pool / same).stat().st_ino) == (sound, inode)


def test_a_backup_that_is_stopped_or_does_not_verify_leaves_nothing(log, data):
    stop = threading.Event()
    stop.set()
    with pytest.raises(InterruptedError):
        back_up(data, stop=stop)
    log.close()
    change(data / "tankside.db", b'"n":17,', b'"n":71,')
    with pytest.raises(StorageError, match="Entry 18"):
        back_up(data)
    assert {path.name for path in (data / "backups").iterdir()} <= {"backup.lock"}


def test_the_schedule_shows_a_missing_drive_recovers_and_prunes_only_its_own(log, data, tmp_path):
    folder = tmp_path / "drive" / "backups"
    with BackupSchedule(data, folder, every_h=1e-5, keep=2) as schedule:
        wait_until(lambda: schedule.status()[1], "the fault to show")
        assert schedule.status()[0] is None
        by_hand = back_up(data, tmp_path / "by hand")
        shutil.copytree(by_hand.path.parent, tmp_path / "ready" / "backups")
        (tmp_path / "ready").rename(folder.parent)
        wait_until(lambda: any(backup.manifest.number > 4 for backup in backups_in(folder)), "a fifth backup")
    kept = [backup.manifest for backup in backups_in(folder)]
    assert [manifest.reason for manifest in kept] == ["command", "schedule", "schedule"]
    with BackupSchedule(data, folder) as schedule:
        assert schedule.status() == (kept[-1].time, None)


@pytest.fixture
def next_release(log, monkeypatch):
    log.close()
    migrations = copy.deepcopy(schema.migrations)

    @migrations()
    def trial(db):
        db.execute("CREATE TABLE trial (n INTEGER)")
        db.execute("PRAGMA user_version = 2")

    monkeypatch.setattr(schema, "migrations", migrations)
    monkeypatch.setattr(schema, "FORMAT_VERSION", 2)


def test_a_migration_waits_for_its_backup_which_the_old_release_can_use(
    next_release, data, tmp_path, monkeypatch
):
    (data / "backups").write_text("in the way")
    with pytest.raises(StorageError, match="no backup was made"):
        Log(data, SystemClock())
    assert query(data, "PRAGMA user_version") == [(1,)]
    (data / "backups").unlink()
    for _ in range(2):
        Log(data, SystemClock()).close()
    (backup,) = backups_in(data / "backups")
    assert [query(folder, "PRAGMA user_version") for folder in (backup.path, data)] == [[(1,)], [(2,)]]
    monkeypatch.undo()
    before = contents(data)
    with pytest.raises(StorageError, match="newer"):
        Log(data, SystemClock())
    assert contents(data) == before
    restore(backup, tmp_path / "back")
    with Log(tmp_path / "back", SystemClock()) as log:
        assert (log.head_seq, verify(tmp_path / "back").faults) == (50, [])


def test_a_newer_database_left_by_a_crash_keeps_its_wal(log, data, tmp_path):
    with closing(sqlite3.connect(data / "tankside.db")) as connection:
        connection.execute("PRAGMA user_version = 2")
    crashed = shutil.copytree(data, tmp_path / "crashed")
    paths = (crashed / "tankside.db", crashed / "tankside.db-wal")
    before = [path.read_bytes() for path in paths]
    with pytest.raises(StorageError, match="newer"):
        Log(crashed, SystemClock())
    with pytest.raises(StorageError, match="newer"):
        invoke("salvage", "--data", crashed, tmp_path / "out")
    assert [path.read_bytes() for path in paths] == before
