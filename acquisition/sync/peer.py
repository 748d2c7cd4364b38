"""One end of a sync, over the network or by a stick."""

from pathlib import Path

from acquisition.base.keys import StationKey
from acquisition.log.blobs import Blobs
from acquisition.log.store import Log
from acquisition.sync.archive import Archive


class Peer:
    """What a data folder brings to a sync. A station is one, and so is a folder opened for an import."""

    def __init__(self, data_dir: Path, log: Log) -> None:
        self.data_dir, self.log = data_dir, log
        self.key = StationKey(data_dir)
        self.blobs = Blobs(data_dir / "files", log)
        self.archive = Archive(log)
