import json

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.fuel_meter.job_file import FuelMeterFile
from acquisition.kinds.load import load_job_file
from calc.messages import InputError
from tests.shared_data import shared_path

RUN = {"run": 1, "load_percent": 20, "meter_m3": 0.5}


def log(times_s=range(0, 1801, 10), run=1):
    flows = {"supply_m3_h": 2, "supply_c": 25, "return_m3_h": 1, "return_c": 50}
    return [{"run": run, "elapsed_s": elapsed_s, **flows} for elapsed_s in times_s]


def job(**fields):
    meter = {"meter_type": "dipstick", "full_scale_m3": 3, "resolution_m3": 0.001, "expansion_per_c": 0.0008}
    return parse(FuelMeterFile, {**meter, "runs": [RUN], "log": log(), **fields})


def test_the_worked_case():
    expected = json.loads(shared_path("cases/expected.json").read_text(encoding="utf-8"))["fuel-meter"]
    result = report(load_job_file(shared_path("cases/fuel-meter.toml")))
    for point, wanted in zip(result["points"], expected["points"], strict=True):
        assert {name: point[name] for name in wanted} == pytest.approx(wanted, rel=1e-5)
    assert [finding["code"] for finding in result["findings"]] == ["over-permitted-error"]
    assert (result["verdict"], result["findings"][0]["audience"]) == ("passed", "customer")


@pytest.mark.parametrize(("reference_c", "volumes_m3"), [(0, (0.98, 0.48, 0.5)), (25, (1, 0.49, 0.51))])
def test_each_line_is_reduced_at_its_own_temperature(reference_c, volumes_m3):
    (run,) = job(reference_temperature_c=reference_c).evaluate().runs
    assert (run.supply_m3, run.return_m3, run.standard_m3) == pytest.approx(volumes_m3)
    assert (run.duration_s, run.temperature_c) == (1800, 25)


@pytest.mark.parametrize("volumes", [{"standard_m3": 0.3}, {"supply_m3": 0.8, "return_m3": 0.5}])
@pytest.mark.parametrize("samples", [None, log()])
def test_stated_volumes_are_taken_as_they_are(volumes, samples):
    assert job(runs=[RUN | volumes], log=samples).evaluate().points[0].standard_m3 == 0.3


@pytest.mark.parametrize(
    "fields",
    [
        {"log": log([*range(0, 901, 10), *range(940, 1801, 10)])},
        {"log": log(range(40, 1801, 10))},
        {"runs": [RUN | {"duration_s": 1840}]},
    ],
)
def test_a_gap_anywhere_in_a_run_voids_it(fields):
    result = job(**fields).evaluate()
    assert result.points == []
    assert "unrecorded for 40 s" in result.findings[0].message
    assert job(**fields, max_gap_s=40).evaluate().points[0].run_count == 1


def test_a_job_with_no_runs_yet_has_a_result():
    result = report(job(runs=[], log=None))
    assert (result["points"], result["passed"]) == ([], False)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"runs": [RUN, RUN]}, "runs[1].run"),
        ({"log": None}, "runs[0].standard_m3"),
        ({"log": log([0, 10, 5])}, "log[2].elapsed_s"),
        ({"log": log([0, 10, 10])}, "log[2].elapsed_s"),
        ({"log": log([0], run=7)}, "log[0].run"),
        ({"runs": [RUN | {"duration_s": 30}]}, "runs[0].duration_s"),
        ({"runs": [RUN | {"supply_m3": 1}]}, "runs[0].return_m3"),
        ({"runs": [RUN | {"supply_m3": 1, "return_m3": 0.5, "standard_m3": 0.4}]}, "runs[0].standard_m3"),
        ({"runs": [RUN | {"meter_m3": -1}]}, "runs[0].meter_m3"),
        ({"runs": [RUN | {"load_percent": 0}]}, "runs[0].load_percent"),
        ({"expansion_per_c": 0.08}, "expansion_per_c"),
        ({"expansion_per_c": -0.0008}, "expansion_per_c"),
        ({"full_scale_m3": 0}, "full_scale_m3"),
        ({"resolution_m3": float("nan")}, "resolution_m3"),
    ],
)
def test_bad_input_is_refused_by_name(fields, field):
    with pytest.raises(InputError) as refused:
        job(**fields)
    assert refused.value.field == field
