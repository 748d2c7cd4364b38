"""tankside verify"""

from pathlib import Path
from typing import Annotated

import typer


def verify(
    export: Annotated[Path, typer.Argument(metavar="EXPORT.zip", help="作业导出文件。A job's export.")],
) -> None:
    """核验作业导出文件并复算全部结果。Check a job's export and recompute its figures."""
    from acquisition.certificates.verification import verify_export

    manifest, differences = verify_export(export)
    for difference in differences:
        print(f"{difference.zh}\n{difference.en}")
    if differences:
        raise typer.Exit(1)
    print("记录完好，全部结果复算一致。\nThe entries are intact, and every figure recomputes.")
    print("请将散列值与纸面比对。Compare the hash with the paper's.")
    for issue in manifest.issues:
        print(f"{issue.number}  {issue.evidence_sha256}")
    print(f"当前 now  {manifest.evidence_sha256}")
