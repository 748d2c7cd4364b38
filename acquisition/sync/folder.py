"""A data folder opened for its link alone, with no instrument or job."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import Timeout

from acquisition.blobs import Blobs
from acquisition.clock import SystemClock
from acquisition.errors import StorageError
from acquisition.log.store import Log
from acquisition.sync.keys import StationKey
from acquisition.sync.link import Link


@contextmanager
def link_in(data_dir: Path) -> Iterator[Link]:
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
        yield Link(data_dir, log, StationKey(data_dir), Blobs(data_dir / "files", log))
