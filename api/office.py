"""The office, put together and served."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from starlette.middleware import Middleware

from acquisition.office.office import Office
from acquisition.station import Station
from api.auth.gate import Gate
from api.http.tls import Tls
from api.routes.office import bundles, jobs, sync, users
from api.server import running_service

ROUTERS = (sync.router, users.router, jobs.router, bundles.router)


@contextmanager
def running_office(station: Station, listener: int | socket.socket, tls: Tls) -> Iterator[str]:
    """Yields the base URL."""
    office = Office(station, tls.sha256)
    with running_service(station, listener, ROUTERS, tls=tls, gate=Middleware(Gate, known=office)) as url:
        # Stations can sync and people log in while the catalogue is read.
        reading = threading.Thread(target=office.catalogue.catch_up, name="catalogue", daemon=True)
        reading.start()
        yield url
        reading.join()
