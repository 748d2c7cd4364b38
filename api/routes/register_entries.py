"""Each certificate that was ever registered, and the correction of a mistyped one."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from acquisition.base.inputs import Input, Name, labelled
from acquisition.certificates.reach import jobs_under
from acquisition.instruments.errata import changes_in
from acquisition.instruments.register import Certificate, Erratum, errata_of
from acquisition.station import Station
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep
from api.routes.register import Registered

router = APIRouter(prefix="/register-entries", tags=["register"], dependencies=FOR_FIELD)


class NewErratum(Input):
    changes: dict[str, Any] = Field(description="Any fields of POST /register but the name. null clears one")
    reason: Name = labelled("Reason for the correction", "更正原因")


class ChangeView(BaseModel):
    item: str
    item_zh: str
    before: str
    before_zh: str
    after: str
    after_zh: str


class ErratumView(BaseModel):
    seq: int
    time: str
    operator: str
    reason: str
    changes: list[ChangeView]


class RegisterEntry(Registered):
    """As it stands after its `errata`, which are oldest first."""

    in_force: bool
    errata: list[ErratumView]


class RegisterEntryPage(BaseModel):
    items: list[RegisterEntry]


class ReachedJob(BaseModel):
    id: str
    name: str
    opened: str
    issued_as: str | None


class Reach(BaseModel):
    jobs: list[ReachedJob]
    gauging_count: int


def _erratum_view(erratum: Erratum) -> ErratumView:
    changes = [
        ChangeView(**dict(zip(ChangeView.model_fields, (*item, *before, *after), strict=True)))
        for item, before, after in changes_in(erratum)
    ]
    return ErratumView(
        seq=erratum.seq, time=erratum.time, operator=erratum.operator, reason=erratum.reason, changes=changes
    )


def _view(station: Station, certificate: Certificate) -> RegisterEntry:
    record = certificate.record
    return RegisterEntry(
        **dict(record),
        certificate_seq=certificate.seq,
        days_to_expiry=(record.valid_until - station.log.clock.now().local_date).days,
        in_force=station.register.require(record.name).seq == certificate.seq,
        errata=[_erratum_view(erratum) for erratum in errata_of(record)],
    )


@router.get("")
def list_register_entries(name: str, station: StationDep) -> RegisterEntryPage:
    """An instrument's certificates, newest first."""
    return RegisterEntryPage(
        items=[_view(station, each) for each in reversed(station.register.history(name))]
    )


@router.get("/{certificate_seq}/reach")
def get_reach(certificate_seq: int, station: StationDep) -> Reach:
    """The jobs and gaugings that a correction of this entry would touch."""
    certificate = station.register.numbered(certificate_seq)
    issued_as = {issue.job: issue.number for issue in station.certificates.issues()}
    jobs = [
        ReachedJob(id=job_id, name=header.name, opened=opened.at.iso, issued_as=issued_as.get(job_id))
        for opened, header in jobs_under(station.log, station.register, certificate)
        if (job_id := opened.job)
    ]
    return Reach(jobs=jobs, gauging_count=station.gaugings.count_under(certificate))


@router.post("/{certificate_seq}/corrections")
def correct_register_entry(
    certificate_seq: int, body: NewErratum, station: StationDep, write: WriteDep
) -> RegisterEntry:
    """Mends a mistyped entry, for the readings already taken under it too."""
    write.once(lambda author: station.register.correct(certificate_seq, body.changes, body.reason, author))
    return _view(station, station.register.numbered(certificate_seq))
