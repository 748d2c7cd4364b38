import json
import random
import re
import shutil

import pytest

from acquisition.base.clock import SystemClock
from acquisition.base.errors import StorageError
from acquisition.base.keys import StationKey
from acquisition.log.backup import back_up
from acquisition.log.entry import SERVICE
from acquisition.log.store import Log
from acquisition.log.verify import verify
from acquisition.maintenance.salvage import SIDE_FILE, salvage
from acquisition.sync.archive import Archive
from acquisition.sync.segment import pack, unpack
from calc.messages import InputError
from tests.acquisition.maintenance.folders import change, contents, query, store, write
from tests.in_process import invoke

PAGE = 4096


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    data = tmp_path_factory.mktemp("sound")
    with Log(data, SystemClock()) as log:
        StationKey(data)
        write(log, 300)
        write(log, 2, "长" * 5000)
        store(log, data, b"scan")
    return data


@pytest.fixture
def data(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "data")


def overwrite(data, offset, content):
    with (data / "tankside.db").open("r+b") as file:
        file.seek(offset)
        file.write(content)


def wipe_page_with(data, text):
    """Returns the numbers of the notes that were on it."""
    stored = (data / "tankside.db").read_bytes()
    start = stored.index(text) // PAGE * PAGE
    overwrite(data, start, random.Random(0).randbytes(PAGE))
    return sorted(int(n) + 1 for n in re.findall(rb'"n":(\d+),', stored[start : start + PAGE]))


def saved(data, out, sound):
    """Salvages, and checks what must hold whatever the damage."""
    before = contents(data)
    (chain,) = salvage(data, out).chains
    assert contents(data) == before
    assert query(out) == query(sound)[: chain.kept]
    assert all(contents(out / name) == contents(sound / name) for name in ("files", "keys"))
    with Log(out, SystemClock()) as log:
        write(log, 1)
    assert verify(out).faults == []
    return chain


@pytest.mark.parametrize("size", [16, 100, PAGE])
def test_a_damaged_header_is_refused_and_loses_nothing(data, sound, tmp_path, size):
    overwrite(data, 0, random.Random(size).randbytes(size))
    before = contents(data)
    with pytest.raises(StorageError, match=r"damaged.*tankside salvage"):
        Log(data, SystemClock())
    assert contents(data) == before
    assert saved(data, tmp_path / "out", sound)[1:] == (303, 0, [], True)


def test_a_cut_file_is_refused_and_its_start_is_saved(data, sound, tmp_path):
    stored = (data / "tankside.db").read_bytes()
    for size in (0, len(stored) // 2 + 100):
        (data / "tankside.db").write_bytes(stored[:size])
        with pytest.raises(StorageError, match="tankside salvage"):
            Log(data, SystemClock())
    chain = saved(data, tmp_path / "out", sound)
    assert 50 < chain.kept < 303 == chain.lost[-1][1]


def test_entries_beyond_a_bad_page_go_to_the_side_file(data, sound, tmp_path):
    gone = wipe_page_with(data, b'"n":150,')
    chain = saved(data, tmp_path / "out", sound)
    assert (chain.kept, chain.lost) == (gone[0] - 1, [(gone[0], gone[-1])])
    aside = [json.loads(line) for line in (tmp_path / "out" / SIDE_FILE).read_text("utf-8").splitlines()]
    assert [(row["seq"], row["payload"]) for row in aside] == [
        (r[1], r[12]) for r in query(sound)[gone[-1] :]
    ]
    assert [row["matches_hash"] for row in aside] == [False] + [True] * (len(aside) - 1)
    result = invoke("salvage", "--data", data, tmp_path / "again")
    assert result.exit_code == 1
    assert f"Entries lost: {gone[0]}-{gone[-1]}" in result.output
    for out in (tmp_path / "again", data / "inside"):
        with pytest.raises(InputError, match="choose a"):
            salvage(data, out)


def test_a_changed_digit_is_never_kept(data, sound, tmp_path):
    change(data / "tankside.db", b'"n":150,', b'"n":151,')
    assert saved(data, tmp_path / "out", sound)[1:4] == (150, 153, [])


def test_a_backup_closes_the_gap_so_later_entries_verify(data, tmp_path):
    back_up(data)
    with Log(data, SystemClock()) as log:
        write(log, 20)
    whole = shutil.copytree(data, tmp_path / "whole")
    wipe_page_with(data, b'"n":150,')
    assert saved(data, tmp_path / "out", whole)[1:] == (323, 0, [], True)


def test_commits_still_in_the_wal_are_saved(data, tmp_path):
    with Log(data, SystemClock()) as log:
        write(log, 40)
        crashed = shutil.copytree(data, tmp_path / "crashed")
    overwrite(crashed, 0, bytes(100))
    assert saved(crashed, tmp_path / "out", data)[1:] == (343, 0, [], True)


def test_without_its_small_tables_the_station_is_found_and_its_end_is_unknown(data, sound, tmp_path):
    for (page,) in query(data, "SELECT rootpage FROM sqlite_schema WHERE type = 'table'"):
        overwrite(data, (page - 1) * PAGE, bytes(PAGE))
    assert saved(data, tmp_path / "out", sound)[1:] == (303, 0, [], False)


@pytest.mark.parametrize("seed", range(5))
def test_scattered_damage_keeps_only_true_entries(data, sound, tmp_path, seed):
    chance, size = random.Random(seed), (data / "tankside.db").stat().st_size
    for _ in range(30):
        overwrite(data, chance.randrange(size), chance.randbytes(chance.choice([1, 8, 300])))
    chain = saved(data, tmp_path / "out", sound)
    assert chain.kept == 303 or chain.set_aside or chain.lost


def test_an_office_keeps_the_start_of_a_broken_chain_and_sync_refills_it(data, tmp_path):
    office, out, key = tmp_path / "office", tmp_path / "out", StationKey(data)
    with Log(data, SystemClock()) as van:
        with Log(office, SystemClock()) as log:
            archive = Archive(log)
            archive.enrol(van.station_id, "van", key.public_key, SERVICE)
            archive.receive(unpack(pack(van, key, 0, 999).data))
        gone = wipe_page_with(office, b'"n":150,')
        assert [chain.kept for chain in salvage(office, out).chains] == [1, gone[0] - 1]
        assert verify(out).faults == []
        with Log(out, SystemClock()) as log:
            archive = Archive(log)
            archive.receive(unpack(pack(van, key, gone[0] - 1, 999).data))
            assert (archive.chains()[0].rows(0, 999), archive.forks()) == (van.rows(0, 999), [])
    assert verify(out).faults == []
