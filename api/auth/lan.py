"""The second listener, which tablets reach over TLS."""

import socket
import sys
from contextlib import suppress
from typing import NamedTuple

from api.http.tls import Tls

EVERY_ADDRESS = "0.0.0.0"
_SIOCGIFADDR = 0x8915


class Lan(NamedTuple):
    listener: socket.socket
    tls: Tls

    def urls(self) -> list[str]:
        """Looked up each time: the hotspot is often switched on after the service."""
        host, port = self.listener.getsockname()
        return [
            f"https://{each}:{port}"
            for each in (likeliest_first(own_addresses()) if host == EVERY_ADDRESS else [host])
        ]


def likeliest_first(addresses: list[str]) -> list[str]:
    """Hotspots and small routers hand out 192.168.x.x, and no tablet reaches loopback."""
    usable = {each for each in addresses if not each.startswith("127.")}
    return sorted(usable, key=lambda each: (not each.startswith("192.168."), each))


def own_addresses() -> list[str]:
    found: list[str] = []
    if sys.platform == "linux":
        # Here the host's name often leads to loopback alone, so each interface is asked.
        import fcntl

        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
            for _, name in socket.if_nameindex():
                with suppress(OSError):  # It has no address.
                    answer = fcntl.ioctl(handle, _SIOCGIFADDR, name.encode().ljust(40, b"\0"))
                    found.append(socket.inet_ntoa(answer[20:24]))
    else:
        with suppress(OSError):
            found = socket.gethostbyname_ex(socket.gethostname())[2]
    return found
