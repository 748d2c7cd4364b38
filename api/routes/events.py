"""The log as server-sent events: every committed entry, once and in order."""

import asyncio
import threading
from collections import deque
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from fastapi.responses import StreamingResponse
from pydantic_core import to_json

from acquisition.base.errors import ConflictError
from acquisition.log.entry import Entry
from acquisition.log.store import Log
from acquisition.readings.readings import Reading
from api.auth.access import FOR_FIELD_AND_OFFICE
from api.http.dependencies import StationDep

PAGE_ENTRIES = 200
KEEP_ALIVE_S = 10.0
STOP_CHECK_S = 0.2

router = APIRouter(tags=["service"], dependencies=FOR_FIELD_AND_OFFICE)


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("/events", response_class=EventStream)
async def events(
    request: Request,
    station: StationDep,
    after: Annotated[int | None, Query(ge=0, description="Start after this entry; 0 for all")] = None,
    last_event_id: Annotated[
        int | None, Header(alias="Last-Event-ID", ge=0, description="Takes the place of `after`")
    ] = None,
) -> EventStream:
    """Each event's `id` is its entry's `seq`. With no starting point, only new entries are sent."""
    head_seq = station.log.head_seq
    start = next(seq for seq in (last_event_id, after, head_seq) if seq is not None)
    if start > head_seq:
        raise ConflictError(
            "after" if last_event_id is None else "Last-Event-ID",
            f"this log ends at entry {head_seq}, so {start} is from another one; start again from 0",
            f"本记录库止于第 {head_seq} 条，{start} 来自另一记录库，请从 0 重新开始",
        )
    stream = follow(station.log, start, request.app.state.stopping)
    return EventStream(stream, headers={"Cache-Control": "no-store"})


async def follow(log: Log, sent_seq: int, stopping: threading.Event) -> AsyncIterator[bytes]:
    """A client that keeps up is fed from memory. One that falls behind reads the log, a page at a time."""
    loop = asyncio.get_running_loop()
    recent: deque[Entry] = deque(maxlen=PAGE_ENTRIES)
    arrived = asyncio.Event()

    def take(entries: list[Entry]) -> None:
        recent.extend(entries)
        arrived.set()

    def hand_over(entries: list[Entry]) -> None:
        with suppress(RuntimeError):  # The loop has closed.
            loop.call_soon_threadsafe(take, entries[-PAGE_ENTRIES:])

    unsubscribe = log.subscribe(hand_over)
    try:
        stored_seq = log.head_seq
        keep_alive_due = loop.time()
        while not stopping.is_set():
            arrived.clear()
            page = [entry for entry in recent if entry.seq > sent_seq]
            behind = page[0].seq > sent_seq + 1 if page else sent_seq < stored_seq
            if behind:
                page = await asyncio.to_thread(log.entries, sent_seq, limit=PAGE_ENTRIES)
            else:
                recent.clear()
            if page:
                sent_seq = page[-1].seq
                yield b"".join(map(_event, page))
            elif loop.time() >= keep_alive_due:
                keep_alive_due = loop.time() + KEEP_ALIVE_S
                yield b": keep-alive\n\n"
            else:
                with suppress(TimeoutError):
                    async with asyncio.timeout(STOP_CHECK_S):
                        await arrived.wait()
    finally:
        unsubscribe()


def _event(entry: Entry) -> bytes:
    if entry.kind == "reading":
        fields = Reading.of(entry).model_dump(mode="json")
    else:
        fields = {
            "subject": entry.subject,
            "operator": entry.author.operator,
            "simulated": entry.simulated,
            "payload": entry.payload,
        }
    data = to_json({"seq": entry.seq, "kind": entry.kind, "time": entry.at.iso, "job": entry.job, **fields})
    return b"id: %d\ndata: %s\n\n" % (entry.seq, data)
