"""Slow work goes to a process of its own, which can be stopped and never holds up polling."""

import os
import subprocess
import sys
from collections.abc import Mapping


def start_worker(module: str, environment: Mapping[str, str] = os.environ) -> "subprocess.Popen[bytes]":
    """Runs one of our modules, with pipes both ways. It imports from where this process does."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**environment, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
