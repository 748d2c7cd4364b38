"""One field station: its log, its instruments and the work done with them."""

from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from acquisition.base.clock import Clock
from acquisition.batches.batches import Batches
from acquisition.batches.papers import BatchPapers
from acquisition.certificates.certificates import Certificates
from acquisition.certificates.statuses import JobList
from acquisition.instruments.instruments import Instruments
from acquisition.instruments.register import Register
from acquisition.instruments.station_config import StationConfig
from acquisition.instruments.wiring import Wiring
from acquisition.jobs.jobs import Jobs
from acquisition.jobs.procedure import Resources
from acquisition.jobs.pushes import Pushes
from acquisition.jobs.tank_source import TankSource
from acquisition.kinds.registry import kind_named, procedure_for
from acquisition.kinds.ship_tank_geometric.member_list import MemberList
from acquisition.log.store import Log
from acquisition.maintenance.maintenance import Maintenance
from acquisition.readings.measurements import Measurements
from acquisition.readings.readings import Readings
from acquisition.readings.voids import Voids
from acquisition.scans.scans import Scans
from acquisition.sync.held_jobs import HeldJobs
from acquisition.sync.office_sync import OfficeSync
from acquisition.sync.peer import Peer
from acquisition.timekeeping.guard import ClockGuard
from acquisition.vessels.gaugings import Gaugings
from acquisition.vessels.level import Levels
from acquisition.vessels.library import Tanks


class Station(Peer):
    """Holds the data folder from construction, and polls from entering until leaving."""

    def __init__(self, data_dir: Path, config: StationConfig, clock: Clock) -> None:
        log = Log(data_dir, clock)
        try:
            super().__init__(data_dir, log)
            self.clock = ClockGuard(self.log)
            self.log.before_write = self.clock.check
            self.register = Register(self.log)
            self.members = MemberList(self.log)
            self.voids = Voids(self.log)
            self.readings = Readings(self.log, self.register, partial(Instruments, config))
            self.instruments = self.readings.instruments
            self.wiring = Wiring(self.log, self.instruments, config)
            self.measurements = Measurements(self.log, self.readings)
            self.tanks = Tanks(self.log, self.blobs, self.voids, kind_named)
            levels = Levels(self.log, self.register, self.measurements)
            self.gaugings = Gaugings(self.log, self.tanks, levels, self.voids)
            resources = Resources(self.blobs, self.tanks, procedure_for)
            self.jobs = Jobs(self.log, self.register, self.readings, self.voids, resources)
            self.tanks.source_jobs = TankSource(self.log, self.register, self.jobs)
            self.scans = Scans(self.jobs, self.blobs)
            self.pushes = Pushes(self.log, self.readings, self.measurements, self.jobs)
            self.instruments.on_push = self.pushes.take
            held_jobs = HeldJobs(self.log, self.archive, self.blobs)
            self.jobs.held = held_jobs.get
            self.certificates = Certificates(
                self.log, self.blobs, self.archive.chains, held_jobs.require_unforked
            )
            self.certificates.clock_fault = self.clock.fault
            self.jobs.while_unissued = self.certificates.while_unissued
            self.job_list = JobList(self.log, self.jobs, self.certificates)
            self.batches = Batches(
                self.log, self.blobs, self.voids, self.jobs, self.certificates, self.archive.chains
            )
            self.batch_papers = BatchPapers(self.log, self.blobs, self.jobs, self.certificates, self.batches)
            self.sync = OfficeSync(data_dir, self.log, self.key, self.blobs)
            self.sync.exchange.on_time = self.clock.hear_office
            self.maintenance = Maintenance(data_dir, self.log, self.instruments, self.sync)
            self.maintenance.clock_fault = self.clock.fault
        except BaseException:
            log.close()
            raise

    def __enter__(self) -> Self:
        self.maintenance.start()
        self.instruments.start()
        self.sync.start()
        return self

    def __exit__(self, *_: object) -> None:
        # Closed from the right. Whichever fails, the log still stores what is waiting.
        with ExitStack() as stack:
            for part in (self.log, self.pushes, self.instruments, self.sync, self.scans, self.maintenance):
                stack.callback(part.close)
