"""Searching a port for instruments."""

from collections.abc import AsyncIterator
from contextlib import closing

from fastapi import APIRouter
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import StreamingResponse

from acquisition.instruments.probing import ProbeRequest, ProbeState, search_beside
from api.auth.this_pc import OnlyThisPc
from api.http.dependencies import StationDep
from api.http.idempotency import WriteDep

router = APIRouter(tags=["instruments"])


class _JsonLines(StreamingResponse):
    media_type = "application/x-ndjson"


@router.post("/instruments/probe", response_class=_JsonLines, responses={200: {"model": ProbeState}})
def probe_port(body: ProbeRequest, station: StationDep, local: OnlyThisPc, write: WriteDep) -> _JsonLines:
    """One state a line, as the search goes. Hanging up ends it. Stores nothing, so a retry searches again."""
    states = search_beside(station.instruments, body, from_this_pc=local)
    # Taken here, so that a refusal is an ordinary error answer.
    first = next(states)

    async def lines() -> AsyncIterator[str]:
        with closing(states):
            state: ProbeState | None = first
            while state:
                yield state.model_dump_json() + "\n"
                state = await run_in_threadpool(lambda: next(states, None))

    return _JsonLines(lines())
