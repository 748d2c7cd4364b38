"""Serves a station over HTTP on this machine's loopback address, and over HTTPS to others."""

import asyncio
import errno
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import uvicorn
from fastapi import APIRouter, FastAPI
from starlette.middleware import Middleware

from acquisition.station import Station
from api.app import create_app
from api.auth.gate import Gate
from api.auth.lan import Lan
from api.http.memory import brief_collections
from api.http.tls import Tls
from calc.messages import InputError

HOST = "127.0.0.1"
SHUTDOWN_GRACE_S = 3


def listen(port: int, host: str = HOST, option: str = "--port") -> socket.socket:
    """Takes the port; 0 takes any free one. Done first, a busy port leaves the data folder untouched."""
    try:
        listener = socket.create_server((host, port))
    except (OSError, OverflowError) as error:
        # create_server passes on the number of a failed name look-up, which is negative or above 11000.
        number = getattr(error, "errno", None) or 0
        if number == errno.EADDRNOTAVAIL or not 0 <= number < 11000:
            raise InputError(
                host,
                "is not an IPv4 address of this machine; give one that is, or 0.0.0.0 for all",
                "不是本机的 IPv4 地址，请改用本机地址，或用 0.0.0.0 表示全部地址",
            ) from error
        raise InputError(
            option,
            f"port {port} is in use or not allowed; stop what uses it, or choose another",
            f"端口 {port} 已被占用或不允许使用，请停止占用它的程序或另选端口",
        ) from error
    # Connections inherit this. Without it a small event can wait 40 ms for the last one's ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


@contextmanager
def running_service(
    station: Station,
    port: int | socket.socket,
    extra_routers: Sequence[APIRouter] = (),
    middleware: Sequence[Middleware] = (),
    tls: Tls | None = None,
    gate: Middleware | None = None,
    lan: Lan | None = None,
) -> Iterator[str]:
    """Serves from a background thread, on a port or on what `listen` gave. Yields the base URL.

    `gate` takes the place of a station's, which knows this PC and its paired tablets.
    """
    with listen(port) if isinstance(port, int) else port as listener:
        host, port_number = listener.getsockname()
        app = create_app(station, extra_routers)
        app.state.lan = lan
        gate = gate or Middleware(Gate, known=app.state.tablets)
        app.user_middleware = [gate, *app.user_middleware, *middleware]
        servers = {_server(app, tls): listener}
        if lan:
            servers[_server(app, lan.tls)] = lan.listener
        thread = threading.Thread(target=_run, args=(servers,), name="http", daemon=True)
        thread.start()
        try:
            while not all(server.started for server in servers):
                if not thread.is_alive():
                    raise RuntimeError("the HTTP server did not start")
                time.sleep(0.005)
            with brief_collections():
                yield f"{'https' if tls else 'http'}://{host}:{port_number}"
        finally:
            app.state.stopping.set()
            for server in servers:
                server.should_exit = True
            thread.join()


def _server(app: FastAPI, tls: Tls | None) -> uvicorn.Server:
    return uvicorn.Server(
        uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            # The gate trusts the scheme and the peer's address, so no header may set them.
            proxy_headers=False,
            timeout_graceful_shutdown=SHUTDOWN_GRACE_S,
            ssl_certfile=tls.cert_path if tls else None,
            ssl_keyfile=tls.key_path if tls else None,
        )
    )


def _run(servers: dict[uvicorn.Server, socket.socket]) -> None:
    """One event loop for all listeners, since the routes keep state that only its thread may touch."""

    async def serve_all() -> None:
        await asyncio.gather(*(server.serve([listener]) for server, listener in servers.items()))

    with asyncio.Runner(loop_factory=next(iter(servers)).config.get_loop_factory()) as runner:
        runner.run(serve_all())
