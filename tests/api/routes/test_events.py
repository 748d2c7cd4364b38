import asyncio
import re
import threading
from itertools import islice

import httpx
import pytest

from acquisition.base.clock import SystemClock
from acquisition.instruments.station_config import StationConfig
from acquisition.log.entry import Author, Draft
from acquisition.station import Station
from api.routes import events
from api.server import running_service
from tests.system.service import events_of

NOTE = Draft("note", "H", {"text": "第一行\n\ndata: 2"}, "job-1")


@pytest.fixture
def station(tmp_path):
    with Station(tmp_path, StationConfig(), SystemClock()) as station:
        yield station


@pytest.fixture
def url(station):
    with running_service(station, 0) as url:
        yield url


def stream(url, **request):
    return httpx.stream("GET", f"{url}/api/v1/events", timeout=60, trust_env=False, verify=False, **request)


def test_a_stream_starts_where_it_is_told_or_else_at_what_is_new(station, url):
    station.log.submit([NOTE] * 5).result()
    with (
        stream(url) as new,
        stream(url, params={"after": 0}) as whole,
        stream(url, params={"after": 0}, headers={"Last-Event-ID": "3"}) as resumed,
    ):
        station.log.append(NOTE)
        assert [next(events_of(response))["seq"] for response in (new, whole, resumed)] == [6, 1, 4]
        assert new.headers["content-type"].startswith("text/event-stream")


def test_an_event_holds_its_entry(station, url):
    entry = station.log.append(NOTE, Author("operator A"))
    station.log.append(Draft("reading", "laser", {"values": {"distance_mm": 1234.5}}))
    with stream(url, params={"after": 0}) as response:
        note, reading = islice(events_of(response), 2)
    assert note == {
        **{"seq": 1, "kind": "note", "time": entry.at.iso, "subject": "H", "job": "job-1"},
        **{"operator": "operator A", "simulated": False, "payload": NOTE.payload},
    }
    wanted = {"kind": "reading", "instrument": "laser", "quality": "good", "values": {"distance_mm": 1234.5}}
    assert wanted.items() <= reading.items()


def test_no_gap_or_repeat_between_backlog_and_live(station, url):
    def write():
        for size in [1, 3, 450, 1, 1, 40] * 6:
            station.log.submit([NOTE] * size).result()

    station.log.submit([NOTE] * 700).result()
    writer = threading.Thread(target=write)
    with stream(url, params={"after": 0}) as response:
        writer.start()
        seqs = [event["seq"] for event in islice(events_of(response), 700 + 496 * 6)]
    writer.join()
    assert seqs == list(range(1, station.log.head_seq + 1))


def test_a_stalled_client_catches_up_a_page_at_a_time_and_an_idle_one_is_kept_alive(station, monkeypatch):
    monkeypatch.setattr(events, "KEEP_ALIVE_S", 0)

    async def stall_then_read():
        chunks = events.follow(station.log, 0, threading.Event())
        assert (await anext(chunks)).startswith(b":")
        for _ in range(10):
            await asyncio.to_thread(station.log.submit([NOTE] * 100).result)
        pages = []
        while not (chunk := await anext(chunks)).startswith(b":"):
            pages.append([int(seq) for seq in re.findall(rb"^id: (\d+)", chunk, re.MULTILINE)])
        return pages

    pages = asyncio.run(stall_then_read())
    assert [seq for page in pages for seq in page] == list(range(1, 1001))
    assert max(map(len, pages)) == events.PAGE_ENTRIES
