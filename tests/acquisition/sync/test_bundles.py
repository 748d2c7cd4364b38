import hashlib
import io
import shutil
import sqlite3
from contextlib import closing
from itertools import permutations

import pytest

from acquisition.base.attachment import Attachment
from acquisition.base.errors import StorageError, UntrustedError
from acquisition.log.entry import SERVICE, Draft
from acquisition.log.verify import verify
from acquisition.sync import bundle
from acquisition.sync.bundle_export import export_bundle
from acquisition.sync.bundle_import import checked, import_file, take_in
from acquisition.sync.office_link import pinned_office
from acquisition.sync.segment import SEGMENT_ENTRIES, pack
from calc.messages import InputError
from tests.acquisition.certificates.signing import LABORATORY, certificate_state, fill_in, finished_car, sign
from tests.bench_station import Bench, LiveJob
from tests.system.office import Office
from tests.system.service import tankside


@pytest.fixture
def van(tmp_path):
    with Bench(tmp_path / "van") as van:
        yield van


@pytest.fixture
def office(tmp_path):
    with Bench(tmp_path / "office") as office:
        yield office


def write(field, count, text="a"):
    drafts = [Draft("from.the.future", "舱", {"n": n, "text": text}) for n in range(count)]
    field.station.log.submit(drafts).result()


def attach(field, content):
    return field.station.blobs.keep(Attachment.of_bytes(content, "scan.xyz")).sha256


def exported(field, out, after_seq=0, for_station=None):
    export_bundle(field.station.data_dir, out, after_seq, for_station)
    return out


def take(place, path, trust=False):
    with path.open("rb") as file:
        return take_in(place.station, file, checked(file, path.name), trust)


def heads(data_dir):
    verdict = verify(data_dir)
    assert verdict.faults == []
    return set(verdict.heads)


@pytest.mark.slow
def test_the_commands_carry_a_running_stations_log_and_files_once(van, tmp_path):
    write(van, SEGMENT_ENTRIES + 1)
    sha256 = attach(van, content := b"1 2 3\n" * 400_000)
    stick, there = tmp_path / "stick", tmp_path / "new" / "office"
    assert tankside("export", "--data", van.station.data_dir, stick).returncode == 0
    unknown = tankside("import", "--data", there, stick)
    assert (unknown.returncode, "--trust" in unknown.stderr, there.exists()) == (2, True, False)
    assert "5002 new entries, 1 new files" in tankside("import", "--data", there, stick, "--trust").stdout
    again = import_file(there, stick)
    assert (again.new_entries, again.new_files, again.newly_trusted) == (0, 0, False)
    assert heads(van.station.data_dir) < heads(there)
    assert (there / "files" / sha256).read_bytes() == content
    assert (van.station.data_dir / "keys" / "station.key").read_bytes() not in stick.read_bytes()


def test_an_empty_log_travels_and_enrols(van, office, tmp_path):
    result = take(office, exported(van, tmp_path / "stick"), trust=True)
    assert (result.newly_trusted, result.new_entries, result.waiting_for) == (True, 0, [])
    assert len(heads(office.station.data_dir)) == 1


def test_bundles_go_in_in_any_order(van, tmp_path):
    sticks, files = [], set()
    for number, after_seq in enumerate((0, 4, 7)):
        write(van, 3)
        files.add(attach(van, b"%d" % number))
        sticks.append(exported(van, tmp_path / f"stick{number}", after_seq))
    for number, order in enumerate(permutations(sticks)):
        there = tmp_path / f"office{number}"
        results = [import_file(there, stick, trust=True) for stick in (order[0], *order)]
        assert bool(results[0].waiting_for) == (order[0] != sticks[0])
        assert (sum(result.new_entries for result in results), results[-1].waiting_for) == (12, [])
        assert heads(van.station.data_dir) < heads(there)
        assert {path.name for path in (there / "files").iterdir()} == files
        assert list(there.glob("waiting/*")) == []


def test_every_changed_byte_and_every_cut_is_caught(van, tmp_path):
    write(van, 2)
    attach(van, b"scan")
    whole = exported(van, tmp_path / "stick").read_bytes()
    assert checked(io.BytesIO(whole), "stick").end_seq == 3
    for at in range(len(whole)):
        changed = (whole[:at] + bytes([whole[at] ^ bits]) + whole[at + 1 :] for bits in (1, 0x20))
        for damaged in (*changed, whole[:at]):
            with pytest.raises(InputError):
                checked(io.BytesIO(damaged), "stick")
    for damaged in (whole + b"\0", whole[:-1]):
        (tmp_path / "stick").write_bytes(damaged)
        with pytest.raises(InputError, match="damaged"):
            import_file(tmp_path / "office", tmp_path / "stick", trust=True)
        assert not (tmp_path / "office").exists()


@pytest.mark.parametrize("starts", [(0, 4), (0, 2), (2, 0, 4)], ids=["gap", "no tail", "reordered"])
def test_a_sealed_bundle_must_still_hold_the_whole_stretch(van, tmp_path, starts):
    write(van, 6)
    with exported(van, tmp_path / "stick").open("rb") as file:
        writer = bundle.BundleWriter(made := io.BytesIO(), checked(file, "stick"))
    for after_seq in starts:
        writer.add(bundle.SEGMENT, pack(van.station.log, van.station.key, after_seq, 2).data)
    writer.seal(van.station.key)
    with pytest.raises(InputError):
        checked(made, "stick")


def test_trust_admits_neither_another_key_nor_a_revoked_station(van, office, tmp_path):
    take(office, exported(van, tmp_path / "stick"), trust=True)
    attach(van, b"scan")
    genuine = exported(van, tmp_path / "genuine")
    (van.station.data_dir / "keys" / "station.key").unlink()
    with pytest.raises(UntrustedError, match="this key"):
        take(office, exported(van, tmp_path / "rekeyed"), trust=True)
    office.station.archive.revoke(van.station.log.station_id, "stolen", SERVICE)
    with pytest.raises(UntrustedError, match="revoked"):
        take(office, genuine, trust=True)
    assert (office.station.log.head_seq, office.station.archive.chains()) == (2, [])
    assert list(office.station.data_dir.glob("files/*")) == []


def test_own_bundles_change_nothing_and_a_clones_raises_a_fork_once(van, office, tmp_path):
    write(van, 2)
    shutil.copytree(van.station.data_dir, tmp_path / "clone")
    write(van, 2)
    with Bench(tmp_path / "clone") as clone:
        write(clone, 2, "b")
        first, second = exported(van, tmp_path / "first"), exported(clone, tmp_path / "second")
    own = [take(van, stick, trust=True) for stick in (first, second)]
    assert [(result.own, result.own_but_ahead) for result in own] == [(True, False), (True, True)]
    assert van.station.log.head_seq == 4
    assert [take(office, stick, trust=True).forked_at for stick in (first, second, second)] == [[], [3], []]
    assert len(heads(office.station.data_dir)) == 3


def test_a_failed_export_leaves_the_old_bundle_and_a_lost_file_holds_nothing_back(van, tmp_path):
    data_dir = van.station.data_dir
    write(van, 3)
    (data_dir / "files" / (sha256 := attach(van, b"scan"))).write_bytes(b"scam")
    (tmp_path / "usb").mkdir()
    stick = tmp_path / "usb" / "stick"
    assert export_bundle(data_dir, stick)[1:] == (4, 0, [sha256])
    before = stick.read_bytes()
    for out, after_seq in ((data_dir / "tankside.db", 0), (tmp_path, 0), (tmp_path / "a/b", 0), (stick, 5)):
        with pytest.raises(InputError):
            export_bundle(data_dir, out, after_seq)
    with closing(sqlite3.connect(data_dir / "tankside.db")) as database, database:
        database.execute("DROP TRIGGER entries_no_update")
        database.execute("UPDATE entries SET payload = '{}' WHERE seq = 2")
    with pytest.raises(StorageError, match="tankside check"):
        export_bundle(data_dir, stick)
    assert [path.read_bytes() for path in stick.parent.iterdir()] == [before]


@pytest.mark.slow
def test_the_way_back_carries_one_stations_issues_from_its_own_office(van, office, tmp_path):
    van_id = van.station.log.station_id
    job = finished_car(van)
    fill_in(job)
    sign(job, ["measured"])
    take(office, out := exported(van, tmp_path / "out"), trust=True)
    there = LiveJob(office, job.view["id"])
    sign(there, ["checked", "approved"])
    office.post("/laboratory", **LABORATORY)
    issued = office.post(f"{there.path}/issues")
    attach(office, b"the office's own business")
    back = exported(office, tmp_path / "back", for_station=van_id)
    assert b"own business" not in back.read_bytes()

    with pytest.raises(UntrustedError, match="--trust"):
        take(van, back)
    assert [take(van, back, trust).new_entries for trust in (True, False)] == [3, 0]
    assert pinned_office(van.station) == (office.station.log.station_id, office.station.key.public_key)
    assert certificate_state(job)["issues"] == [issued]
    for sha256 in office.station.log.last(kind="paper.issued").payload["files"].values():
        assert hashlib.sha256(van.client.get(f"/files/{sha256}").content).hexdigest() == sha256
    assert len(heads(van.station.data_dir)) == 1

    with Bench(tmp_path / "other") as other:
        with pytest.raises(UntrustedError, match="is for station"):
            take(other, back, trust=True)
        take(office, exported(other, tmp_path / "others"), trust=True)
        for_other = export_bundle(office.station.data_dir, tmp_path / "b", 0, other.station.log.station_id)
        assert (for_other.entries, for_other.files) == (0, 0)
        take(other, out, trust=True)
        with pytest.raises(UntrustedError, match="not the office"):
            take(van, exported(other, tmp_path / "b", for_station=van_id), trust=True)


@pytest.mark.slow
def test_a_running_office_takes_an_upload_and_only_an_administrator_may_trust(van, tmp_path):
    write(van, 3)
    attach(van, b"1 2 3\n" * 400_000)
    whole, trusting = exported(van, tmp_path / "stick").read_bytes(), "/office/bundles?trust=true"
    clerk = {"name": "clerk", "password": "another long password"}
    with Office(tmp_path / "office") as office, office.new_client() as other:
        assert other.post(trusting, content=b"x").status_code == 401
        office.client.post("/office/users", json=clerk).raise_for_status()
        other.post("/office/login", json=clerk).raise_for_status()
        assert other.post(trusting, content=b"x").status_code == 403
        assert office.client.post("/office/bundles", content=whole).status_code == 403
        assert office.client.post(trusting, content=whole[:-1]).status_code == 422
        first = office.client.post(trusting, content=whole).json()
        assert (first["newly_trusted"], first["new_entries"], first["new_files"]) == (True, 4, 1)
        assert other.post("/office/bundles", content=whole).json()["new_entries"] == 0
    assert heads(van.station.data_dir) < heads(office.data_dir)
    assert list(office.data_dir.glob("files/*.part")) == []
