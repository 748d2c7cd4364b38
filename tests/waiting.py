"""Waits that end as soon as the thing has happened, and fail with a reason if it never does."""

import threading
import time

import pytest

# Only a failing test waits this long, so it can be generous to a busy machine.
PATIENCE_S = 90


def wait_until(condition, what, *, explain=str, timeout_s=PATIENCE_S, every_s=0.02):
    """The first true value of `condition()`, for state that announces nothing, such as another process's.

    `explain()` adds the state at the deadline to the failure.
    """
    deadline_s = time.monotonic() + timeout_s
    while not (found := condition()):
        if time.monotonic() > deadline_s:
            pytest.fail(f"waited {timeout_s} s in vain for {what}\n{explain()}".rstrip())
        time.sleep(every_s)  # Real time: the one polling loop.
    return found


def wait_for_entry(log, seq):
    """The log's entry of that number, once it is committed."""
    committed = threading.Event()
    unsubscribe = log.subscribe(lambda entries: entries[-1].seq >= seq and committed.set())
    try:
        assert log.head_seq >= seq or committed.wait(PATIENCE_S), f"entry {seq} was never stored"
    finally:
        unsubscribe()
    return log.get(seq)
