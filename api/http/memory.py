"""Keeps a long-running service's memory level, and its garbage collector out of the readings' way."""

import ctypes
import gc
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

TIDY_EVERY_S = 30.0
_M_ARENA_MAX = -8


def share_one_heap() -> None:
    """glibc gives threads heaps of their own, and each keeps what a large job once needed there."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def collect_rarely() -> None:
    gc.set_threshold(100_000, 1, 1)


@contextmanager
def brief_collections(tidy_every_s: float = TIDY_EVERY_S) -> Iterator[None]:
    """Keeps the garbage collector off the imported modules and off readings on their way to the disk.

    Left alone it stalls the stream for tens of ms at a time, and takes a fifth of the log's time.
    """
    thresholds, leaving = gc.get_threshold(), threading.Event()
    gc.freeze()
    collect_rarely()
    tidier = threading.Thread(target=_tidy, args=(leaving, tidy_every_s), name="memory", daemon=True)
    tidier.start()
    try:
        yield
    finally:
        leaving.set()
        tidier.join()
        gc.set_threshold(*thresholds)
        gc.unfreeze()


def _tidy(leaving: threading.Event, every_s: float) -> None:
    """The collector counts objects, not bytes: left to itself, it would keep a closed job's meshes."""
    while not leaving.wait(every_s):
        gc.collect()
        _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
