"""A dossier's files, made in another process so that the service goes on polling."""

import importlib
import os
import pickle
import sys
import traceback
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from acquisition.base.workers import start_worker
from acquisition.certificates.dossier import Dossier
from acquisition.kinds.registry import terms_for
from acquisition.log.records.certificates import Language
from api.documents.model import Document
from api.documents.pdf import Progress, pdf_bytes
from calc.messages import InputError

__all__ = ["DRAFT_PDF", "FILE_NAMES", "make_files", "pdf_bytes"]

FILE_NAMES = ("certificate.pdf", "record.pdf", "tables.xlsx", "tables-csv.zip")
# The certificate and the record in one file.
DRAFT_PDF = "documents.pdf"
# Roughly the time that each takes for a ship.
_EFFORT = {"certificate.pdf": 12, "record.pdf": 3, "tables.xlsx": 4, "tables-csv.zip": 1, DRAFT_PDF: 15}


def make_files(
    dossier: Dossier,
    language: Language,
    folder: Path,
    names: Sequence[str] = FILE_NAMES,
    progress: Progress = lambda share: None,
) -> list[Path]:
    """Nothing is written unless every file can be made."""
    for name in names:
        if name not in _EFFORT:
            choices = ", ".join(FILE_NAMES)
            raise InputError("name", f"must be one of {choices}", f"应为以下之一：{choices}")
    terms_for(dossier.kind)
    with start_worker("api.documents.make") as worker:
        assert worker.stdin
        assert worker.stdout
        try:
            pickle.dump((dossier, language, tuple(names)), worker.stdin)
            worker.stdin.close()
            while isinstance(answer := pickle.load(worker.stdout), float):
                progress(answer)
        except (EOFError, BrokenPipeError, pickle.UnpicklingError) as error:
            raise RuntimeError("the process that makes documents ended early") from error
        finally:
            worker.kill()
    if isinstance(answer, Exception):
        raise answer
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        (folder / name).write_bytes(answer[name])
    progress(1.0)
    return [folder / name for name in names]


def _contents(
    dossier: Dossier, language: Language, names: Sequence[str], progress: Progress
) -> dict[str, bytes]:
    from api.documents.spreadsheets import csv_zip_bytes, sheets_of, xlsx_bytes

    kind = importlib.import_module(f"api.documents.kinds.{dossier.kind.replace('-', '_')}")
    certificate: Callable[[], Document] = cache(lambda: kind.certificate(dossier))
    record: Callable[[], Document] = cache(lambda: kind.record(dossier))
    sheets = cache(lambda: sheets_of([certificate(), record()], dossier, language))
    makers: dict[str, Callable[[Progress], bytes]] = {
        "certificate.pdf": lambda tell: pdf_bytes([certificate()], dossier, language, tell),
        "record.pdf": lambda tell: pdf_bytes([record()], dossier, language, tell),
        DRAFT_PDF: lambda tell: pdf_bytes([certificate(), record()], dossier, language, tell),
        "tables.xlsx": lambda _: xlsx_bytes(sheets()),
        "tables-csv.zip": lambda _: csv_zip_bytes(sheets()),
    }
    contents: dict[str, bytes] = {}

    def tell(share: float) -> None:
        done = sum(_EFFORT[made] for made in contents) + share * _EFFORT[name]
        progress(done / sum(_EFFORT[wanted] for wanted in names))

    for name in dict.fromkeys(names):
        tell(0)
        contents[name] = makers[name](tell)
    return contents


def _work() -> None:
    """Answers with shares of progress, then with the files' contents or an error."""
    pipe, sys.stdout = sys.stdout.buffer, sys.stderr

    def send(message: object) -> None:
        pickle.dump(message, pipe)
        pipe.flush()

    if sys.platform != "win32":
        os.nice(5)
    dossier, language, names = pickle.load(sys.stdin.buffer)
    try:
        send(_contents(dossier, language, names, send))
    except InputError as error:
        send(error)
    except Exception:
        send(RuntimeError(traceback.format_exc()))


if __name__ == "__main__":
    _work()
