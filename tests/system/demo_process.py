"""`tankside demo` as a person starts it, with a command that does nothing in place of the browser."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

from tests.system.service import COMMAND


@contextmanager
def attended_demo(folder):
    """Yields the demo's URL."""
    command = [*COMMAND, "demo", "--port", "0", "--speed", "2000", "--data", folder]
    environment = os.environ | {"BROWSER": f'"{sys.executable}" -c pass %s'}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            announced = next(filter(None, (re.search(r"http://[\d.:]+", line) for line in process.stderr)))
            yield announced[0]
        finally:
            process.kill()
            print(process.stderr.read())
