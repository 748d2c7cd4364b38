"""Jobs that release 0.1.0 stored go on as worksheets."""

import pytest

from tests.acquisition.kinds.fuel_meter.test_procedure import typed_run
from tests.bench_station import Bench, LiveJob
from tests.release.figures import RELEASES, unpack_data


@pytest.fixture
def stored(tmp_path):
    with Bench(unpack_data(RELEASES[0], tmp_path)) as bench:
        bench.clock.advance(86_400)
        bench.clock.reboot()
        yield [LiveJob(bench, job["id"]) for job in bench.get("/jobs")["items"]]


def test_the_unfinished_calibration_takes_its_next_run(stored):
    (job,) = (job for job in stored if job.view["status"] == "in_progress")
    typed_run(job, 2, load=40)
    points = job.view["results"][0]["points"]
    assert [point["load_percent"] for point in points] == [20, 40]
    assert points[1]["error_percent_reading"] == pytest.approx(1)


def test_a_stored_reading_of_every_finished_job_is_corrected_and_undone(stored):
    for job in (job for job in stored if job.view["status"] == "complete"):
        before, steps = job.view, job.bench.get(f"{job.path}/steps")["items"]
        key = [step["key"] for step in steps if step["seqs"] and step["type"] in ("length", "reading")][-1]
        typed, value = job.cell(key)["typed"], job.cell(key)["step"]["value"]
        field = next(iter(typed[0]))
        corrected = job.correct(key, *({field: each[field] + 0.5} for each in typed))
        assert corrected["step"]["value"][field] == pytest.approx(value[field] + 0.5, abs=1e-3)
        job.do("undo", seq=corrected["seq"], reason="it was right")
        assert (job.view["results"], job.view["findings"]) == (before["results"], before["findings"])
