"""tankside salvage"""

from pathlib import Path
from typing import Annotated

import typer


def salvage(
    data: Annotated[Path, typer.Option(help="已损坏的数据目录，只读。The damaged data folder; only read.")],
    out: Annotated[Path, typer.Argument(help="新的或空的目录。The folder to make: new or empty.")],
    backups: Annotated[
        Path | None,
        typer.Option(help="用于补缺的备份目录。Backups to close gaps from; by default DATA/backups."),
    ] = None,
) -> None:
    """将可核验的内容救到新目录。Save what verifies into a new data folder; exit 1 if that is not all."""
    from acquisition.log.backup import lost_files
    from acquisition.maintenance import salvage as salvaging
    from acquisition.maintenance.restore import FORK_NOTICE

    saved = salvaging.salvage(data, out, backups)
    if saved.backup:
        print(f"同时读取了备份 Also read the backup {saved.backup}")
    for chain in saved.chains:
        print(f"站点 {chain.chain}：前 {chain.kept} 条记录通过核验，已保留。")
        print(f"Station {chain.chain}: the first {chain.kept} entries verify and were kept.")
        if chain.lost:
            spans = ", ".join(f"{first}-{last}" if last > first else str(first) for first, last in chain.lost)
            print(f"  丢失的记录 Entries lost: {spans}")
        if not chain.end_known:
            print("  无法确定末尾，其后可能还有记录丢失。Its end is unknown, so later entries may be lost.")
    if aside := saved.strays + sum(chain.set_aside for chain in saved.chains):
        print(f"断点之后有 {aside} 条记录可读但未通过核验，已另存。")
        print(f"{aside} entries beyond a break are readable but unverified: {out / salvaging.SIDE_FILE}")
    if lost := lost_files(saved.files_lost):
        print(f"{lost.zh}\n{lost.en}")
    print(f"请保留原目录，改用新目录启动。Keep the original, and start the service with --data {out}")
    short = aside or any(chain.lost or not chain.end_known for chain in saved.chains)
    if short:
        print(f"{FORK_NOTICE.zh}\n{FORK_NOTICE.en}")
    if short or lost:
        raise typer.Exit(1)
