"""Serves a station over HTTP on this machine's loopback address."""

import gc
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import uvicorn
from fastapi import APIRouter
from starlette.middleware import Middleware

from acquisition.station import Station
from api.app import create_app
from calc.messages import InputError

HOST = "127.0.0.1"
SHUTDOWN_GRACE_S = 3


def listen(port: int) -> socket.socket:
    """Takes the port; 0 takes any free one. Done first, a busy port leaves the data folder untouched."""
    try:
        listener = socket.create_server((HOST, port))
    except (OSError, OverflowError) as error:
        raise InputError(
            "--port",
            f"port {port} is in use or not allowed; stop what uses it, or choose another",
            f"端口 {port} 已被占用或不允许使用，请停止占用它的程序或另选端口",
        ) from error
    # Connections inherit this. Without it a small event can wait 40 ms for the last one's ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def brief_collections() -> Iterator[None]:
    """Keeps the garbage collector off the imported modules and off readings on their way to the disk.

    Left alone it stalls the stream for tens of ms at a time, and takes a fifth of the log's time.
    """
    thresholds = gc.get_threshold()
    gc.freeze()
    gc.set_threshold(100_000, 1, 1)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        gc.unfreeze()


@contextmanager
def running_service(
    station: Station,
    port: int | socket.socket,
    extra_routers: Sequence[APIRouter] = (),
    middleware: Sequence[Middleware] = (),
) -> Iterator[str]:
    """Serves from a background thread, on a port or on what `listen` gave. Yields the base URL."""
    with listen(port) if isinstance(port, int) else port as listener:
        url = f"http://{HOST}:{listener.getsockname()[1]}"
        app = create_app(station, extra_routers)
        app.user_middleware += middleware
        server = uvicorn.Server(
            uvicorn.Config(
                app,
                log_config=None,
                access_log=False,
                lifespan="off",
                ws="none",
                proxy_headers=False,
                timeout_graceful_shutdown=SHUTDOWN_GRACE_S,
            )
        )
        thread = threading.Thread(target=server.run, args=([listener],), name="http", daemon=True)
        thread.start()
        try:
            while not server.started:
                if not thread.is_alive():
                    raise RuntimeError("the HTTP server did not start")
                time.sleep(0.005)
            with brief_collections():
                yield url
        finally:
            app.state.stopping.set()
            server.should_exit = True
            thread.join()
