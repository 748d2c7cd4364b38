"""Port names, and the serial and TCP connections behind them. Every failure is an OSError."""

import errno
import os
import re
import socket
import sys
from dataclasses import dataclass
from typing import Literal, Protocol
from urllib.parse import urlsplit

import serial

from firmware_bridge.base.config import LineSettings, SettingError

# A wait for input returns at the first byte, or after this long so that the caller can give up.
WAIT_SLICE_S = 0.02
_CONNECT_TIMEOUT_S = 2.0
_WRITE_TIMEOUT_S = 2.0
_CHUNK_BYTES = 4096


@dataclass(frozen=True)
class Port:
    """Two spellings of one port have the same `identity`."""

    name: str
    kind: Literal["device", "usb", "socket", "tcp"]
    target: str
    tcp_port: int = 0

    @property
    def is_network(self) -> bool:
        return self.kind in ("socket", "tcp")

    @property
    def identity(self) -> tuple[str, str, int]:
        if self.kind == "device" and sys.platform != "win32":
            return self.kind, os.path.realpath(self.target), 0
        return self.kind, self.target.upper(), self.tcp_port


def parse_port(name: str) -> Port:
    name = name.strip()
    scheme, separator, rest = name.partition("://")
    scheme = scheme.lower()
    if name.isprintable():
        if not separator:
            return Port(name, "device", name)
        if scheme == "usb" and rest:
            return Port(name, "usb", rest)
        try:
            url = urlsplit(name)
            host, number = url.hostname, url.port
        except ValueError:
            host, number = None, None
        if host and scheme == "tcp" and number != 0:
            return Port(name, "tcp", host, number or 502)
        if host and scheme == "socket" and number:
            return Port(name, "socket", host, number)
    forms = "COM3, /dev/ttyUSB0, usb://SERIAL, socket://HOST:PORT, tcp://HOST:502"
    raise SettingError(
        "port", f"{name!r} is not a port; write one like {forms}", f"{name!r} 不是有效端口，请参照：{forms}"
    )


class Connection(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, *, wait: bool) -> bytes:
        """What has arrived. With `wait`, blocks up to WAIT_SLICE_S for the first byte."""

    def close(self) -> None: ...


def connect(port: Port, line: LineSettings) -> Connection:
    if port.is_network:
        return _SocketConnection(port.target, port.tcp_port)
    return _SerialConnection(_find_adapter(port.target) if port.kind == "usb" else port.target, line)


def _find_adapter(serial_number: str) -> str:
    """Looked up at every opening, since a replugged adapter comes back under another name."""
    from serial.tools import list_ports

    wanted = serial_number.upper()
    devices = [
        found.device for found in list_ports.comports() if (found.serial_number or "").upper() == wanted
    ]
    if len(devices) != 1:
        raise OSError(errno.ENODEV, f"{len(devices)} USB serial ports have the serial number {serial_number}")
    return devices[0]


class _SerialConnection:
    def __init__(self, device: str, line: LineSettings) -> None:
        if re.fullmatch(r"/dev/(pts/|ttys)\d+", os.path.realpath(device)):
            # A pseudo-terminal carries whole bytes, and refuses parity and 7 data bits.
            line = LineSettings(baud=line.baud)
        try:
            self._serial = serial.Serial(
                device,
                baudrate=line.baud,
                bytesize=line.data_bits,
                parity=line.parity,
                stopbits=line.stop_bits,
                timeout=WAIT_SLICE_S,
                write_timeout=_WRITE_TIMEOUT_S,
                exclusive=True,
            )
            if line.parity != "N":
                self._check_parity()
        except OSError:
            raise
        except Exception as refusal:  # pyserial lets ValueError and termios.error through.
            raise OSError(errno.EINVAL, f"the port refuses {line}: {refusal}") from refusal

    def _check_parity(self) -> None:
        """pyserial sends parity but ignores it on input. Checked, a damaged digit arrives as 00."""
        if sys.platform != "win32":
            import termios

            attributes = termios.tcgetattr(self._serial.fileno())
            attributes[0] = attributes[0] & ~termios.IGNPAR | termios.INPCK
            termios.tcsetattr(self._serial.fileno(), termios.TCSANOW, attributes)

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def read(self, *, wait: bool) -> bytes:
        first = self._serial.read(1) if wait else b""
        waiting = self._serial.in_waiting
        return first + self._serial.read(min(waiting, _CHUNK_BYTES)) if waiting else first

    def close(self) -> None:
        self._serial.close()


class _SocketConnection:
    def __init__(self, host: str, tcp_port: int) -> None:
        try:
            self._socket = socket.create_connection((host, tcp_port), _CONNECT_TIMEOUT_S)
        except UnicodeError as refusal:
            raise OSError(errno.EINVAL, f"{host} is not a host name") from refusal
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        self._socket.settimeout(_WRITE_TIMEOUT_S)
        self._socket.sendall(data)

    def read(self, *, wait: bool) -> bytes:
        self._socket.settimeout(WAIT_SLICE_S if wait else 0)
        try:
            data = self._socket.recv(_CHUNK_BYTES)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionResetError(errno.ECONNRESET, "closed by the other end")
        return data

    def close(self) -> None:
        self._socket.close()
