"""Which ports a request may name. station.toml, which only this PC's user can write, may name any."""

import os
import re
from collections.abc import Hashable
from dataclasses import dataclass

from acquisition.base.errors import UntrustedError
from calc.messages import InputError, Text
from firmware_bridge.base.config import SettingError
from firmware_bridge.transport.ports import parse_port

_UNLISTED_SERIAL = re.compile(r"/dev/pts/[0-9]+|/dev/ttys[0-9]+|(?i:COM)[0-9]{1,3}")
_STABLE_LINK = re.compile(r"/dev/serial/by-(id|path)/[^/]+")


@dataclass(frozen=True)
class SerialPort:
    """`usb_port` names the same adapter in a way that survives replugging."""

    port: str
    description: str
    usb_port: str | None


def serial_ports() -> list[SerialPort]:
    from serial.tools import list_ports

    listed = sorted(list_ports.comports())
    numbers = [(found.serial_number or "").upper() for found in listed]
    return [
        SerialPort(
            found.device,
            "" if found.description == "n/a" else found.description,
            # Cloned adapters, and the ports of one multi-port adapter, share a number.
            f"usb://{found.serial_number}" if number and numbers.count(number) == 1 else None,
        )
        for found, number in zip(listed, numbers, strict=True)
    ]


def device_identity(name: str) -> Hashable:
    """Equal for all names that lead to one line at this moment, an adapter's usb:// name among them."""
    port = parse_port(name)
    if port.is_network:
        return port.target.lower().replace("localhost", "127.0.0.1"), port.tcp_port
    if port.kind == "usb":
        for found in serial_ports():
            if (found.usb_port or "").upper() == port.name.upper():
                return parse_port(found.port).identity
    return port.identity


def require_allowed_port(name: str, *, from_this_pc: bool) -> None:
    try:
        port = parse_port(name)
    except SettingError as error:
        raise InputError(error.field, *Text.of(error)) from None
    if not from_this_pc:
        raise UntrustedError(
            "port",
            "can be set only on the station's own PC; open this page there",
            "端口只能在本站电脑上设置，请在该电脑上打开本页",
        )
    if port.kind != "device" or _UNLISTED_SERIAL.fullmatch(port.target):
        return
    listed = [found.port for found in serial_ports()]
    device = os.path.realpath(port.target) if _STABLE_LINK.fullmatch(port.target) else port.target
    if device not in listed:
        raise InputError(
            "port",
            f"{name!r} is not a serial port of this PC (it has {', '.join(listed) or 'none'}); "
            "plug the adapter in and choose its port",
            f"{name!r} 不是本机的串口（现有：{'、'.join(listed) or '无'}），请插好转换器后选择其端口",
        )
