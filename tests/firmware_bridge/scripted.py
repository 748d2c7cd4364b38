"""A device on a real pty or socket that does exactly what a test tells it. It shares no code with drivers."""

import os
import select
import socket
import struct
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, suppress

import pytest

from firmware_bridge.base.config import InstrumentConfig
from firmware_bridge.catalog import make_driver
from firmware_bridge.transport.link import Link

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
HANG_UP = object()


def rtu(body):
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return body + crc.to_bytes(2, "little")


def rtu_reply(request, registers):
    """What a sound device with these registers, by address, answers to an RTU read."""
    unit, function, start, count = struct.unpack(">BBHH", request[:6])
    if any(address not in registers for address in range(start, start + count)):
        return rtu(bytes((unit, function | 0x80, 2)))
    words = [registers[address] for address in range(start, start + count)]
    return rtu(struct.pack(f">BBB{count}H", unit, function, 2 * count, *words))


@contextmanager
def scripted_port(answer, transport="socket", request_bytes=8):
    """Yields the port's name. `answer(request)` gives the pieces to write, or HANG_UP."""
    stop = threading.Event()

    def converse(end, read, write):
        pending = b""
        while not stop.is_set():
            if not select.select([end], [], [], 0.02)[0]:
                continue
            if not (chunk := read(512)):
                return
            pending += chunk
            while len(pending) >= request_bytes:
                request, pending = pending[:request_bytes], pending[request_bytes:]
                for index, piece in enumerate(answer(request)):
                    if piece is HANG_UP:
                        return
                    time.sleep(0.002 if index else 0)  # Real time: a device that answers in pieces.
                    write(piece)

    def serve(server):
        while not stop.is_set():
            if select.select([server], [], [], 0.02)[0]:
                with server.accept()[0] as client, suppress(ConnectionError):
                    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    converse(client, client.recv, client.sendall)

    with ExitStack() as resources:
        if transport == "pty":
            import tty

            ours, theirs = os.openpty()
            resources.callback(os.close, ours)
            resources.callback(os.close, theirs)
            tty.setraw(theirs)
            name = os.ttyname(theirs)
            ends = (ours, lambda size: os.read(ours, size), lambda data: os.write(ours, data))
            thread = threading.Thread(target=converse, args=ends)
        else:
            server = resources.enter_context(socket.create_server(("127.0.0.1", 0)))
            name = f"{transport}://127.0.0.1:{server.getsockname()[1]}"
            thread = threading.Thread(target=serve, args=(server,))
        thread.start()
        resources.callback(thread.join)
        resources.callback(stop.set)
        yield name


@contextmanager
def reader(driver, port, profiles=None, timeout_s=10, **settings):
    """Yields a function that takes one sample."""
    config = InstrumentConfig(name="x", driver=driver, port=port, timeout_s=timeout_s, **settings)
    made = make_driver(config, profiles or {})
    link = Link(made.port, made.line)
    try:
        yield lambda: made.read(link)
    finally:
        link.close()


def first_good(read):
    """A short timeout can pass on a busy machine; that is allowed, and a wrong value is not."""
    for _ in range(30):
        if (sample := read()).cause is None:
            return sample
    pytest.fail(f"never recovered: {sample.cause}")


@contextmanager
def answering(request, pieces):
    with scripted_port(lambda heard: pieces if heard == request else [], request_bytes=len(request)) as port:
        yield port


def assert_true(sample, truth, **tolerance):
    assert sample.cause is None
    assert {name: sample.values[name] for name in truth} == pytest.approx(truth, **tolerance)
