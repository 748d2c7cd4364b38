"""The kinds by name. A kind is imported when it is first asked for."""

from dataclasses import fields
from functools import cache
from typing import Any

from acquisition.base.errors import NotFoundError
from acquisition.job_files.labels import COMMON_LABELS
from acquisition.job_files.model import JobFile
from acquisition.jobs.procedure import Procedure
from acquisition.kinds.folders import kinds_with, own_module
from acquisition.kinds.kind import Kind
from acquisition.kinds.terms import Terms
from acquisition.vessels.method import GaugingMethod
from calc.messages import InputError, Text


def kind_names() -> list[str]:
    return sorted({*kinds_with("kind"), *kinds_with("job_file")})


def kind_named(name: object) -> Kind:
    """`name` is as a user gave it, and None if they gave none."""
    names = kind_names()
    if isinstance(name, str) and name in names:
        return _kind_in_folder(name)
    choices, shown = ", ".join(names), repr(name)[:40]
    if name is None:
        raise InputError("kind", f"is missing; add one of {choices}", f"缺少此项，请填以下之一：{choices}")
    raise NotFoundError(
        "kind", f"must be one of {choices} (got {shown})", f"应为以下之一：{choices}（收到 {shown}）"
    )


def _kind_in_folder(name: str) -> Kind:
    if isinstance(kind := getattr(own_module(name, "kind"), "KIND", None), Kind):
        return kind
    # As the manual of 0.1.0 had it: `JOB_FILE` in job_file.py, `PROCEDURE` in procedure.py, and so on.
    modules = {part.name: own_module(name, part.name) for part in fields(Kind)}
    return Kind(**{part: getattr(module, part.upper()) for part, module in modules.items() if module})


def method_for(kind: str) -> type[GaugingMethod[Any]]:
    return kind_named(kind).gauging


def job_file_model(kind: object) -> type[JobFile]:
    return kind_named(kind).job_file


@cache
def procedures() -> dict[str, type[Procedure[Any]]]:
    """Those of the kinds that can be done live."""
    return {name: procedure for name in kind_names() if (procedure := kind_named(name).procedure)}


def procedure_for(kind: str) -> type[Procedure[Any]]:
    if kind not in procedures():
        choices = ", ".join(procedures())
        raise InputError("kind", f"must be one of {choices}", f"应为以下之一：{choices}")
    return procedures()[kind]


@cache
def terms_for(kind: str) -> Terms:
    terms = kind_named(kind).terms
    if terms is None:
        raise InputError("kind", "this kind of job has no documents", "此类作业没有证书或记录")
    return terms


@cache
def labels(kind: str) -> dict[str, Text]:
    return {**COMMON_LABELS, **kind_named(kind).labels}


def label(field: str, kind: str) -> Text:
    """A field that is not listed is shown under its own name."""
    return labels(kind).get(field, Text(field, ""))
