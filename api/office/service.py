"""The office, put together and served."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from starlette.middleware import Middleware

from acquisition.office.desk import Office
from acquisition.station import Station
from api.office import bundle_routes, desk_routes, sync_routes, user_routes
from api.office.gate import Gate
from api.server import running_service
from api.tls import Tls

ROUTERS = (sync_routes.router, user_routes.router, desk_routes.router, bundle_routes.router)


@contextmanager
def running_office(station: Station, listener: int | socket.socket, tls: Tls) -> Iterator[str]:
    """Yields the base URL."""
    office = Office(station, tls.sha256)
    with running_service(station, listener, ROUTERS, tls=tls, gate=Middleware(Gate, office=office)) as url:
        # Stations can sync and people log in while the catalogue is read.
        reading = threading.Thread(target=office.catalogue.catch_up, name="catalogue", daemon=True)
        reading.start()
        yield url
        reading.join()
