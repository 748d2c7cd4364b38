"""A service that serves a copy of the page's files, which a test may damage, extend or upgrade."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from tests.system import service

STATIC = Path(__file__).parents[3] / "api/web/static"
_RUN_ON_COPY = """
import pathlib, runpy, api.web
api.web.STATIC = pathlib.Path({folder!r})
runpy.run_module({module!r}, run_name="__main__")
"""


@contextmanager
def serving_copy(folder: Path) -> Iterator[tuple[service.Service, Path]]:
    copy = shutil.copytree(STATIC, folder / "static")
    python, _, module = service.COMMAND
    command = [python, "-c", _RUN_ON_COPY.format(folder=str(copy), module=module)]
    with patch.object(service, "COMMAND", command), service.Service(folder / "data") as site:
        yield site, copy
