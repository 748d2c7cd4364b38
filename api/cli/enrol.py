"""tankside enrol"""

from pathlib import Path
from typing import Annotated

import typer

from acquisition.log.records.sync import OfficeLinked


def enrol(
    data: Annotated[Path, typer.Option(help="数据目录，没有则新建。The data folder, made if need be.")],
    url: Annotated[str, typer.Argument(metavar="URL", help="办公室的地址。The office's address.")],
    code: Annotated[str, typer.Argument(metavar="CODE", help="一次性注册码。Its one-time code.")],
) -> None:
    """向办公室注册本站点。Enrol this station at an office."""
    from acquisition.log.entry import SERVICE
    from acquisition.sync.codes import read_code
    from acquisition.sync.connection import office_url
    from acquisition.sync.folder import office_sync_in

    # A slip in either makes no folder.
    office_url(url)
    read_code(code)
    with office_sync_in(data) as link:
        name = OfficeLinked.of(link.enrol(url, code, SERVICE)).name
    print(f"已注册为“{name}”，服务运行时将自动同步。\nEnrolled as {name}. The service will sync by itself.")
