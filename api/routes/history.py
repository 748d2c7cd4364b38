"""A job's history, in a technician's words."""

from typing import Annotated, Self

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from acquisition.base.errors import NotFoundError
from acquisition.history.account import Filter, account_of
from acquisition.history.items import ACTS, Act, Deed, Item, Line, Note, Offer, State
from acquisition.log.records.readings import READING, ReadingTaken
from acquisition.readings.readings import RawFrame
from api.auth.access import FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep
from api.routes.readings import MAX_SEQ, Seq

router = APIRouter(tags=["jobs"], dependencies=FOR_FIELD_AND_OFFICE)

OptionalSeq = Annotated[int | None, Query(ge=1, le=MAX_SEQ)]
Words = Annotated[str, Query(max_length=200)]


class HistoryLine(BaseModel):
    """`value` is as typed or indicated. `changed_to` is what a correction or an amendment made of it."""

    label: str
    label_zh: str
    value: str
    value_zh: str
    changed_to: str | None
    changed_to_zh: str | None

    @classmethod
    def of(cls, line: Line) -> Self:
        changed_to, changed_to_zh = line.changed_to or (None, None)
        return cls(
            label=line.label.en,
            label_zh=line.label.zh,
            value=line.value.en,
            value_zh=line.value.zh,
            changed_to=changed_to,
            changed_to_zh=changed_to_zh,
        )


class HistoryDeed(BaseModel):
    """Who stored an entry, when and why. The time is in the zone where the job was opened."""

    seq: int
    time: str
    operator: str
    reason: str

    @classmethod
    def of(cls, deed: Deed) -> Self:
        return cls(**deed._asdict() | {"time": deed.time.isoformat(timespec="milliseconds")})


class HistoryNote(BaseModel):
    words: str
    words_zh: str
    deed: HistoryDeed | None = Field(description="Given for what was done to the entry later")

    @classmethod
    def of(cls, note: Note) -> Self:
        deed = HistoryDeed.of(note.deed) if note.deed else None
        return cls(words=note.words.en, words_zh=note.words.zh, deed=deed)


class HistoryItem(BaseModel):
    """One entry, or an action that stored `count` of them, with its first few `entries`."""

    deed: HistoryDeed
    act: Act
    key: str
    group: str | None
    group_zh: str | None
    title: str
    title_zh: str
    lines: list[HistoryLine]
    notes: list[HistoryNote]
    instrument: str
    state: State
    offer: Offer | None = Field(description="What can be asked of /changes for it")
    offer_seq: int = Field(description="The `seq` to give there: a void's, to restore a value")
    has_frames: bool
    count: int
    entries: list["HistoryItem"]

    @classmethod
    def of(cls, item: Item) -> "HistoryItem":
        group, group_zh = item.group or (None, None)
        ends = [note.deed for note in item.notes if note.deed and item.state in ("void", "remeasured")]
        return cls(
            deed=HistoryDeed.of(item.deed),
            act=item.act,
            key=item.key,
            group=group,
            group_zh=group_zh,
            title=item.title.en,
            title_zh=item.title.zh,
            lines=list(map(HistoryLine.of, item.lines)),
            notes=list(map(HistoryNote.of, item.notes)),
            instrument=item.instrument,
            state=item.state,
            offer=item.offer,
            offer_seq=(ends[-1] if ends else item.deed).seq,
            has_frames=item.has_frames,
            count=item.count,
            entries=list(map(cls.of, item.entries)),
        )


class HistoryChoice(BaseModel):
    key: str
    title: str
    title_zh: str


class HistoryPage(BaseModel):
    """Newest first. `total` counts what the filter lets through; `parts` and `acts` are what it can name."""

    items: list[HistoryItem]
    total: int
    before: int | None = Field(description="Asks for the next page; null on the last")
    parts: list[HistoryChoice]
    acts: list[HistoryChoice]


class FramePage(BaseModel):
    items: list[RawFrame]


@router.get("/jobs/{id}/history")
def get_history(
    id: str,
    station: StationDep,
    part: Annotated[str | None, Query(max_length=200, description="A tank's key; empty for no tank")] = None,
    key: Words = "",
    act: Annotated[list[Act] | None, Query()] = None,
    text: Words = "",
    only_changes: bool = False,
    action: OptionalSeq = None,
    before: OptionalSeq = None,
    limit: Annotated[int, Query(ge=1, le=500)] = 50,
) -> HistoryPage:
    """All that was stored for a job. `key` names a step or a row.

    With `action`, an item's number, it lists the entries of that action.
    """
    account, wanted = account_of(station.jobs.get(id)), Filter(part, key, act or (), text, only_changes)
    page = account.within(action, wanted, before, limit) if action else account.page(wanted, before, limit)
    parts = account.plan.parts | account.plan.set_aside
    return HistoryPage(
        items=list(map(HistoryItem.of, page.items)),
        total=page.total,
        before=page.before,
        parts=[HistoryChoice(key=each, title=name.en, title_zh=name.zh) for each, name in parts.items()],
        acts=[
            HistoryChoice(key=each, title=ACTS[each].en, title_zh=ACTS[each].zh) for each in account.acts()
        ],
    )


@router.get("/jobs/{id}/history/{seq}/frames")
def get_frames(id: str, seq: Seq, station: StationDep) -> FramePage:
    """The bytes that went to the instrument and came back for one reading."""
    entry = station.jobs.get(id).log.get(seq)
    if entry is None or entry.job != id or entry.kind != READING:
        raise NotFoundError(
            "seq", f"entry {seq} is no reading of this job", f"第 {seq} 条记录不是本作业的读数"
        )
    return FramePage(items=[RawFrame(direction=way, hex=data) for way, data in ReadingTaken.of(entry).frames])
