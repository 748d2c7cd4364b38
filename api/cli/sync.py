"""tankside sync"""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from calc.messages import InputError

if TYPE_CHECKING:
    from acquisition.sync.exchange import Watcher
    from acquisition.sync.office_sync import OfficeSync

# Enough for the pace to fall from the largest piece to the smallest.
FRUITLESS_TRIES = 6
_PAUSE_S = 0.25
_STAGES = {
    "entries": "发送记录 Sending entries",
    "upload": "发送文件 Sending a file",
    "download": "接收文档 Fetching a document",
}


def sync(data: Annotated[Path, typer.Option(help="数据目录。The data folder.")]) -> None:
    """立即与办公室同步。Sync with the office now."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from acquisition.log.schema import DATABASE_NAME
    from acquisition.sync.folder import office_sync_in

    if not (data / DATABASE_NAME).is_file():
        raise InputError(str(data), "is not a data folder; check the path", "不是数据目录，请检查路径")
    bars = Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True))
    tasks = {stage: bars.add_task(title, visible=False) for stage, title in _STAGES.items()}
    with office_sync_in(data) as link, bars:
        _persist(
            link,
            lambda stage, done, total: bars.update(tasks[stage], completed=done, total=total, visible=True),
        )
        status = link.status()
    print("办公室已收到全部记录。\nThe office has every entry.")
    if count := status.awaited_documents:
        print(
            f"办公室缺少 {count} 份已签发的文档。\nThe office lacks {count} issued documents.",
            file=sys.stderr,
        )
    if status.notice:
        print(f"{status.notice_zh}\n{status.notice}", file=sys.stderr)
    if status.standing in ("behind", "forked"):
        raise typer.Exit(1)


def _persist(link: "OfficeSync", watch: "Watcher") -> None:
    from acquisition.sync.connection import LinkError

    failures = 0
    while True:
        successes = link.exchange.pace.successes
        try:
            return link.sync(watch)
        except LinkError:
            failures = 0 if link.exchange.pace.successes > successes else failures + 1
            if failures == FRUITLESS_TRIES:
                raise
            time.sleep(_PAUSE_S * failures)
