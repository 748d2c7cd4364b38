"""A USB adapter that is pulled out and comes back under another name."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from hil_sim.faults.line import Faults
from hil_sim.ports import SimPort
from hil_sim.wire.device import Device


class Cable:
    """`by_id` follows the adapter as a link in /dev/serial/by-id does. It needs pseudo-terminals."""

    def __init__(
        self, devices: Sequence[Device], by_id: Path, baud: int = 9600, faults: Faults | None = None
    ) -> None:
        self.by_id = by_id
        self.address: str | None = None
        self._new_port = partial(SimPort, devices, baud, "pty", faults=faults)
        self._plugged = ExitStack()
        self._next: tuple[str, ExitStack] | None = None

    def __enter__(self) -> Self:
        self.plug()
        return self

    def __exit__(self, *_: object) -> None:
        self._plugged.close()
        if self._next:
            self._next[1].close()

    def plug(self) -> None:
        if self.address is None:
            address, self._plugged = self._next or self._open()
            self._next = None
            self.by_id.symlink_to(address)
            self._plugged.callback(os.unlink, self.by_id)
            self.address = address

    def pull(self) -> None:
        if self.address is not None:
            # Opened while the old name is still taken, the next port is sure to get another.
            self._next, self.address = self._open(), None
            self._plugged.close()

    def _open(self) -> tuple[str, ExitStack]:
        resources = ExitStack()
        return resources.enter_context(self._new_port()).address, resources
