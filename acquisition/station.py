"""One field station: its log, its instruments and the work done with them."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from acquisition.blobs import Blobs
from acquisition.care.caretaker import Caretaker
from acquisition.clock import Clock
from acquisition.instruments import Instruments
from acquisition.issuing.paperwork import Paperwork
from acquisition.jobs.desk import Jobs
from acquisition.jobs.shelf import Shelf
from acquisition.log.store import Log
from acquisition.measurements import Measurements
from acquisition.pushes import Pushes
from acquisition.readings import Readings
from acquisition.register import Register
from acquisition.scans.desk import Scans
from acquisition.station_config import StationConfig
from acquisition.sync.archive import Archive
from acquisition.sync.held_jobs import HeldJobs
from acquisition.sync.keys import StationKey
from acquisition.sync.link import Link
from acquisition.tanks.gaugings import Gaugings
from acquisition.tanks.level import Levels
from acquisition.tanks.library import Tanks
from acquisition.voids import Voids
from acquisition.wiring import Wiring


class Station:
    """Holds the data folder from construction, and polls from entering until leaving."""

    def __init__(self, data_dir: Path, config: StationConfig, clock: Clock) -> None:
        self.data_dir = data_dir
        self.log = Log(data_dir, clock)
        try:
            self.register = Register(self.log)
            self.voids = Voids(self.log)
            self.readings = Readings(self.log, self.register, partial(Instruments, config))
            self.instruments = self.readings.instruments
            self.wiring = Wiring(self.log, self.instruments, config)
            self.measurements = Measurements(self.log, self.readings)
            self.blobs = Blobs(data_dir / "files", self.log)
            self.tanks = Tanks(self.log, self.blobs, self.voids)
            levels = Levels(self.log, self.register, self.measurements)
            self.gaugings = Gaugings(self.log, self.tanks, levels, self.voids)
            shelf = Shelf(self.blobs, self.tanks)
            self.jobs = Jobs(self.log, self.register, self.readings, self.voids, shelf)
            self.scans = Scans(self.jobs, self.blobs)
            self.pushes = Pushes(self.log, self.readings, self.measurements, self.jobs)
            self.instruments.on_push = self.pushes.take
            self.key = StationKey(data_dir)
            self.archive = Archive(self.log)
            held_jobs = HeldJobs(self.log, self.archive, self.blobs)
            self.jobs.held = held_jobs.get
            self.paperwork = Paperwork(self.log, self.blobs, self.archive.chains, held_jobs.require_unforked)
            self.link = Link(data_dir, self.log, self.key, self.blobs)
            self.care = Caretaker(data_dir, self.log, self.instruments, self.link)
        except BaseException:
            self.log.close()
            raise

    def __enter__(self) -> Self:
        self.care.start()
        self.instruments.start()
        self.link.start()
        return self

    def __exit__(self, *_: object) -> None:
        # Closed from the right. Whichever fails, the log still stores what is waiting.
        with ExitStack() as stack:
            for part in (self.log, self.pushes, self.instruments, self.link, self.scans, self.care):
                stack.callback(part.close)
