"""Documents: drafts, signatures, issuing, the laboratory's details and what falls due."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel

from acquisition.base.errors import NotFoundError, UntrustedError
from acquisition.certificates.dossier import Dossier
from acquisition.certificates.due import falling_due
from acquisition.certificates.laboratory import Laboratory
from acquisition.certificates.views import CertificateState, NewIssue, NewSignature
from acquisition.jobs.steps import form_schema
from acquisition.log.records.certificates import Issue, Language, SignerRole
from api.auth.access import FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.http.downloads import spooled_download
from api.http.idempotency import WriteDep
from api.http.uploads import BYTES

router = APIRouter(tags=["documents"], dependencies=FOR_FIELD_AND_OFFICE)

FileName = Literal["certificate.pdf", "record.pdf", "tables.xlsx", "tables-csv.zip"]


class LaboratoryView(BaseModel):
    laboratory: Laboratory | None
    form: dict[str, object]


class IssuePage(BaseModel):
    items: list[Issue]


def make_documents(
    dossier: Dossier,
    language: Language,
    folder: Path,
    progress: Callable[[float], None],
    only: str | None = None,
) -> list[Path]:
    from api.documents.make import FILE_NAMES, make_files

    return make_files(dossier, language, folder, (only,) if only else FILE_NAMES, progress)


def signer_name(request: Request, role: SignerRole, given: str) -> str:
    from api.documents.pdf import check_printable

    at_office = hasattr(request.state, "office")
    if at_office and role == "measured":
        raise UntrustedError(
            "role",
            "whoever measured signs at the station, then syncs",
            "检定（校准）员应在现场站点签字后同步",
        )
    name: str = request.state.user if at_office else given
    check_printable(name)
    return name


@router.get("/laboratory")
def get_laboratory(station: StationDep) -> LaboratoryView:
    return LaboratoryView(laboratory=station.certificates.laboratory(), form=form_schema(Laboratory))


@router.post("/laboratory")
def set_laboratory(body: Laboratory, station: StationDep, write: WriteDep) -> LaboratoryView:
    """Documents that are already issued keep the details they were made with."""
    from api.documents.pdf import check_printable

    details = body.model_dump(exclude={"seal_sha256"}, exclude_none=True)
    check_printable(" ".join(details.values()), station.certificates.seal(body))
    write.once(partial(station.certificates.set_laboratory, body))
    return get_laboratory(station)


@router.get("/jobs/{id}/paperwork")
def get_paperwork(id: str, station: StationDep) -> CertificateState:
    return station.certificates.state(station.jobs.get(id))


@router.get("/jobs/{id}/drafts/{name}", response_class=Response, responses={200: {"content": {BYTES: {}}}})
def get_draft(id: str, name: FileName, station: StationDep, language: Language = "zh") -> Response:
    """A document of the job as it stands, watermarked, with blanks for what is missing."""
    job = station.jobs.get(id)

    def write(content: IO[bytes]) -> None:
        with station.certificates.draft(job, language, partial(make_documents, only=name)) as paths:
            if not paths:
                raise NotFoundError("name", "this job has no tables yet", "该作业尚无表格")
            with paths[0].open("rb") as made:
                shutil.copyfileobj(made, content)

    return spooled_download(write, f"draft-{name}", "application/pdf" if name.endswith(".pdf") else BYTES)


@router.post("/jobs/{id}/signatures")
def sign_job(
    id: str, body: NewSignature, request: Request, station: StationDep, write: WriteDep
) -> CertificateState:
    """In order: measured, checked by another person, approved.

    An office signs in its user's name, whatever `name` says.
    """
    body = body.model_copy(update={"name": signer_name(request, body.role, body.name)})
    write.once(partial(station.certificates.sign, station.jobs.get(id), body))
    return get_paperwork(id, station)


@router.post("/jobs/{id}/issues")
def issue_job(id: str, body: NewIssue, station: StationDep, write: WriteDep) -> Issue:
    """Numbers, makes and keeps the documents. A job with an error gets the notice of failure."""
    entry = write.once(
        partial(station.certificates.issue, station.jobs.get(id), body.language, make_documents)
    )
    return Issue.of(entry)


@router.get("/due")
def list_due(station: StationDep) -> IssuePage:
    """Certificates that run out within three months, or have."""
    return IssuePage(items=falling_due(station.certificates.issues(), station.log.clock.now().local_date))
