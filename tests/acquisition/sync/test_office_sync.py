"""A station and an office in this process, over real TLS on loopback."""

import random
import shutil
from contextlib import ExitStack, closing, suppress

import pytest

from acquisition.base.clock import SystemClock
from acquisition.base.errors import NotFoundError, UntrustedError
from acquisition.certificates.certificates import BRANCHED
from acquisition.log.entry import SERVICE, Draft
from acquisition.log.store import Log
from acquisition.office.enrolment import CODE_LIFE_H, last_contacts, new_code
from acquisition.sync.client import OfficeClient
from acquisition.sync.codes import read_code, write_code
from acquisition.sync.connection import LinkError, office_url
from acquisition.sync.office_link import link_of
from acquisition.sync.office_sync import LONGEST_BACK_OFF_S, back_off_s
from acquisition.sync.segment import pack
from api.http.tls import own_certificate
from api.office import running_office
from calc.messages import InputError
from tests.acquisition.certificates.signing import LABORATORY, certificate_state, fill_in, finished_car, sign
from tests.bench_station import Bench, LiveJob
from tests.in_process import invoke
from tests.system.proxy import Proxy


class Served:
    """An office that keeps its address when it is started again."""

    def __init__(self, data_dir):
        self.data_dir, self._port = data_dir, 0
        self.start()

    def start(self, tls=None):
        self._running = ExitStack()
        self.bench = self._running.enter_context(Bench(self.data_dir))
        self.station, self.tls = self.bench.station, tls or own_certificate(self.data_dir)
        self.url = self._running.enter_context(running_office(self.station, self._port, self.tls))
        self._port = int(self.url.rpartition(":")[2])

    def close(self):
        self._running.close()

    def code(self):
        return new_code(self.station, "一号车", self.tls.sha256)

    def enrol(self, field, url=None):
        field.station.sync.enrol(url or self.url, self.code(), SERVICE)

    def holds_all_of(self, field):
        log = field.station.log
        return log.rows(0, 10**6) in [chain.rows(0, 10**6) for chain in self.station.archive.chains()]


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    with closing(Served(tmp_path_factory.mktemp("office"))) as office:
        yield office


@pytest.fixture
def own_office(tmp_path):
    with closing(Served(tmp_path / "office")) as office:
        yield office


def write(field, count, seed=0):
    chance = random.Random(seed)
    field.station.log.submit([Draft("note", "", {"n": chance.random()}) for _ in range(count)]).result()


def store(field, size_bytes, seed):
    content = random.Random(seed).randbytes(size_bytes)
    return field.client.post("/files?name=scan.ply", content=content).json()["sha256"]


def sync(field):
    field.station.sync.sync()
    return field.get("/sync")


@pytest.fixture
def client_of():
    def connect(field, posing_as=None, **changes):
        log, key = field.station.log, field.station.key
        client = OfficeClient(link_of(log)._replace(**changes), posing_as or log.station_id, key)
        opened.callback(client.connection.close)
        return client

    with ExitStack() as opened:
        yield connect


def test_a_code_survives_sloppy_copying_but_not_a_wrong_letter():
    code = write_code(bytes(range(8)), "ab" * 32)
    assert read_code(f" {code.lower().replace('-', ' ').replace('o', '0')} ") == (
        "0001020304050607",
        "ab" * 16,
    )
    for wrong in ("Z" + code[1:], code[:-1], "", "码" * 40):
        with pytest.raises(InputError, match="mistyped"):
            read_code(wrong)


@pytest.mark.parametrize("text", ["http://127.0.0.1", "", "127.0.0.1:x", "a b", "u@127.0.0.1", "127.0.0.1/x"])
def test_an_address_is_https_and_nothing_more(text):
    assert office_url(" 127.0.0.1:8703/") == "https://127.0.0.1:8703"
    with pytest.raises(InputError, match="office's address"):
        office_url(text)


def test_back_off_grows_to_a_ceiling():
    assert back_off_s(1) <= 1 < back_off_s(4) < back_off_s(10**6) <= LONGEST_BACK_OFF_S


@pytest.mark.slow
def test_a_code_admits_one_station_for_a_day(bench, office, tmp_path):
    code, late = office.code(), office.code()
    for _ in range(2):
        assert bench.post("/enrolment", url=office.url, code=code)["name"] == "一号车"
    with Bench(tmp_path / "other") as other:
        with pytest.raises(UntrustedError, match="used"):
            other.station.sync.enrol(office.url, code, SERVICE)
        office.station.archive.revoke(bench.station.log.station_id, "lost", SERVICE)
        with pytest.raises(UntrustedError, match="used"):
            bench.station.sync.enrol(office.url, code, SERVICE)
        office.bench.clock.advance(CODE_LIFE_H * 3600 + 1)
        with pytest.raises(UntrustedError, match="expired"):
            other.station.sync.enrol(office.url, late, SERVICE)
    with pytest.raises(UntrustedError, match="revoked"):
        sync(bench)
    bench.restart()
    status = bench.get("/sync")
    assert (status["failing"], status["waiting_entries"], status["last_sync"]) == (True, 2, None)
    assert "吊销" in status["fault_zh"]
    for folder in (office.data_dir, bench.station.data_dir):
        stored = b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file())
        assert not any(secret.encode() in stored for secret in (code, read_code(code).secret))


@pytest.mark.slow
def test_nothing_is_sent_to_another_certificate_unless_it_verifies(bench, own_office, tmp_path, monkeypatch):
    office, code = own_office, own_office.code()
    office.enrol(bench)
    office.close()
    (tmp_path / "supplied").mkdir()
    office.start(own_certificate(tmp_path / "supplied"))
    for attempt in (lambda: sync(bench), lambda: bench.station.sync.enrol(office.url, code, SERVICE)):
        with pytest.raises(UntrustedError, match="nothing was sent"):
            attempt()
    assert office.station.archive.chains() == []
    monkeypatch.setenv("SSL_CERT_FILE", str(office.tls.cert_path))
    bench.station.sync.enrol(office.url, code, SERVICE)
    assert sync(bench)["waiting_entries"] == 0
    monkeypatch.delenv("SSL_CERT_FILE")
    with pytest.raises(UntrustedError, match="nothing was sent"):
        sync(bench)


def test_a_station_speaks_only_for_itself_and_only_to_its_office(bench, office, client_of, tmp_path):
    with Bench(tmp_path / "other") as other:
        for field in (bench, other):
            office.enrol(field)
        theirs = store(other, 100, seed=1)
        sync(other)
        write(other, 1)
        client = client_of(bench)
        with pytest.raises(UntrustedError, match="another station"):
            client.send_segment(pack(other.station.log, other.station.key, 0).data)
        with pytest.raises(NotFoundError):
            client.download(theirs, 0, 100)
        with pytest.raises(UntrustedError, match="no file"):
            client.upload("ab" * 32, 0, 1, b"x")
        assert client.positions([(1, other.station.log.hash_at(1).hex())]).held == [False]
        for stranger in (
            client_of(bench, public_key=other.station.key.public_key),
            client_of(bench, posing_as=other.station.log.station_id),
        ):
            with pytest.raises(UntrustedError, match="did not sign"):
                stranger.positions([])


@pytest.mark.slow
def test_everything_gets_through_a_link_that_never_lasts_and_then_only_news_costs(bench, office):
    write(bench, 6000)
    sha256 = store(bench, 100_000, seed=2)
    with Proxy(office.url) as proxy:
        office.enrol(bench, proxy.url)
        status = bench.get("/sync")
        assert (status["waiting_entries"], status["waiting_files"]) == (6002, 1)
        proxy.per_connection_bytes = 12_000
        for _ in range(100):
            with suppress(LinkError):
                status = sync(bench)
                break
        assert (status["waiting_entries"], status["waiting_files"], status["failing"]) == (0, 0, False)
        assert "cannot be reached" in status["fault"]
        bench.restart()
        write(bench, 1)
        before_bytes = proxy.passed_bytes
        sync(bench)
        assert proxy.passed_bytes - before_bytes < 8000
    assert office.holds_all_of(bench)
    office.station.blobs.attachment(sha256).verify()
    assert bench.station.log.station_id in last_contacts(office.station)


def test_a_damaged_file_is_never_kept_and_holds_up_no_other(bench, office, client_of):
    office.enrol(bench)
    rotten, torn, sound = (store(bench, size_bytes, seed=3) for size_bytes in (100, 200, 300))
    (bench.station.data_dir / "files" / rotten).write_bytes(b"rot")
    client = client_of(bench)
    client.send_segment(pack(bench.station.log, bench.station.key, 0).data)
    assert client.upload(torn, 0, 200, b"torn") == 4
    with pytest.raises(InputError, match="scan"):
        sync(bench)
    assert list(map(office.station.blobs.holds, (rotten, torn, sound))) == [False, False, True]
    with pytest.raises(InputError):
        sync(bench)
    assert office.station.blobs.holds(torn)
    assert bench.get("/sync")["waiting_files"] == 1


def test_a_restored_station_is_behind_then_forks_and_both_branches_go_on(bench, office, tmp_path):
    office.enrol(bench)
    write(bench, 1500)
    sync(bench)
    shutil.copytree(bench.station.data_dir, tmp_path / "backup")
    write(bench, 5)
    sync(bench)
    with Bench(tmp_path / "backup") as restored:
        log = restored.station.log
        assert (sync(restored)["standing"], log.head_seq) == ("behind", 1501)
        write(restored, 700, seed=1)
        sent = []
        restored.station.sync.sync(lambda stage, done, total: sent.append(total))
        assert sent[0] == 700
        assert [sync(field)["standing"] for field in (bench, restored)] == ["forked", "forked"]
        (fork,) = office.station.archive.forks()
        assert [entry.subject for entry in log.entries(kind=BRANCHED)] == [fork.chain]
        assert bench.station.log.last(kind=BRANCHED) is None
        office.station.archive.accept_fork(fork.chain, "restored", SERVICE)
        assert [sync(field)["standing"] for field in (bench, restored)] == ["normal", "branch"]
        heads = {position.hash for position in office.station.archive.positions(log.station_id)}
        assert heads == {each.hash_at(each.head_seq) for each in (log, bench.station.log)}


@pytest.mark.slow
def test_signatures_and_issues_flow_back_and_refill_a_restored_office(bench, own_office, tmp_path):
    office = own_office
    office.enrol(bench)
    job = finished_car(bench)
    fill_in(job)
    sign(job, ["measured"])
    shutil.copytree(office.data_dir, tmp_path / "backup")
    sync(bench)
    there = LiveJob(office.bench, job.view["id"])
    sign(there, ["checked", "approved"])
    office.bench.post("/laboratory", **LABORATORY)
    issued = office.bench.post(f"{there.path}/issues")
    # One return at a time, and documents in pieces.
    bench.station.sync.exchange.pace.share = 0.005
    status = sync(bench)
    assert (status["waiting_entries"], status["awaited_documents"]) == (0, 0)
    assert certificate_state(job)["issues"] == [issued]

    office.close()
    office.data_dir = tmp_path / "backup"
    office.start()
    sync(bench)
    assert office.holds_all_of(bench)
    assert certificate_state(LiveJob(office.bench, job.view["id"]))["issues"] == [issued]
    (issue,) = bench.station.certificates.issues()
    assert len(issue.files) > 1
    for sha256 in issue.files.values():
        for station in (bench.station, office.station):
            station.blobs.attachment(sha256).verify()

    # The restored office's log is shorter than the one that the station had heard.
    second = finished_car(bench)
    fill_in(second)
    sign(second, ["measured"])
    sync(bench)
    sign(LiveJob(office.bench, second.view["id"]), ["checked"])
    sync(bench)
    assert [each["role"] for each in certificate_state(second)["signatures"]] == ["measured", "checked"]


def test_the_commands_enrol_sync_and_say_what_is_in_the_way(office, tmp_path):
    def run(command, *arguments):
        return invoke(command, "--data", tmp_path / "van", *arguments, catch_exceptions=True)

    assert "not a data folder" in str(run("sync").exception)
    assert "一号车" in run("enrol", office.url, office.code()).stdout
    synced = run("sync")
    assert (synced.exit_code, "1/1" in synced.stderr) == (0, True)
    with Log(tmp_path / "van", SystemClock()) as log:
        assert office.station.archive.positions(log.station_id)[0].seq == 1
        assert "Sync page" in str(run("sync").exception)
