"""A progress bar on stderr."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from acquisition.job_files.model import JobFile

_WIDTH = 30


def prepared(job: "JobFile") -> "JobFile":
    with _progress_bar("处理点云 Processing the scan") as show:
        return job.prepared(show)


@contextmanager
def _progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Shows nothing until there is progress. A log file gets a line for each tenth."""
    in_place, shown = sys.stderr.isatty(), -1

    def show(share: float) -> None:
        nonlocal shown
        percent = int(100 * share) if in_place else 10 * int(10 * share)
        if percent > shown:
            shown = percent
            line = f"{label} [{'#' * (percent * _WIDTH // 100):-<{_WIDTH}}] {percent:3d} %"
            print(f"\r{line}" if in_place else f"{line}\n", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if in_place and shown >= 0:
            print(file=sys.stderr)
