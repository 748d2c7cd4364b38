"""A data folder opened for a sync alone, with no instrument or job."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import Timeout

from acquisition.base.clock import SystemClock
from acquisition.base.errors import StorageError
from acquisition.log.store import Log
from acquisition.sync.office_sync import OfficeSync
from acquisition.sync.peer import Peer


@contextmanager
def office_sync_in(data_dir: Path) -> Iterator[OfficeSync]:
    try:
        log = Log(data_dir, SystemClock())
    except StorageError as error:
        if not isinstance(error.__context__, Timeout):
            raise
        raise StorageError(
            str(data_dir),
            "is in use by a running Tankside, which syncs by itself. Enrol or sync now on its Sync page, "
            "or stop it and run this again",
            "正被运行中的 Tankside 使用，它会自动同步。请在其“同步”页面注册或立即同步，或将其停止后重试",
        ) from None
    with log:
        peer = Peer(data_dir, log)
        yield OfficeSync(data_dir, log, peer.key, peer.blobs)
