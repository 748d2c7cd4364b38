"""The instrument register."""

from fastapi import APIRouter
from pydantic import BaseModel

from acquisition.instruments.register import Certificate, InstrumentRecord
from acquisition.station import Station
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep

router = APIRouter(prefix="/register", tags=["register"], dependencies=FOR_FIELD)


class Registered(InstrumentRecord):
    """Readings cite this record by `certificate_seq`. `days_to_expiry` is negative once it has expired."""

    certificate_seq: int
    days_to_expiry: int


class RegisterPage(BaseModel):
    items: list[Registered]


def _view(station: Station, certificate: Certificate) -> Registered:
    days = (certificate.record.valid_until - station.log.clock.now().local_date).days
    return Registered(**dict(certificate.record), certificate_seq=certificate.seq, days_to_expiry=days)


@router.post("")
def register_instrument(body: InstrumentRecord, station: StationDep, write: WriteDep) -> Registered:
    """Registers an instrument. The same name again puts a new record in force for later readings."""
    return _view(station, Certificate.of(write.once(lambda author: station.register.add(body, author))))


@router.get("")
def list_register(station: StationDep) -> RegisterPage:
    return RegisterPage(items=[_view(station, certificate) for certificate in station.register.all()])


@router.get("/{name:path}")
def get_registered(name: str, station: StationDep) -> Registered:
    return _view(station, station.register.require(name))
