"""Tells systemd that the service is ready, alive or stopping (sd_notify). Elsewhere it does nothing."""

import os
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress

_LOOK_EVERY_S = 0.1


def run_until(stop_asked: Callable[[], bool], alive: Callable[[], bool]) -> None:
    """Once `alive` is false the watchdog goes unfed, and systemd restarts the service."""
    timeout_us = os.environ.get("WATCHDOG_USEC", "")
    # A third of the timeout, so that one late message is forgiven.
    every_s = int(timeout_us) / 3e6 if timeout_us.isdecimal() else None
    due_s = 0.0
    _notify("READY=1")
    while not stop_asked():
        if every_s and time.monotonic() >= due_s and alive():
            _notify("WATCHDOG=1")
            due_s = time.monotonic() + every_s
        time.sleep(_LOOK_EVERY_S)
    _notify("STOPPING=1")


def _notify(message: str) -> None:
    if sys.platform != "win32" and (address := os.environ.get("NOTIFY_SOCKET")):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.settimeout(1)
            sender.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)
