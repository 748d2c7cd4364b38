"""Readings, the instruments they come from, and voiding a mistake."""

from typing import Annotated, Any

from fastapi import APIRouter, Path, Query
from pydantic import BaseModel

from acquisition.base.inputs import Input, Name
from acquisition.log.entry import Entry
from acquisition.log.records.readings import READING
from acquisition.readings.readings import Reading
from acquisition.readings.voids import stored_entry
from api.auth.access import FOR_FIELD
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep

router = APIRouter(tags=["readings"], dependencies=FOR_FIELD)

MAX_SEQ = 2**62
Seq = Annotated[int, Path(ge=1, le=MAX_SEQ)]


class ReadingPage(BaseModel):
    items: list[Reading]


class Reason(Input):
    reason: Name


class EntryView(BaseModel):
    """A log entry as stored."""

    seq: int
    time: str
    kind: str
    subject: str
    job: str | None
    operator: str
    simulated: bool
    payload: dict[str, Any]
    hash: str
    void_reason: str | None

    @classmethod
    def of(cls, entry: Entry, void_reason: str | None = None) -> "EntryView":
        return cls(
            seq=entry.seq,
            time=entry.at.iso,
            kind=entry.kind,
            subject=entry.subject,
            job=entry.job,
            operator=entry.author.operator,
            simulated=entry.simulated,
            payload=entry.payload,
            hash=entry.hash.hex(),
            void_reason=void_reason,
        )


@router.post("/instruments/{name}/read")
def read_instrument(name: str, station: StationDep, write: WriteDep) -> Reading:
    """Takes, stores and returns one reading. A failed read is a reading of quality `bad`."""
    return Reading.of(write.once(lambda author: station.readings.take(name, author)))


@router.get("/readings")
def list_readings(
    station: StationDep,
    after: Annotated[int, Query(ge=0, le=MAX_SEQ)] = 0,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
    instrument: str | None = None,
) -> ReadingPage:
    """Readings in order. To page, pass the last `seq` as `after`."""
    entries = station.log.entries(after, kind=READING, subject=instrument, limit=limit)
    return ReadingPage(items=[Reading.of(entry, station.voids.reason(entry.seq)) for entry in entries])


@router.get("/entries/{seq}")
def get_entry(seq: Seq, station: StationDep) -> EntryView:
    return EntryView.of(stored_entry(station.log, seq), station.voids.reason(seq))


@router.post("/entries/{seq}/void")
def void_entry(seq: Seq, body: Reason, station: StationDep, write: WriteDep) -> EntryView:
    """Voids a reading or a job's step. Returns the void; both entries stay in the log."""
    target = stored_entry(station.log, seq)
    return EntryView.of(write.once(lambda author: station.jobs.void(target, body.reason, author)))


@router.post("/entries/{seq}/restore")
def restore_entry(seq: Seq, body: Reason, station: StationDep, write: WriteDep) -> EntryView:
    """Undoes an entry's void, and whatever else the same action voided."""
    target = stored_entry(station.log, seq)
    return EntryView.of(
        write.once(lambda author: station.jobs.worksheets.restore(target, body.reason, author))
    )
