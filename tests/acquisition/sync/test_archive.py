import json
import shutil
import sqlite3
import zlib
from contextlib import closing

import pytest

from acquisition.base.errors import ConflictError, UntrustedError
from acquisition.log.entry import SERVICE, Draft
from acquisition.log.rows import chain_hash
from acquisition.log.schema import TRIGGERS
from acquisition.log.verify import verify
from acquisition.sync.archive import GapError
from acquisition.sync.returns import keep_returns, returns_for
from acquisition.sync.segment import pack, unpack
from calc.messages import InputError
from tests.acquisition.certificates.signing import LABORATORY, certificate_state, fill_in, finished_car, sign
from tests.bench_station import Bench, LiveJob


@pytest.fixture
def office(tmp_path, bench):
    with Bench(tmp_path / "office") as office:
        enrol(office, bench)
        yield office


def enrol(office, field):
    office.station.archive.enrol(field.station.log.station_id, "van", field.station.key.public_key, SERVICE)


def write(field, count, text="a"):
    field.station.log.submit(
        [Draft("from.the.future", "舱", {"n": n, "text": text}) for n in range(count)]
    ).result()


def packed(field, after_seq=0, limit=5000):
    return pack(field.station.log, field.station.key, after_seq, limit).data


def send(field, office, after_seq=0, limit=5000):
    return office.station.archive.receive(unpack(packed(field, after_seq, limit)))


def test_overlapping_segments_store_each_entry_once_whatever_its_kind(bench, office):
    write(bench, 10)
    with pytest.raises(GapError):
        send(bench, office, 4)
    assert [send(bench, office, *span) for span in ((0, 4), (0, 4), (2, 5), (1, 2), (0, 99))] == [
        4,
        0,
        3,
        0,
        3,
    ]
    (held,) = office.station.archive.chains()
    assert held.rows(0, 99) == bench.station.log.rows(0, 99)
    assert verify(office.station.data_dir).faults == []


@pytest.mark.parametrize(
    "change",
    [
        lambda columns: columns[-1].__setitem__(2, '{"n":7}'),
        lambda columns: [column.pop(2) for column in columns],
        lambda columns: [column.pop() for column in columns],
        lambda columns: [column.insert(1, column.pop(2)) for column in columns],
        lambda columns: columns[3].pop(),
    ],
    ids=["altered", "dropped", "tail dropped", "reordered", "ragged"],
)
def test_a_changed_segment_is_refused(bench, change):
    write(bench, 5)
    header, body = zlib.decompress(packed(bench)).split(b"\n")
    assert len(unpack(zlib.compress(header + b"\n" + body)).rows) == 5
    change(columns := json.loads(body))
    with pytest.raises(InputError):
        unpack(zlib.compress(header + b"\n" + json.dumps(columns).encode()))


def test_only_an_enrolled_stations_own_key_may_append(bench, office, tmp_path):
    write(bench, 1)
    with Bench(tmp_path / "other") as other:
        enrol(office, other)
        with pytest.raises(UntrustedError):
            office.station.archive.receive(unpack(pack(bench.station.log, other.station.key, 0).data))
    office.station.archive.revoke(bench.station.log.station_id, "stolen", SERVICE)
    office.restart()
    with pytest.raises(UntrustedError, match="revoked"):
        send(bench, office)


def test_check_exposes_a_held_chain_that_was_rewritten_with_its_hashes(bench, office):
    write(bench, 1)
    send(bench, office)
    row = (*bench.station.log.rows(0, 1)[0][:-2], '{"n":1}')
    with closing(sqlite3.connect(office.station.data_dir / "tankside.db")) as database, database:
        database.execute("DROP TRIGGER entries_no_update")
        forged = (chain_hash(bytes(32), row), row[0])
        database.execute("UPDATE entries SET payload = ?, hash = ? WHERE station = ?", (row[-1], *forged))
        database.execute("UPDATE heads SET hash = ? WHERE station = ?", forged)
        database.execute(TRIGGERS["entries_no_update"])
    assert ["not signed" in fault.en for fault in verify(office.station.data_dir).faults] == [True]


@pytest.mark.slow
def test_a_cloned_station_keeps_both_branches_and_waits_for_a_person(bench, office, tmp_path):
    job = finished_car(bench)
    fill_in(job)
    sign(job, ["measured"])
    shared_seq = bench.station.log.head_seq
    shutil.copytree(bench.station.data_dir, tmp_path / "clone")
    with Bench(tmp_path / "clone") as clone:
        for _ in range(2):
            for field, text in ((bench, "a"), (clone, "b")):
                write(field, 3, text)
                send(field, office)
        heads = {field.station.log.hash_at(shared_seq + 6) for field in (bench, clone)}
    archive = office.station.archive
    assert {position.hash for position in archive.positions(bench.station.log.station_id)} == heads
    assert verify(office.station.data_dir).faults == []
    (fork,) = archive.forks()
    assert (fork.seq, fork.accepted) == (shared_seq + 1, False)
    there = LiveJob(office, job.view["id"])
    with pytest.raises(AssertionError, match="forked"):
        sign(there, ["checked"])
    archive.accept_fork(fork.chain, "disk was cloned", SERVICE)
    sign(there, ["checked"])


@pytest.mark.slow
def test_the_office_recomputes_and_issues_and_its_issues_survive_its_own_loss(bench, office, tmp_path):
    job = finished_car(bench)
    fill_in(job)
    sign(job, ["measured"])
    send(bench, office)
    there = LiveJob(office, job.view["id"])
    assert there.view["results"] == job.view["results"]
    with pytest.raises(ConflictError):
        office.station.jobs.enter(job.view["id"], "knuckle.1.chord", {"distance_mm": 300}, SERVICE)
    sign(there, ["checked", "approved"])
    office.post("/laboratory", **LABORATORY)
    issued = office.post(f"{there.path}/issues")

    log, key = office.station.log, office.station.key
    assert returns_for(log, key, "0" * 16) == []
    returns = returns_for(log, key, bench.station.log.station_id)
    with pytest.raises(InputError):
        keep_returns(bench.station.log, bench.station.key.public_key, returns)
    assert [keep_returns(bench.station.log, key.public_key, returns) for _ in range(2)] == [3, 0]
    send(bench, office)
    with Bench(tmp_path / "restored") as restored:
        enrol(restored, bench)
        send(bench, restored)
        for place in (bench, office, restored):
            assert certificate_state(LiveJob(place, job.view["id"]))["issues"] == [issued]


def test_an_unreadable_paper_does_not_stop_the_office(bench, office):
    bench.station.log.submit(
        [Draft(kind, "job", {"columns": 1}) for kind in ("paper.issued", "paper.returned")]
    ).result()
    send(bench, office)
    assert office.get("/due") == {"items": []}
