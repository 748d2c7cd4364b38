import base64
import io
import json
import zipfile

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.export import export_to_zip
from acquisition.job_files.model import report
from acquisition.kinds.fuel_meter.job_file import FuelMeterFile
from acquisition.kinds.load import load_job_file
from calc.messages import InputError
from tests.acquisition.kinds.fuel_meter.test_procedure import prepare
from tests.acquisition.vessels.box import BOX, MESH_BOX, UPRIGHT, box_l
from tests.job_views import unpacked_export

METER = {"meter_type": "dipstick", "full_scale_m3": 1600, "resolution_m3": 0.16, "expansion_per_c": 0.0008}
RUN = {"run": 1, "load_percent": 20, "standard_m3": 15.7}
START = {"run": 1, "moment": "start", "measured": "sounding", "first_mm": 5000, "second_mm": 5000} | UPRIGHT
END = START | {"moment": "end", "first_mm": 4900, "second_mm": 4900}


def fuel_m3(volume_20c_l, temperature_c):
    return volume_20c_l / 1000 * (1 + 36e-6 * (temperature_c - 20)) * (1 - 0.0008 * temperature_c)


def sounded_job(bench, file=BOX, reads="sounding"):
    job = prepare(bench, settings=METER | {"meter_reads": reads})
    assert bench.client.post(f"{job.path}/steps/tank", json={"tank": "nothing"}).status_code == 422
    job.enter("tank", tank=bench.post("/tanks", file=file)["id"])
    return job


def run(job, start_mm, end_mm, **at_end):
    job.enter("run.1.level_start", value_mm=start_mm)
    job.enter("run.1.level_start", value_mm=start_mm + 1)
    job.enter("run.1.conditions_start", **UPRIGHT)
    job.enter("run.1.start", load_percent=20)
    job.bench.clock.advance(1800)
    job.enter("run.1.end")
    seq = job.twice("run.1.level_end", end_mm)
    job.enter("run.1.conditions_end", **UPRIGHT | at_end)
    job.enter("run.1.standard", total_m3=15.7)
    return seq


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "reads", "levels_mm"), [(BOX, "sounding", (5000, 4900)), (MESH_BOX, "ullage", (5799, 5900))]
)
def test_two_levels_give_the_meters_volume_and_the_export_agrees(bench, tmp_path, file, reads, levels_mm):
    job = sounded_job(bench, file, reads)
    run(job, *levels_mm, trim_by_stern_m=0.3, list_deg=-0.5, temperature_c=23)
    bench.restart()
    (live,) = job.view["results"]
    used_m3 = fuel_m3(box_l(5000.5), 20) - fuel_m3(box_l(4900, 0.3, -0.5), 23)
    assert live["runs"][0]["meter_m3"] == pytest.approx(used_m3, rel=1e-8)
    toml = unpacked_export(job, tmp_path / "out")
    assert json.loads(json.dumps(report(load_job_file(toml)))) == live


def test_the_gauges_corrections_apply_and_a_pair_1_mm_apart_still_passes(bench):
    bench.register("level_gauge", "dip-tape", corrections=[(0, 0), (10000, 10)], mpe=1)
    job = sounded_job(bench)
    run(job, 5000, 4900)
    assert job.view["results"][0]["runs"][0]["meter_m3"] == pytest.approx(fuel_m3(box_l(100.5 * 1.001), 20))
    assert "remeasure" not in job.codes()


def test_a_mistyped_level_is_mended_by_voiding_it(bench):
    job = sounded_job(bench)
    seq = run(job, 5000, 5900)
    assert "holds more" in job.finding("run-void")["message"]
    for mended_mm, runs in ((49000, 0), (4900, 1)):
        bench.void(seq)
        bench.void(seq - 1)
        seq = job.twice("run.1.level_end", mended_mm)
        assert len(job.view["results"][0]["runs"]) == runs
        assert ("level-unusable" in job.codes()) == (not runs)


def job_file(**changes):
    return parse(FuelMeterFile, METER | {"runs": [RUN], "soundings": [START, END], "tank": BOX} | changes)


@pytest.mark.slow
def test_a_tank_whose_mesh_outgrows_a_toml_file_is_exported_beside_it(tmp_path):
    content = base64.b64decode(MESH_BOX["mesh"]["base64"]) + b"# padding\n" * 1_100_000
    job = job_file(
        tank=MESH_BOX | {"mesh": MESH_BOX["mesh"] | {"base64": base64.b64encode(content).decode()}}
    )
    with zipfile.ZipFile(io.BytesIO(), "w") as archive:
        export_to_zip(archive, job, "meter")
        archive.extractall(tmp_path)
    assert load_job_file(tmp_path / "meter.toml") == job


def test_a_file_that_names_itself_as_its_tank_is_refused(tmp_path):
    (tmp_path / "job.toml").write_text('kind = "fuel-meter"\ntank = "job.toml"\n')
    with pytest.raises(InputError, match="cannot be part of another"):
        load_job_file(tmp_path / "job.toml")


def test_a_pair_too_far_apart_in_a_file_is_an_error_finding():
    assert "remeasure" not in {each.code for each in job_file().evaluate().findings}
    findings = job_file(soundings=[START, END | {"second_mm": 4902}]).evaluate().findings
    assert [each.severity for each in findings if each.code == "remeasure"] == ["error"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"tank": None}, "tank"),
        ({"tank": {"kind": "fuel-meter"}}, "tank.kind"),
        ({"soundings": [START]}, "runs[0].meter_m3"),
        ({"soundings": [START, START]}, "soundings[1].run"),
        ({"runs": [RUN | {"meter_m3": 16}]}, "soundings[0].run"),
        ({"soundings": [START, END | {"list_deg": 6}]}, "soundings[1].list_deg"),
        ({"soundings": [START, END | {"first_mm": 5100, "second_mm": 5100}]}, "soundings[1].first_mm"),
    ],
)
def test_bad_soundings_name_their_row(changes, field):
    with pytest.raises(InputError) as refusal:
        job_file(**changes)
    assert refusal.value.field == field
