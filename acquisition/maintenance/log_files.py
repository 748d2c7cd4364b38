"""The service's own messages, in rotating files. No request is logged, so no code or token can be."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path

FILE_BYTES = 2_000_000
OLD_FILES = 4


class _Files(RotatingFileHandler):
    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            Path(self.baseFilename).parent.mkdir(exist_ok=True)
            super().emit(record)

    def handleError(self, record: logging.LogRecord) -> None:  # noqa: N802
        """A full disk must not add a traceback to every message. Warnings still reach stderr."""


@contextmanager
def log_files(data_dir: Path) -> Iterator[None]:
    files = _Files(data_dir / "logs" / "tankside.log", "a", FILE_BYTES, OLD_FILES, "utf-8", delay=True)
    files.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
    console = logging.StreamHandler()
    console.setLevel(logging.WARNING)
    root = logging.getLogger()
    logging.getLogger("acquisition").setLevel(logging.INFO)
    root.addHandler(files)
    root.addHandler(console)
    try:
        yield
    finally:
        root.removeHandler(files)
        root.removeHandler(console)
        with suppress(OSError):
            files.close()
