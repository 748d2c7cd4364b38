"""tankside calc: a job file's results."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

if TYPE_CHECKING:
    from acquisition.certificates.dossier import Dossier
    from acquisition.log.records.certificates import Language


def calc(
    job: Annotated[Path, typer.Argument(metavar="JOB.toml", help="作业文件。The job file.")],
    as_json: Annotated[
        bool, typer.Option("--json", help="以 JSON 输出未修约的结果。Print every figure, unrounded, as JSON.")
    ] = False,
    pdf: Annotated[
        Path | None,
        typer.Option(metavar="OUT.pdf", help="写出证书和记录的草稿。Write a draft certificate and record."),
    ] = None,
    xlsx: Annotated[
        Path | None, typer.Option(metavar="OUT.xlsx", help="写出其中的表格。Write their tables for Excel.")
    ] = None,
    language: Annotated[
        Literal["zh", "en", "both"], typer.Option(help="文档的语言。The language of the documents.")
    ] = "zh",
) -> None:
    """计算作业文件的结果。Print a job file's results and findings."""
    from acquisition.job_files.model import report
    from acquisition.kinds.load import open_job_file
    from api.cli.progress import prepared

    with open_job_file(job) as loaded:
        job_file = prepared(loaded)
        if pdf or xlsx:
            from acquisition.certificates.dossier import dossier_of_file

            dossier = dossier_of_file(job_file)
            result = dossier.parts[0].result
        else:
            result = report(job_file)
    if pdf or xlsx:
        _write_drafts(dossier, language, pdf, xlsx)
    if as_json:
        # ASCII with escapes reads the same under every Windows code page.
        typer.echo(json.dumps(result, indent=2))
    else:
        from api.cli.summary.render import print_summary

        print_summary(result)


def _write_drafts(dossier: "Dossier", language: "Language", pdf: Path | None, xlsx: Path | None) -> None:
    import sys
    from tempfile import TemporaryDirectory

    from api.documents.make import DRAFT_PDF, make_files
    from calc.messages import InputError

    targets = {name: path for name, path in ((DRAFT_PDF, pdf), ("tables.xlsx", xlsx)) if path}
    for name, path in targets.items():
        # Also keeps a slip of the hand from overwriting the job file or its readings.
        if path.suffix.lower() != (suffix := Path(name).suffix):
            raise InputError(str(path), f"the name must end in {suffix}", f"文件名应以 {suffix} 结尾")
    with (
        TemporaryDirectory() as folder,
        typer.progressbar(length=100, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar,
    ):
        made = make_files(
            dossier,
            language,
            Path(folder),
            list(targets),
            lambda share: bar.update(int(100 * share) - bar.pos),
        )
        for source, target in zip(made, targets.values(), strict=True):
            try:
                target.write_bytes(source.read_bytes())
            except OSError as error:
                raise InputError(
                    str(target),
                    f"cannot be written ({error.strerror}); check the folder, and close the file if it is "
                    "open",
                    f"无法写入（{error.strerror}），请检查文件夹；若文件已打开，请先关闭",
                ) from error
