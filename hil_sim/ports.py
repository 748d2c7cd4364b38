"""Real ports, a pseudo-terminal or a loopback socket, with simulated devices behind them."""

import os
import selectors
import socket
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import Literal, Self

from hil_sim.faults.line import Faults
from hil_sim.wire.device import Device, Line, Listener
from hil_sim.wire.modbus import TcpGateway

Transport = Literal["auto", "pty", "socket", "modbus-tcp"]
HAS_PTYS = sys.platform != "win32"
_CHUNK_BYTES = 512


class SimPort:
    """One bus, served by one thread while the context is open. Every device hears every byte.

    `on_reply` is called on that thread with each reply, right after its last byte is written.
    """

    address: str

    def __init__(
        self,
        devices: Sequence[Device],
        baud: int = 9600,
        transport: Transport = "auto",
        on_reply: Callable[[bytes], object] | None = None,
        faults: Faults | None = None,
    ) -> None:
        if transport == "auto":
            transport = "pty" if HAS_PTYS else "socket"
        openers: dict[str, Callable[[], str]] = {
            "pty": self._open_pty,
            "socket": partial(self._open_server, "socket"),
            "modbus-tcp": partial(self._open_server, "tcp"),
        }
        self._open = openers[transport]
        behind_gateway = transport == "modbus-tcp"
        self._devices: Sequence[Device] = [TcpGateway(devices)] if behind_gateway else devices
        if faults:
            self._devices = [faults.wrap(device) for device in self._devices]
        self._stopping = threading.Event()
        self._line = Line(baud, TcpGateway.ENVELOPE_BYTES if behind_gateway else 0)
        self._on_reply = on_reply

    def __enter__(self) -> Self:
        with ExitStack() as self._resources:
            self._selector = self._resources.enter_context(selectors.DefaultSelector())
            self._stopping.clear()
            self._clients: set[socket.socket] = set()
            self._stop_sender, stop_receiver = map(self._resources.enter_context, socket.socketpair())
            self._selector.register(stop_receiver, selectors.EVENT_READ)
            self.address = self._open()
            self._thread = threading.Thread(target=self._serve, name=f"sim {self.address}", daemon=True)
            self._thread.start()
            self._resources = self._resources.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._stop_sender.send(b"x")
        self._thread.join()
        for client in self._clients:
            client.close()
        self._resources.close()

    def _serve(self) -> None:
        while True:
            for key, _ in self._selector.select():
                if key.data is None:
                    return
                key.data()

    def _open_pty(self) -> str:
        if sys.platform == "win32":
            raise OSError('this system has no pseudo-terminals: use transport="socket"')
        import tty

        # Holding the client's end open too keeps the pty alive between clients.
        our_end, client_end = os.openpty()
        self._resources.callback(os.close, our_end)
        self._resources.callback(os.close, client_end)
        tty.setraw(client_end)
        os.set_blocking(our_end, False)
        self._selector.register(
            our_end, selectors.EVENT_READ, partial(self._read_pty, our_end, self._listeners())
        )
        return os.ttyname(client_end)

    def _read_pty(self, descriptor: int, listeners: list[Listener]) -> None:
        try:
            chunk = os.read(descriptor, _CHUNK_BYTES)
        except BlockingIOError:  # the client flushed its output first
            return
        self._answer(chunk, listeners, partial(os.write, descriptor))

    def _open_server(self, scheme: str) -> str:
        server = self._resources.enter_context(socket.create_server(("127.0.0.1", 0)))
        server.setblocking(False)
        self._selector.register(server, selectors.EVENT_READ, partial(self._accept, server))
        return f"{scheme}://127.0.0.1:{server.getsockname()[1]}"

    def _accept(self, server: socket.socket) -> None:
        with suppress(BlockingIOError, ConnectionError):  # the client has already gone
            client, _ = server.accept()
            self._clients.add(client)
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._selector.register(
                client, selectors.EVENT_READ, partial(self._read_socket, client, self._listeners())
            )

    def _read_socket(self, client: socket.socket, listeners: list[Listener]) -> None:
        try:
            chunk = client.recv(_CHUNK_BYTES)
        except ConnectionError:
            chunk = b""
        if not chunk or not self._answer(chunk, listeners, client.send):
            self._selector.unregister(client)
            self._clients.remove(client)
            client.close()

    def _listeners(self) -> list[Listener]:
        return [device.listen() for device in self._devices]

    def _answer(self, chunk: bytes, listeners: list[Listener], write: Callable[[bytes], int]) -> bool:
        """False if the device hangs up."""
        self._line.carry_request(len(chunk), time.perf_counter())
        for reply in [reply for hear in listeners for reply in hear(chunk)]:
            # One sleep to a deadline: no error builds up byte by byte, and an idle port costs nothing.
            if self._stopping.wait(max(self._line.carry_reply(reply) - time.perf_counter(), 0.0)):
                break
            try:
                write(reply.frame)
            except (BlockingIOError, ConnectionError):  # as on a wire, a reply nobody takes is lost
                continue
            if self._on_reply:
                self._on_reply(reply.frame)
            if reply.hangs_up:
                return False
        return True
