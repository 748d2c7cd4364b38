import base64

import pytest

import acquisition.kinds
from tests.acquisition.kinds.ship_tank_volumetric.test_procedure import fill, prepare
from tests.acquisition.vessels.box import BOX, MESH_BOX, UPRIGHT, box_l

SOUNDING = {"measured": "sounding", "first_mm": 5000, "second_mm": 5001} | UPRIGHT
FILLED = {
    "kind": "ship-tank-volumetric",
    "measure_material": "carbon-steel",
    "tank_material": "carbon-steel",
    "gauge": {"reference_height_mm": 2500},
    "fills": [{"measure_l": 2000, "measure_c": 20, "tank_c": 20, "level_mm": 400 * n} for n in range(1, 6)],
}


def add(bench, file=BOX):
    return f"/tanks/{bench.post('/tanks', file=file)['id']}"


def gauge(bench, tank, **changes):
    return bench.post(f"{tank}/gaugings", **SOUNDING | changes)


def codes(gauging):
    return {finding["code"] for finding in gauging["findings"]}


def measure(bench, *values_mm, **fields):
    measurement = bench.post("/measurements", label="level", **fields)
    for value_mm in values_mm:
        measurement = bench.post(f"/measurements/{measurement['id']}/readings", value_mm=value_mm)
    return measurement


@pytest.mark.slow
@pytest.mark.parametrize("file", [BOX, MESH_BOX], ids=["sections", "mesh"])
def test_a_gauging_gives_the_closed_form_and_survives_a_restart(bench, file):
    tank = add(bench, file)
    tilted = {"trim_by_stern_m": None, "draft_forward_m": 4.1, "draft_aft_m": 5.3, "list_deg": 2}
    first = gauge(bench, tank, **tilted, temperature_c=45)
    assert first["result"]["volume_20c_l"] == pytest.approx(box_l(5000.5, 1.2, 2), rel=1e-9)
    assert first["result"]["volume_at_temperature_l"] == pytest.approx(
        box_l(5000.5, 1.2, 2) * 1.0009, rel=1e-9
    )
    assert (first["status"], first["inputs"]["draft_aft_m"]) == ("accepted", 5.3)
    bench.restart()
    again = gauge(bench, tank, **tilted, temperature_c=45, measured="ullage", first_mm=5799, second_mm=5800)
    assert again["result"] == first["result"]
    assert bench.get(f"{tank}/gaugings")["items"] == [first, again]
    assert bench.get(f"{tank}/gaugings", after=first["seq"])["items"] == [again]


def test_the_library_lists_describes_and_tabulates(bench):
    tank = add(bench)
    add(bench, FILLED)
    assert [each["name"] for each in bench.get("/tanks", search="左")["items"]] == ["左 1 舱"]
    view = bench.get(tank)
    assert view["figures"]["max_capacity_l"] == pytest.approx(1_600_000)
    for schema in (view["gauging_form"], view["gauging_result"]):
        assert all(field["title"] and field["title_zh"] for field in schema["properties"].values())
    assert "5000,5800,800000.000" in bench.client.get(f"{tank}/table?step_mm=1000").text.splitlines()
    assert bench.client.get("/tanks/nothing/gaugings").status_code == 404


def test_a_volumetric_table_serves_upright_only(bench):
    tank = add(bench, FILLED)
    assert gauge(bench, tank, first_mm=1000, second_mm=1001)["result"]["volume_20c_l"] == pytest.approx(
        5002.5
    )
    assert (
        "7.6.1"
        in bench.client.post(
            f"{tank}/gaugings", json=SOUNDING | {"first_mm": 900, "second_mm": 900, "list_deg": 1}
        ).text
    )


@pytest.mark.slow
def test_a_ships_own_table_can_be_gauged(bench):
    rows = "sounding_mm,volume_l\n" + "".join(f"{mm},{7 * mm}\n" for mm in range(0, 6001, 100))
    table = {"name": "table.csv", "base64": base64.b64encode(rows.encode()).decode()}
    tank = add(bench, {"kind": "ship-tank-table", "table": table})
    bench.restart()
    assert gauge(bench, tank)["result"]["volume_20c_l"] == pytest.approx(7 * 5000.5)
    refusal = bench.client.post(f"{tank}/gaugings", json=SOUNDING | {"measured": "ullage"})
    assert "no reference height" in refusal.text


def test_a_pair_too_far_apart_stays_on_record_with_no_volume(bench):
    tank = add(bench)
    assert gauge(bench, tank, first_mm=4095.1, second_mm=4096.1)["status"] == "accepted"
    gauge(bench, tank, second_mm=5001.1)
    failed = bench.get(f"{tank}/gaugings")["items"][-1]
    assert (failed["status"], failed["result"], failed["readings_mm"]) == ("remeasure", None, [5000, 5001.1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"list_deg": -5.1}, "JJG 702"),
        ({"trim_by_stern_m": 6.3}, "JJG 702"),
        ({"trim_by_stern_m": 6.3, "second_mm": 5005}, "JJG 702"),
        ({"trim": 1}, "not a known field"),
        ({"trim_by_stern_m": None}, "both drafts"),
        ({"trim_by_stern_m": None, "draft_aft_m": 5}, "both drafts"),
        ({"draft_forward_m": 4, "draft_aft_m": 5}, "both drafts"),
        ({"second_mm": None}, "twice"),
        ({"measurement": "x"}, "leave out"),
        ({"tape": "unknown"}, "not registered"),
        ({"first_mm": 50000, "second_mm": 50000}, "reference height"),
        ({"first_mm": 10801, "second_mm": 10801, "measured": "ullage"}, "reference height"),
    ],
)
def test_refusals_say_why_and_store_nothing(bench, changes, words):
    tank = add(bench)
    refusal = bench.client.post(f"{tank}/gaugings", json=SOUNDING | changes)
    assert refusal.status_code == 422
    assert words in refusal.text
    assert bench.get(f"{tank}/gaugings")["items"] == []


def test_findings_name_what_weakens_a_volume(bench):
    failed = {"code": "x", "clause": "", "severity": "error", "message": "x", "message_zh": "x"}
    tank = add(bench, BOX | {"recorded_findings": [failed]})
    assert codes(gauge(bench, tank)) == {"table-not-passed", "simulated"}
    low = codes(gauge(bench, tank, first_mm=0, second_mm=0, trim_by_stern_m=-2))
    assert "below-minimum-height" in low
    assert "liquid-below-gauge" in low


def test_a_tapes_corrections_apply_and_its_certificate_is_audited(bench):
    tank = add(bench)
    bench.register("dip", "dip-tape", corrections=[(0, 0), (10000, 2)], mpe=1, valid_until="2026-01-01")
    gauging = gauge(bench, tank, tape="dip")
    assert gauging["result"]["volume_20c_l"] == pytest.approx(box_l(5000.5 * 1.0002), rel=1e-9)
    assert "certificate-expired" in codes(gauging)


def test_an_accepted_measurement_is_a_level(bench):
    tank, typed = add(bench), {"first_mm": None, "second_mm": None}
    half = {"measurement": measure(bench, 3000)["id"]}
    assert bench.client.post(f"{tank}/gaugings", json=SOUNDING | typed | half).status_code == 409
    loose = measure(bench, 3000, 3004, tolerance_mm=5)
    assert gauge(bench, tank, **typed, measurement=loose["id"])["status"] == "remeasure"
    level = measure(bench, 3000, 3001)
    gauging = gauge(bench, tank, **typed, measurement=level["id"])
    assert gauging["result"]["volume_20c_l"] == pytest.approx(box_l(3000.5))
    assert not {"level-not-fresh", "source-void"} & codes(gauging)
    bench.clock.advance(3600)
    gauge(bench, tank, **typed, measurement=level["id"])
    bench.void(level["readings"][0]["seq"])
    assert {"level-not-fresh", "source-void"} <= codes(bench.get(f"{tank}/gaugings")["items"][-1])


def test_retries_store_once_and_voids_stay_visible(bench):
    def twice(path, body):
        first = bench.client.post(path, json=body, headers={"Idempotency-Key": path}).json()
        bench.restart()
        assert bench.client.post(path, json=body, headers={"Idempotency-Key": path}).json() == first
        assert len(bench.get(path)["items"]) == 1
        return first

    tank = twice("/tanks", {"file": MESH_BOX})
    path = f"/tanks/{tank['id']}/gaugings"
    bench.void(twice(path, SOUNDING)["seq"], "wrong tank")
    assert [(each["status"], each["void_reason"]) for each in bench.get(path)["items"]] == [
        ("void", "wrong tank")
    ]
    bench.void(tank["seq"], "rebuilt")
    assert bench.client.post(path, json=SOUNDING).status_code == 409


@pytest.mark.slow
def test_a_tank_of_a_live_job_is_frozen_as_it_stood(bench):
    job = prepare(bench)
    seqs = [fill(job, number, 200 * number) for number in range(1, 6)]
    tank = f"/tanks/{bench.post('/tanks', job=job.view['id'], name='1 舱')['id']}"
    bench.void(seqs[0][0])
    job.enter("tank.1.fill.1.measure", volume_l=500)
    bench.restart()
    gauging = gauge(bench, tank, first_mm=700, second_mm=700)
    assert gauging["result"]["volume_20c_l"] == pytest.approx(3500)
    assert "table-not-passed" in codes(gauging)


def test_a_job_with_no_capacity_table_is_refused(bench):
    meter = {"meter_type": "dipstick", "full_scale_m3": 3, "resolution_m3": 0.01, "expansion_per_c": 0}
    job = bench.open_job("fuel-meter", settings=meter).view["id"]
    assert "no capacity table" in bench.client.post("/tanks", json={"job": job}).text
    assert "test job" in bench.client.post("/tanks", json={"job": job, "name": "other"}).text
    assert "file.kind" in bench.client.post("/tanks", json={"file": {}}).text
    assert bench.get("/tanks")["items"] == []


DRUM_FILE = """
from dataclasses import make_dataclass
from acquisition.job_files.model import JobFile

class Drum(JobFile):
    def evaluate(self):
        return Result([])

Result = make_dataclass("Result", ["findings"])
JOB_FILE = Drum
"""
DRUM_GAUGING = """
from pydantic import create_model
from acquisition.tanks.level import LevelForm
from acquisition.tanks.method import Gauged, GaugingMethod

class GAUGING(GaugingMethod):
    form = create_model("Form", __base__=LevelForm, kg_per_mm=float)
    result = create_model("Mass", mass_kg=float)

    def describe(self):
        return {}

    def gauge(self, form, level):
        return Gauged(level.value_mm and self.result(mass_kg=level.value_mm * form.kg_per_mm))
"""


def test_another_kind_brings_its_own_form_and_result(bench, tmp_path, monkeypatch):
    folder = tmp_path / "kinds" / "drum"
    folder.mkdir(parents=True)
    (folder / "job_file.py").write_text(DRUM_FILE)
    (folder / "gauging.py").write_text(DRUM_GAUGING)
    monkeypatch.setattr(acquisition.kinds, "__path__", [*acquisition.kinds.__path__, str(folder.parent)])
    tank = add(bench, {"kind": "drum"})
    assert "kg_per_mm" in bench.get(tank)["gauging_form"]["properties"]
    assert bench.post(f"{tank}/gaugings", first_mm=10, second_mm=11, kg_per_mm=2)["result"] == {"mass_kg": 21}
    failed = bench.post(f"{tank}/gaugings", first_mm=10, second_mm=12, kg_per_mm=2)
    assert failed["status"] == "remeasure"
