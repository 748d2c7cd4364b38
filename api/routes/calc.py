"""Results of a job sent whole. Nothing is stored and no path is opened."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal

from fastapi import APIRouter, Body, Path, Query
from fastapi.responses import Response
from pydantic import SkipValidation, create_model

from acquisition.job_files.capacity_csv import TableOptions, capacity_csv
from acquisition.job_files.model import JobFile, report
from acquisition.kinds.load import parse_inline
from acquisition.kinds.registry import job_file_model, kind_names
from api.auth.access import FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep

router = APIRouter(tags=["calc"], dependencies=FOR_FIELD_AND_OFFICE)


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

KindName = Annotated[str, Path(json_schema_extra={"enum": [*kind_names()]})]


class CsvResponse(Response):
    media_type = "text/csv"


@router.post("/calc/{kind}")
def calculate(kind: KindName, job: JobBody, station: StationDep) -> dict[str, Any]:
    """A job's results and findings, as `tankside calc --json` gives them. Tables are lists of rows."""
    return report(parse_inline(kind, job, station.blobs))


@router.post("/calc/{kind}/table", response_class=CsvResponse)
def calculate_table(
    kind: KindName, job: JobBody, station: StationDep, options: Annotated[TableOptions, Query()]
) -> CsvResponse:
    """A tank's capacity table, as `tankside table` gives it."""
    return CsvResponse(capacity_csv(parse_inline(kind, job, station.blobs), options))
