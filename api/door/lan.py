"""The second listener, which tablets reach over TLS."""

import socket
from ipaddress import ip_address
from typing import NamedTuple

from api.tls import Tls

EVERY_ADDRESS = "0.0.0.0"


class Lan(NamedTuple):
    listener: socket.socket
    tls: Tls

    def urls(self) -> list[str]:
        """Looked up each time: the hotspot is often switched on after the service."""
        host, port = self.listener.getsockname()
        return [f"https://{each}:{port}" for each in (_own_addresses() if host == EVERY_ADDRESS else [host])]


def _own_addresses() -> list[str]:
    import psutil

    links = psutil.net_if_stats()
    found = {
        ip_address(address.address)
        for name, addresses in psutil.net_if_addrs().items()
        for address in addresses
        if address.family == socket.AF_INET and (name not in links or links[name].isup)
    }
    # Hotspots and small routers hand out 192.168.x.x, so that is the likeliest to reach a tablet.
    usable = [str(each) for each in found if not each.is_loopback]
    return sorted(usable, key=lambda each: (not each.startswith("192.168."), each))
