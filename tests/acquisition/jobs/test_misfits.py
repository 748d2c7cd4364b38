"""An answer that no longer fits its step reopens it, and never breaks the job."""

import pytest

from acquisition.log.entry import Draft
from tests.acquisition.kinds.rail_car.test_procedure import SETTINGS, TOTAL_L, measure, open_car
from tests.bench_station import Bench, LiveJob
from tests.release.figures import RELEASES, unpack_data

MISFIT = "answer-no-longer-fits"


def amend(job, **settings):
    return job.bench.client.post(f"{job.path}/amendments", json={"settings": settings})


def failures(job):
    paths = (job.path + part for part in ("", "/steps", "/export", "/paperwork"))
    answers = {path: job.bench.client.get(path) for path in paths}
    # A job with no result has nothing to export, whatever its answers.
    return {
        path: each.text for path, each in answers.items() if each.is_error and "no result" not in each.text
    }


def choices_of(form):
    return [(name, choice) for name, field in form["properties"].items() for choice in field.get("enum", ())]


def released_jobs(bench, kind):
    return [LiveJob(bench, job["id"]) for job in bench.get("/jobs")["items"] if job["kind"] == kind]


def test_a_car_turned_from_inside_to_outside_asks_for_its_conditions_again_and_is_finished(bench):
    job = open_car(bench, method="inside")
    assert amend(job, method="outside").status_code == 200
    bench.restart()
    assert failures(job) == {}
    assert job.next_key == "conditions"
    assert job.finding(MISFIT)["severity"] == "warning"
    job.tick("conditions")
    assert MISFIT not in job.codes()
    measure(job)
    job.enter("table_number")
    assert job.view["passed"], job.view["findings"]
    assert job.view["results"][0]["total_volume_l"] == pytest.approx(TOTAL_L, abs=0.05)


def test_an_answer_that_does_not_fit_is_never_shown_as_the_last_one_recorded(bench):
    job = bench.open_job("rail-car", settings=SETTINGS | {"method": "inside"})
    job.tick("conditions")
    fittings = job.tick("fittings")
    amend(job, method="outside")
    job.tick("conditions")
    assert amend(job, method="inside").json()["last_step"]["seqs"] == [fittings]
    other = bench.open_job("rail-car", settings=SETTINGS | {"method": "inside"})
    other.tick("conditions")
    assert amend(other, method="outside").json()["last_step"] is None


def test_turning_back_brings_back_the_answer_given_for_that_method(bench):
    job = open_car(bench, method="inside")
    (inside,) = bench.get(f"{job.path}/steps")["items"][0]["seqs"]
    amend(job, method="outside")
    outside = job.tick("conditions")
    for method, seq in (("inside", inside), ("outside", outside)):
        amend(job, method=method)
        assert bench.get(f"{job.path}/steps")["items"][0]["seqs"] == [seq]
    bench.void(outside)
    assert job.next_key == "conditions"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("key", "kind", "payload"),
    [
        ("table_number", "reading", {"values": {"distance_mm": 1}}),
        ("shell_length.1", "job.step", {"data": {}, "polled": {}}),
        ("shell_length.1", "reading", {"values": {"temperature_c": 20}}),
        ("horizontal.1", "job.step", {"data": {}, "polled": {}}),
        ("horizontal.1", "reading", {"values": {"temperature_c": 20}}),
    ],
)
def test_an_answer_of_another_type_or_quantity_leaves_its_step_open(bench, key, kind, payload):
    job = open_car(bench, method="inside")
    measure(job, until=key)
    bench.station.log.append(Draft(kind, "", payload | {"step": key}, job.view["id"]))
    assert (failures(job), job.next_key, MISFIT in job.codes()) == ({}, key, True)
    measure(job)
    job.enter("table_number")
    assert MISFIT not in job.codes()
    assert job.view["results"][0]["total_volume_l"] == pytest.approx(TOTAL_L, abs=0.05)


def test_a_job_with_an_entry_of_a_later_release_shows_no_figure(bench):
    job = open_car(bench, method="inside")
    bench.station.log.append(Draft("job.invented", "", {"step": "shell_length.1"}, job.view["id"]))
    for _ in range(2):
        refusal = bench.client.get(job.path)
        assert (refusal.status_code, "请升级" in refusal.text) == (409, True)


def test_settings_that_todays_form_refuses_are_named_and_can_be_amended(bench):
    job = open_car(bench, method="inside")
    header = bench.station.jobs.get(job.view["id"]).record.header.model_dump(exclude={"utc_offset_s"})
    header["settings"] = SETTINGS | {"method": "by-eye", "colour": "grey"}
    bench.station.log.append(Draft("job.amended", "rail-car", header, job.view["id"]))
    refusal = bench.client.get(job.path)
    assert (refusal.status_code, "settings.colour" in refusal.text) == (422, True)
    assert amend(job, method="inside").status_code == 200
    assert job.next_key == "shell_length.1"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["fuel-meter", "rail-car", "ship-tank-geometric", "ship-tank-volumetric"])
def test_any_choice_of_a_finished_job_can_be_changed_and_changed_back(tmp_path, kind):
    with Bench(unpack_data(RELEASES[0], tmp_path)) as bench:
        (form,) = (each["settings_form"] for each in bench.get("/job-kinds")["items"] if each["kind"] == kind)
        job = released_jobs(bench, kind)[-1]
        before, changed = job.view, 0
        for name, choice in choices_of(form):
            if choice != before["settings"][name]:
                answer = amend(job, **{name: choice})
                assert answer.status_code in (200, 422), answer.text
                assert failures(job) == {}, (name, choice)
                changed += answer.status_code == 200
                after = amend(job, **before["settings"]).json()
                assert (after["results"], after["findings"]) == (before["results"], before["findings"])
        assert changed


@pytest.mark.slow
def test_a_tank_can_be_entered_again_with_any_other_method(tmp_path):
    tried = set()
    with Bench(unpack_data(RELEASES[0], tmp_path)) as bench:
        for job in released_jobs(bench, "ship-tank-geometric"):
            (step,) = (step for step in bench.get(f"{job.path}/steps")["items"] if step["key"] == "tank.1")
            results, (seq,), tank = job.view["results"], step["seqs"], step["value"]
            bench.void(seq)
            form = job.cell("tank.1")["step"]["form"]
            for method in form["properties"]["method"]["enum"]:
                seq = job.enter("tank.1", **tank | {"method": method})
                assert failures(job) == {}, (tank["method"], method)
                tried.add((tank["method"], method))
                bench.void(seq)
            job.enter("tank.1", **tank)
            assert job.view["results"] == results
    assert len(tried) >= 5
