"""An office: a station with no instruments, and what it has besides."""

from acquisition.office.catalogue import Catalogue
from acquisition.people.sessions import Sessions
from acquisition.people.users import Users
from acquisition.station import Station


class Office:
    def __init__(self, station: Station, tls_sha256: str) -> None:
        self.station, self.tls_sha256 = station, tls_sha256
        self.users = Users(station.data_dir, station.log)
        self.sessions = Sessions(self.users, station.log.clock)
        self.catalogue = Catalogue(station.log, station.jobs.is_complete, station.jobs.verdict)
