"""A bad link on loopback: it relays TCP to one port, counts the bytes, and breaks when told."""

import math
import socket
import threading
from contextlib import suppress


class Proxy:
    """`per_connection_bytes` cuts every connection once that many have passed, in both directions
    together.
    """

    def __init__(self, url):
        self._target = ("127.0.0.1", int(url.rpartition(":")[2]))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"https://127.0.0.1:{self._listener.getsockname()[1]}"
        self.passed_bytes, self.per_connection_bytes = 0, math.inf
        self._alarm_bytes, self._cuts, self._alarm = math.inf, False, threading.Event()
        self._lock = threading.Lock()
        self._closing = False
        self._thread = threading.Thread(target=self._accept, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self._closing = True
        socket.create_connection(self._listener.getsockname()).close()
        self._thread.join()
        self._listener.close()

    def after(self, more_bytes, cut):
        """An event that is set when so many more have passed."""
        with self._lock:
            self._alarm_bytes, self._cuts, self._alarm = (
                self.passed_bytes + more_bytes,
                cut,
                threading.Event(),
            )
            return self._alarm

    def _accept(self):
        while (near := self._listener.accept()[0]) and not self._closing:
            threading.Thread(target=self._serve, args=(near,), daemon=True).start()
        near.close()

    def _serve(self, near):
        with near, suppress(OSError), socket.create_connection(self._target) as far:
            left_bytes = [self.per_connection_bytes]
            for end in (near, far):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            back = threading.Thread(target=self._relay, args=(far, near, left_bytes), daemon=True)
            back.start()
            self._relay(near, far, left_bytes)
            back.join()

    def _relay(self, source, sink, left_bytes):
        with suppress(OSError):
            while data := source.recv(16384):
                with self._lock:
                    if self.passed_bytes + len(data) >= self._alarm_bytes:
                        if self._cuts:
                            left_bytes[0] = self._alarm_bytes - self.passed_bytes
                        self._alarm_bytes = math.inf
                        self._alarm.set()
                    data = data[: min(len(data), left_bytes[0])]
                    left_bytes[0] -= len(data)
                    self.passed_bytes += len(data)
                sink.sendall(data)
                if not left_bytes[0]:
                    break
        for end in (source, sink):
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
