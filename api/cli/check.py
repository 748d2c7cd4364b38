"""tankside check"""

from pathlib import Path
from typing import Annotated

import typer


def check(data: Annotated[Path, typer.Option(help="数据目录。The data folder.")]) -> None:
    """核验数据库和散列链。Verify the database and its hash chain; exit 1 names the first bad entry."""
    from acquisition.log.verify import verify

    verdict = verify(data)
    for fault in verdict.faults:
        print(f"{fault.zh}\n{fault.en}")
    if verdict.faults:
        print("请原样保留此目录，并与备份比对。\nKeep this folder as it is, and compare it with a backup.")
        raise typer.Exit(1)
    for head in verdict.heads:
        print(f"站点 {head.station}：{head.seq} 条记录，全部完好。")
        print(f"Station {head.station}: {head.seq} entries, all intact.")
        print(f"末条散列值 Last hash: {head.hash.hex()}")
