"""Keeps `tankside serve` running on Windows: `supervise.py SETTINGS_FOLDER`.

Task Scheduler retries a task that cannot be launched, but not one that exits with an error.
"""

import logging
import os
import shlex
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from logging.handlers import RotatingFileHandler
from pathlib import Path

# Files in the settings folder.
STOP, STOPPING, STATE, LOG = "stop", "stopping", "state", "supervisor.log"
SERVING, EXITED = "serving", "exited"
RESTART_DELAY_S = 2
STOP_TIMEOUT_S = 60


def wait_for(condition: Callable[[], object], timeout_s: float) -> bool:
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.1)
    return True


def first_outcome(folder: Path, timeout_s: float) -> str:
    """SERVING, EXITED, or nothing if neither came in time."""
    state = folder / STATE
    if wait_for(state.exists, 60):
        wait_for(state.read_bytes, timeout_s)
        return state.read_text(encoding="utf-8")
    return ""


def ask_to_stop(folder: Path) -> None:
    """Returns once the service has shut down, or soon if no supervisor is there to answer."""
    (folder / STOP).touch()
    if wait_for(lambda: not (folder / STOP).exists(), 3):
        wait_for(lambda: not (folder / STOPPING).exists(), STOP_TIMEOUT_S + 5)
    (folder / STOP).unlink(missing_ok=True)


def serve_command(folder: Path) -> list[str]:
    command = [sys.executable, "-I", "-m", "api.cli.main", "serve"]
    command += ["--data", str(folder / "data"), "--config", str(folder / "station.toml")]
    # Notepad may add a byte order mark; backslashes in paths must survive.
    for line in (folder / "options.env").read_text(encoding="utf-8-sig").splitlines():
        name, _, value = line.partition("=")
        if name.strip() == "TANKSIDE_OPTIONS":
            command += [word.strip("\"'") for word in shlex.split(value, posix=False)]
    return command


def note_state(folder: Path, state: str) -> None:
    try:
        (folder / STATE).write_text(state, encoding="utf-8")
    except OSError as error:  # A full disk must not end the supervisor.
        logging.error("%s", error)


def relay(lines: Iterable[str], folder: Path) -> None:
    for line in lines:
        logging.info("%s", line.rstrip())
        # The service gives its address once it answers there.
        if "http://127.0.0.1:" in line:
            note_state(folder, SERVING)


def run_once(folder: Path) -> None:
    """Until the service ends or a stop is asked for."""
    service = subprocess.Popen(
        serve_command(folder),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        # Windows can signal a process only through a console, which a task may not have.
        env=os.environ | {"TANKSIDE_STOP_FILE": str(folder / STOPPING)},
    )
    logging.info("started process %d", service.pid)
    reader = threading.Thread(target=relay, args=(service.stdout, folder), daemon=True)
    reader.start()
    wait_for(lambda: service.poll() is not None or (folder / STOP).exists(), float("inf"))
    if service.poll() is None:
        try:
            (folder / STOP).replace(folder / STOPPING)
            service.wait(STOP_TIMEOUT_S)
        except (OSError, subprocess.TimeoutExpired):
            service.kill()
    reader.join(2)
    logging.info("exited with status %d", service.wait())


def main(folder: Path) -> None:
    handler = RotatingFileHandler(folder / LOG, maxBytes=1_000_000, backupCount=3, encoding="utf-8")
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s", handlers=[handler])
    requests = [folder / STOP, folder / STOPPING]
    for left_by_power_cut in requests:
        left_by_power_cut.unlink(missing_ok=True)
    note_state(folder, "")
    while True:
        try:
            run_once(folder)
        except (OSError, ValueError) as error:
            logging.error("could not start: %s", error)
        note_state(folder, EXITED)
        if wait_for(lambda: any(path.exists() for path in requests), RESTART_DELAY_S):
            break
    for answered in requests:
        answered.unlink(missing_ok=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
