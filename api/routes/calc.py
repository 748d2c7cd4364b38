"""Results of a job sent whole. Nothing is stored and no file is opened."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal

from fastapi import APIRouter, Body, Path, Query
from fastapi.responses import Response
from pydantic import SkipValidation, create_model

from acquisition.inputs import parse
from acquisition.job_files.capacity_csv import TableOptions, capacity_csv
from acquisition.job_files.kinds import job_file_model, kind_names
from acquisition.job_files.model import JobFile, report
from calc.messages import InputError

router = APIRouter(tags=["calc"])


def _body_model(kind: str) -> type[JobFile]:
    """A kind's model as the route takes it: the path already gives `kind`."""
    model = job_file_model(kind)
    literal: Any = Literal[kind]
    return create_model(model.__name__, __base__=model, __doc__=model.__doc__, kind=(literal, kind))


if TYPE_CHECKING:
    JobBody = object
else:
    # The union only documents the body. The path picks the one model that checks it.
    JobBody = Annotated[SkipValidation[reduce(or_, map(_body_model, kind_names()))], Body()]

Kind = Annotated[str, Path(json_schema_extra={"enum": [*kind_names()]})]


class CsvResponse(Response):
    media_type = "text/csv"


@router.post("/calc/{kind}")
def calculate(kind: Kind, job: JobBody) -> dict[str, Any]:
    """A job's results and findings, as `tankside calc --json` gives them. Tables are lists of rows."""
    return report(_parse_job(kind, job))


@router.post("/calc/{kind}/table", response_class=CsvResponse)
def calculate_table(kind: Kind, job: JobBody, options: Annotated[TableOptions, Query()]) -> CsvResponse:
    """A tank's capacity table, as `tankside table` gives it."""
    return CsvResponse(capacity_csv(_parse_job(kind, job), options))


def _parse_job(kind: str, body: object) -> JobFile:
    model = job_file_model(kind)
    if not isinstance(body, dict):
        raise InputError(
            "body",
            "must be a JSON object, sent with Content-Type: application/json",
            "应为 JSON 对象，并使用 Content-Type: application/json",
        )
    if body.get("kind", kind) != kind:
        raise InputError(
            "kind",
            f"differs from {kind} in the address; correct one of them, or leave it out",
            f"与地址中的 {kind} 不一致，请改正其一或省略此项",
        )
    for name in model.tables():
        if isinstance(body.get(name), str):
            raise InputError(
                name, "must be a list of rows, not a file name; send the rows", "应为数据行列表，不能是文件名"
            )
    return parse(model, body | {"kind": kind})
