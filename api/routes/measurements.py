"""A length measured twice, outside any job."""

from fastapi import APIRouter

from acquisition.readings.measurements import LengthReading, Measurement, NewMeasurement
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep

router = APIRouter(prefix="/measurements", tags=["measurements"], dependencies=FOR_FIELD)


@router.post("")
def open_measurement(body: NewMeasurement, station: StationDep, write: WriteDep) -> Measurement:
    entry = write.once(lambda author: station.measurements.open(body, author))
    return station.measurements.get(entry.job or "", as_of_seq=entry.seq)


@router.get("/{id}")
def get_measurement(id: str, station: StationDep) -> Measurement:
    return station.measurements.get(id)


@router.post("/{id}/readings")
def add_reading(id: str, body: LengthReading, station: StationDep, write: WriteDep) -> Measurement:
    """A bad wired reading is stored, listed last in `readings`, and counts toward no pair."""
    entry = write.once(lambda author: station.measurements.add_reading(id, body, author))
    return station.measurements.get(id, as_of_seq=entry.seq)
