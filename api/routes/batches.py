"""A depot day: a batch of rail cars, each of which is a job."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from acquisition.batches.views import (
    BatchEffect,
    BatchOutcome,
    BatchSummary,
    BatchView,
    ListPreview,
    NewBatch,
    NewBatchSignature,
    NewCars,
    NewConditions,
    Shared,
)
from acquisition.certificates.views import NewIssue
from acquisition.log.records.batches import BatchIssued, BatchSigned
from acquisition.log.records.certificates import Language
from api.auth.access import FOR_FIELD, FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.downloads import ZIP, download, spooled_download
from api.http.idempotency import WriteDep
from api.routes.certificates import make_documents, signer_name

PDF = "application/pdf"

router = APIRouter(prefix="/batches", tags=["batches"])


class BatchPage(BaseModel):
    items: list[BatchSummary]
    more: bool = Field(description="Whether a later page has batches")


@router.get("", dependencies=FOR_FIELD_AND_OFFICE)
def list_batches(
    station: StationDep,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    offset: Annotated[int, Query(ge=0, le=10_000_000)] = 0,
) -> BatchPage:
    """Newest first. An office lists those of all its stations."""
    found = station.batches.page(offset, limit + 1)
    return BatchPage(items=found[:limit], more=len(found) > limit)


@router.post("", dependencies=FOR_FIELD)
def open_batch(body: NewBatch, station: StationDep, write: WriteDep) -> BatchView:
    """Opens a job for every car of the list, or for none."""
    return station.batches.view(write.once(partial(station.batches.open, body)).subject)


@router.post("/preview", dependencies=FOR_FIELD)
def preview_batch(body: NewBatch, station: StationDep, write: WriteDep) -> ListPreview:
    """How each line is read, with its problem and repeats. Stores nothing."""
    return station.batches.preview(body)


@router.get("/{id}", dependencies=FOR_FIELD_AND_OFFICE)
def get_batch(id: str, station: StationDep) -> BatchView:
    """Each car with its main figures, its verdict, its evidence hash and what it waits for."""
    return station.batches.view(id)


@router.post("/{id}/cars", dependencies=FOR_FIELD)
def add_cars(id: str, body: NewCars, station: StationDep, write: WriteDep) -> BatchView:
    write.once(partial(station.batches.add_cars, id, body))
    return station.batches.view(id)


@router.post("/{id}/cars/preview", dependencies=FOR_FIELD)
def preview_cars(id: str, body: NewCars, station: StationDep, write: WriteDep) -> ListPreview:
    """Stores nothing."""
    return station.batches.preview_cars(id, body)


@router.post("/{id}/amendments", dependencies=FOR_FIELD)
def amend_batch(id: str, body: Shared, station: StationDep, write: WriteDep) -> BatchView:
    """Corrects shared values on every car that has none of its own. It ends those cars' signatures."""
    write.once(partial(station.batches.amend, id, body))
    return station.batches.view(id)


@router.post("/{id}/amendments/preview", dependencies=FOR_FIELD)
def preview_batch_amendment(id: str, body: Shared, station: StationDep, write: WriteDep) -> BatchEffect:
    """Stores nothing."""
    return station.batches.effect_of(id, body)


@router.post("/{id}/conditions", dependencies=FOR_FIELD)
def state_conditions(id: str, body: NewConditions, station: StationDep, write: WriteDep) -> BatchView:
    """States the depot's conditions, or says that they hold for the cars named. No other car gets them."""
    write.once(partial(station.batches.state_conditions, id, body))
    return station.batches.view(id)


@router.post("/{id}/signatures", dependencies=FOR_FIELD_AND_OFFICE)
def sign_batch(
    id: str, body: NewBatchSignature, request: Request, station: StationDep, write: WriteDep
) -> BatchOutcome:
    """Signs those of `cars` that still have the evidence given, under the rules of a single job."""
    body = body.model_copy(update={"name": signer_name(request, body.role, body.name)})
    signed = BatchSigned.of(write.once(partial(station.batch_papers.sign, id, body)))
    return BatchOutcome(jobs=signed.jobs, left_out=signed.left_out, batch=station.batches.view(id))


@router.post("/{id}/issues", dependencies=FOR_FIELD_AND_OFFICE)
def issue_batch(id: str, body: NewIssue, station: StationDep, write: WriteDep) -> BatchOutcome:
    """Issues every car that is fully signed. After a failure, send it again: no car is numbered twice."""
    issued = BatchIssued.of(
        write.once(partial(station.batch_papers.issue, id, body.language, make_documents))
    )
    return BatchOutcome(jobs=issued.jobs, left_out=issued.left_out, batch=station.batches.view(id))


@router.get(
    "/{id}/summary",
    response_class=Response,
    responses={200: {"content": {PDF: {}}}},
    dependencies=FOR_FIELD_AND_OFFICE,
)
def get_summary(id: str, station: StationDep, language: Language = "zh") -> Response:
    """The summary sheet, marked as a draft until every car is issued or cancelled."""
    from api.documents.batch_summary import summary_pdf

    content = summary_pdf(station.batches.view(id), station.certificates.laboratory(), language)
    return download([content], len(content), f"batch-{id}.pdf", PDF)


@router.get(
    "/{id}/papers",
    response_class=Response,
    responses={200: {"content": {ZIP: {}}}},
    dependencies=FOR_FIELD_AND_OFFICE,
)
def get_papers(id: str, station: StationDep, language: Language = "zh") -> Response:
    """A zip of the summary sheet and of each car's latest issue."""
    from api.documents.batch_summary import summary_pdf

    batch = station.batches.view(id)
    summary = summary_pdf(batch, station.certificates.laboratory(), language)
    return spooled_download(partial(station.batch_papers.write_zip, batch, summary), f"batch-{id}.zip", ZIP)
