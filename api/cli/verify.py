"""tankside verify"""

from pathlib import Path
from typing import Annotated

import typer


def verify(
    export: Annotated[Path, typer.Argument(metavar="EXPORT.zip", help="作业导出文件。A job's export.")],
) -> None:
    """核验作业导出文件并复算全部结果。Check a job's export and recompute its figures."""
    from acquisition.certificates.before_verdicts import is_from_then
    from acquisition.certificates.verification import examine_export
    from api.cli.summary.verdict import verdict_and_why

    (manifest, differences), results = examine_export(export)
    for difference in differences:
        print(f"{difference.zh}\n{difference.en}")
    if differences:
        raise typer.Exit(1)
    print("记录完好，全部结果复算一致。\nThe entries are intact, and every figure recomputes.")
    for stated, result in zip(manifest.results, results, strict=True):
        if is_from_then(stated) and result["verdict"] != ("passed" if stated["passed"] else "failed"):
            print(f"{result['name']}：此结果出自较早版本，已签发的文档不变。按现行检查：")
            print("An earlier release made this result, and what it issued stands. By today's checks:")
            print(*verdict_and_why(result), sep="\n")
    print("请将散列值与纸面比对。Compare the hash with the paper's.")
    for issue in manifest.issues:
        print(f"{issue.number}  {issue.evidence_sha256}")
    print(f"当前 now  {manifest.evidence_sha256}")
