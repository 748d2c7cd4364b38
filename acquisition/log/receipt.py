"""The answer to a write that is on its way to the disk."""

import threading

from acquisition.base.errors import StorageError
from acquisition.log.entry import Entry


class Receipt:
    """Knows whether anyone waits for it: if so a failure is theirs to hear, if not it is retried.

    A Future would do, but its condition variable costs more than hashing the entry.
    """

    __slots__ = ("_outcome", "_unsettled", "awaited")

    def __init__(self) -> None:
        self.awaited = False
        self._outcome: list[Entry] | StorageError | None = None
        self._unsettled = threading.Lock()
        self._unsettled.acquire()

    def settle(self, outcome: list[Entry] | StorageError) -> None:
        self._outcome = outcome
        self._unsettled.release()

    def done(self) -> bool:
        return self._outcome is not None

    def result(self) -> list[Entry]:
        """Waits for the commit."""
        self.awaited = True
        with self._unsettled:
            outcome = self._outcome
        if isinstance(outcome, StorageError):
            raise outcome
        assert outcome is not None
        return outcome
