"""What an earlier release stored or wrote, this one reads to the same figures."""

import time

import pytest

from acquisition.certificates.verification import verify_export
from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from acquisition.log.verify import verify
from acquisition.sync.bundle_import import import_file
from tests.bench_station import Bench
from tests.release.figures import RELEASES, differences, job_figures, read_json, station_figures, unpack_data

YEAR_S = 365 * 86_400
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@pytest.fixture(params=["CST-8", "WEST+12", "EAST-14"])
def zone(request):
    if not hasattr(time, "tzset"):  # Windows keeps the PC's own.
        yield
        return
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", request.param)
        time.tzset()
        yield
    time.tzset()


@each_release
def test_the_database_opens_whole_with_the_same_figures_anywhere_and_later(release, zone, tmp_path):
    data, expected = unpack_data(release, tmp_path), read_json(release / "figures.json")
    with Bench(data) as bench:
        # Every instrument's certificate has run out by then.
        bench.clock.advance(30 * YEAR_S)
        bench.clock.reboot()
        assert list(differences(expected, station_figures(bench))) == []
        bench.post("/measurements", label="the chain goes on")
    assert verify(data).faults == []


@each_release
@pytest.mark.parametrize("zone", ["WEST+12"], indirect=True)
def test_the_bundle_imports_once_and_gives_the_same_jobs(release, zone, tmp_path):
    with Bench(tmp_path / "office"):
        pass  # Marks the folder as simulated, so that a bench may open it again.
    first, again = (import_file(tmp_path / "office", release / "station.bundle", True) for _ in range(2))
    (head,) = verify(unpack_data(release, tmp_path / "station")).heads
    expected = read_json(release / "figures.json")
    assert (first.new_entries, again.new_entries) == (head.seq, 0)
    assert first.new_files >= len(expected["documents"]) > 0
    with Bench(tmp_path / "office") as office:
        held = {job_id: job_figures(office.get, job_id) for job_id in expected["jobs"]}
    assert list(differences(expected["jobs"], held)) == []


@each_release
def test_the_export_verifies_anywhere(release, zone):
    manifest, faults = verify_export(release / "export.zip")
    assert (faults, len(manifest.issues)) == ([], 1)


@each_release
def test_the_job_files_give_the_same_results(release):
    paths = sorted(release.glob("job-files/*/*.toml"))
    assert len(paths) >= 7
    for path in paths:
        expected = read_json(path.with_suffix(".json"))
        assert list(differences(expected, report(load_job_file(path)), path.parent.name)) == []


def test_a_changed_or_lost_figure_is_noticed_and_a_new_one_is_not():
    then = {"volume_l": 1000.0, "rows": [1, 2], "passed": True, "message": "old words"}
    assert list(differences(then, then | {"message": "new words", "added": 1})) == []
    assert sorted(differences(then, {"volume_l": 1000.001, "rows": [1]})) == [
        "/passed is gone",
        "/rows was [1, 2], is [1]",
        "/volume_l was 1000.0, is 1000.001",
    ]
