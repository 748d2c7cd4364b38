"""What jobs of every kind really say when they are given awkward figures and wrong answers."""

import pytest

from acquisition.base.inputs import Input, Name, parse
from acquisition.job_files.choices import CHOICES
from acquisition.job_files.plain_words import plain
from calc.messages import InputError
from calc.rounding import brief
from firmware_bridge.base import words
from firmware_bridge.base.sample import out_of_range
from tests.acquisition.jobs.worksheet import tanks
from tests.wording import code_names, unrounded

pytestmark = pytest.mark.slow

AWKWARD = 1.0123456789
WRONG_VALUES = (-12508.123456789, 2.5e13, "乱", " ", True)
FUEL = {
    "meter_type": "electromagnetic",
    "full_scale_m3": 3,
    "resolution_m3": 0.001,
    "expansion_per_c": 0.0008,
}
CAR = {"car_type": "HG60", "design_pressure_mpa": 2.2, "load_kg": 26000, "density_kg_m3": 500}
MATERIALS = {"measure_material": "stainless-steel", "tank_material": "carbon-steel"}
# Units that stand as choices.
NEED_NO_WORDS = {"L", "m3"}


class Reader:
    """Gathers every pair of texts in the answers that pass through it."""

    def __init__(self, bench):
        self.bench, self.texts, self.codes, self.refusals = bench, set(), set(), set()

    def read(self, data):
        if isinstance(data, dict):
            for key, chinese in data.items():
                if key.endswith("_zh") and isinstance(chinese, str):
                    self.texts |= {
                        (chinese, True),
                        (str(data.get(key.removesuffix("_zh"))), False),
                    }
            self.codes |= {data["code"]} if "severity" in data else set()
            self._read_form(data)
        for inner in data.values() if isinstance(data, dict) else data if isinstance(data, list) else ():
            self.read(inner)
        return data

    def _read_form(self, schema):
        for name, field in schema.get("properties", {}).items():
            self.texts.add((field.get("title_zh", f"{name}_has_no_title"), True))
        for option in schema.get("enum", ()):
            if isinstance(option, str) and option not in NEED_NO_WORDS:
                self.texts.add((CHOICES[option].zh if option in CHOICES else f"{option}_has_no_words", True))

    def send(self, path, body):
        answer = self.bench.client.post(path, json=body, headers={"Wording": "plain"})
        assert answer.status_code in (200, 404, 409, 422), answer.text
        if answer.status_code != 200:
            self.refusals.add(answer.json()["detail_zh"])
        return self.read(answer.json()), answer.status_code == 200

    def get_it_wrong(self, path, schema, body, wrap=lambda body: body):
        """Leaves out and spoils each field in turn. What is taken all the same is voided."""
        for name in schema["properties"]:
            rest = {key: value for key, value in body.items() if key != name}
            for spoilt in [*([rest] if name in body else []), *(rest | {name: v} for v in WRONG_VALUES)]:
                answer, is_stored = self.send(path, wrap(spoilt))
                if is_stored and "/steps/" in path:
                    self.send(f"/entries/{answer['seq']}/void", {"reason": "错"})

    def walk(self, job, answers, steps=60):
        """Follows the guidance, and gets each sort of form wrong once before answering it."""
        seen = set()
        for count in range(steps):
            step = self.read(job.view)["next_step"]
            if step is None:
                break
            path, form = f"{job.path}/steps/{step['key']}", step["form"]
            body = step["suggested"] | answer_to(form, answers, count)
            if (sort := tuple(form["properties"])) not in seen and step["type"] != "checklist":
                seen.add(sort)
                self.get_it_wrong(path, form, body)
            self.bench.clock.advance(672.5535693)
            for _ in range(2 if step["type"] == "length" else 1):
                _, is_stored = self.send(path, body)
            if not is_stored:
                self.send(f"{job.path}/changes", {"action": "skip", "key": step["key"], "reason": "无法测量"})
        for part in self.read(job.sheet())["parts"]:
            self.read(job.sheet(part["key"]))

    def check(self, *codes, refusals=0):
        faults = sorted(text for text, chinese in self.texts if code_names(text, chinese) or unrounded(text))
        assert not faults, "\n".join(faults)
        assert set(codes) <= self.codes
        assert len(self.refusals) >= refusals


def answer_to(form, answers, count):
    """Checklists are failed. A list of answers is gone round, and a function is given the step's count."""
    body = {name: False for name, field in form["properties"].items() if field.get("type") == "boolean"}
    for name in form["properties"].keys() & answers.keys():
        body[name] = answers[name](count) if callable(answers[name]) else answers[name]
    return body


SITE = {"temperature_c": 71.234, "humidity_percent": 97.123456789, "pressure_kpa": 80.123}


@pytest.fixture
def reader(bench):
    return Reader(bench)


def test_every_kind_names_its_settings_and_roles_in_words(reader, bench):
    kinds = reader.read(bench.get("/job-kinds"))["items"]
    for kind in kinds:
        settings = {"fuel-meter": FUEL, "rail-car": CAR, "ship-tank-volumetric": MATERIALS}.get(
            kind["kind"], {}
        )
        job = {"kind": kind["kind"], "name": "试"}
        reader.get_it_wrong(
            "/jobs", kind["settings_form"], settings, lambda each, job=job: job | {"settings": each}
        )
    twice = {"supply_temperature": "甲", "return_temperature": "甲"}
    reader.send("/jobs", {"kind": "fuel-meter", "name": "试", "settings": FUEL, "instruments": twice})
    reader.check(refusals=20)


def test_a_fuel_meter(reader, bench):
    bench.register("rig", "fuel-rig", (0, 0.123456789), mpe_percent=AWKWARD)
    job = bench.open_job("fuel-meter", settings=FUEL | {"reference_temperature_c": 20.123456789})
    totals = {
        "total_m3": lambda count: 1 if count == 20 else count * 1.23456789,
        "load_percent": 20.123456789,
    }
    reader.walk(job, SITE | totals, steps=32)
    reader.check("run-too-short", "instrument-range", "instrument-too-coarse", refusals=10)


@pytest.mark.parametrize("method", ["inside", "outside"])
def test_a_rail_car(reader, bench, method):
    bench.register("tape", "tape", (0, 1234.56789012), mpe=5.123456789)
    job = bench.open_job("rail-car", settings=CAR | {"method": method})
    length = lambda count: 2800.123456789 + 37 * count  # noqa: E731
    reader.walk(job, SITE | {"value_mm": length, "distance_mm": length, "volume_table_number": "甲"})
    reader.check("condition-not-met", refusals=8)


def test_a_tank_filled_from_a_measure(reader, bench):
    job = bench.open_job("ship-tank-volumetric", settings=MATERIALS)
    answers = {
        "name": "一舱",
        "value_mm": lambda count: 9000.123456789 if count < 8 else 170.123456789 * count,
    }
    reader.walk(job, SITE | answers | {"volume_l": 1000.123456789, "measure_l": 1000.123456789}, steps=40)
    reader.check("condition-not-met", refusals=8)


def test_a_tank_measured_by_hand(reader, bench):
    job = tanks.open_ship(bench)
    bench.post(f"{job.path}/amendments", settings={"length_between_draft_marks_m": None})
    key = tanks.add_tank(job)
    entries = [
        (step, {name: value * AWKWARD if name == "value_mm" else value for name, value in body.items()})
        for step, body in tanks.tank_entries(key, (0, 2000, 9000))
        if "steel" not in step and "deadwood" not in step
    ]
    tanks.enter_at_once(job, entries)
    job.do("skip", key=f"{key}.steel_temperature", reason="无法测量")
    job.correct(f"{key}.reference_height", *[{"value_mm": 12508.123456789}] * 2)
    member = f"{job.path}/steps/{key}.deadwood.1"
    angle = {"name": "角钢", "shape": "angle", "length_mm": 900.123456789, "from_z_mm": 0, "to_z_mm": 90}
    angle["effect"] = "displaces"
    sizes = {"height_mm": 90, "thickness_mm": 8, "flange_width_mm": 60, "flange_thickness_mm": 8}
    for body in (angle, angle | sizes | {"from_z_mm": 91}, angle | sizes | {"thickness_mm": 61.123456789}):
        assert not reader.send(member, body)[1]
    reader.get_it_wrong(member, reader.read(job.cell(f"{key}.deadwood.1"))["step"]["form"], angle | sizes)
    reader.walk(job, {}, steps=1)
    reader.check("no-trim-table", "steel-temperature-missing", refusals=12)


@pytest.mark.parametrize("method", ["open-sections", "total-station", "survey-file", "scan"])
def test_the_other_ways_to_measure_a_tank(reader, bench, method):
    job = tanks.open_ship(bench)
    tank = {"name": "一舱", "side": "port", "method": method, "gauge_kind": "hatch"}
    job.enter("tank.new", **tank)
    shot = {
        "hz_deg": lambda count: count * 7.123456789,
        "zenith_deg": 88.123456789,
        "distance_mm": 4321.98765,
    }
    reader.walk(job, SITE | shot | {"value_mm": 3000.123456789, "mark": lambda count: count}, steps=25)
    reader.check("condition-not-met", refusals=4)


def test_a_survey_file_that_cannot_be_read(reader, bench):
    job = tanks.open_ship(bench)
    job.enter("tank.new", name="一舱", side="port", method="survey-file", gauge_kind="hatch")
    steps = bench.get(f"{job.path}/steps")["items"]
    step = next(step for step in steps if step["form"] and "sha256" in step["form"]["properties"])
    fields = step["form"]["properties"]
    layout = {name: fields[name].get("enum", ["甲"])[0] for name in step["form"]["required"]}
    texts = ("甲,乙\n1,2\n", "1,2.5,3.5,4.5\n2,4.5,5.5,6.5\n", "点号,东,北,高程\n1,2,3,4\n2,3,丙,5\n")
    for text in texts:
        stored = bench.client.post("/files", params={"name": "1P.txt"}, content=text.encode()).json()
        reader.send(
            f"{job.path}/steps/{step['key']}", layout | {"name": "1P.txt", "sha256": stored["sha256"]}
        )
    reader.check(refusals=len(texts))


def test_a_ships_own_table_and_its_gauging(reader, bench):
    def dropped(text, **settings):
        stored = bench.client.post("/files", params={"name": "1P.csv"}, content=text.encode()).json()
        files = [{"name": "1P.csv", "sha256": stored["sha256"]}]
        return {"files": files, "table": {"name": "一舱", "table": "1P.csv", **settings}}

    for text in (
        "实高(mm),容量(L)\n0,0\n十,5",
        "实高,容量(L)\n0,0",
        "实高(mm),纵倾 1 m (L)\n0,0",
        "甲,乙\n1,2",
    ):
        assert reader.send("/tanks/preview", dropped(text))[0]["refused"]
    rows = "实高(mm),容量(L)\n0,0\n1000,12508.123456789\n2000,12000.987654321\n3000,3000000\n4000,4000000\n"
    tank, _ = reader.send("/tanks", {"dropped": dropped(rows), "source": "1P.csv"})
    path = f"/tanks/{tank['id']}"
    form = reader.read(bench.get(path))["gauging_form"]
    level = {"measured": "sounding", "first_mm": 3500.123456789, "second_mm": 3500.123456789}
    gauging = level | {"trim_by_stern_m": 0, "list_deg": 0, "temperature_c": 20}
    reader.get_it_wrong(f"{path}/gaugings", form, gauging)
    for wrong in ({"list_deg": AWKWARD}, {"trim_by_stern_m": AWKWARD}, {"second_mm": 3600.987654321}):
        reader.send(f"{path}/gaugings", gauging | wrong)
    reader.check(refusals=10)


def test_the_register_and_an_instruments_faults(reader, bench):
    form = reader.read(bench.get("/drivers")["certificate_form"])
    record = {"name": "尺", "kind": "tape", "make": "厂", "serial_number": "1", "certificate_number": "1"}
    record |= {"range_min": 0, "range_max": 30000, "mpe": 1, "valid_until": "2027-01-01"}
    reader.get_it_wrong("/register", form, record)
    cause = out_of_range("flow_m3_h", 1234567.123456789, 0, 1e6)
    assert cause.message_zh.startswith("流量为 1234567.12 m³/h，高于 1000000 m³/h")
    reader.check(refusals=10)


def test_a_program_is_still_told_the_real_names(bench):
    body = {"kind": "fuel-meter", "name": "试", "settings": FUEL | {"meter_counts": "上"}}
    problem = bench.client.post("/jobs", json=body).json()
    assert problem["field"] == "settings.meter_counts"
    assert problem["detail_zh"] == "应为以下之一：“递增（累计耗量）”、“递减（剩余油量）”（收到 '上'）"
    assert problem["detail"].startswith("settings.meter_counts: must be one of `up` or `down`")


def test_a_blank_name_is_not_answered_with_a_pattern():
    class Named(Input):
        name: Name

    with pytest.raises(InputError) as refused:
        parse(Named, {"name": " "})
    assert plain(refused.value).zh.startswith("不能为空")


@pytest.mark.parametrize(
    "value", [0.0, -0.0, 2.675, -0.004, 0.0251234, 1e-9, 1e6, 12508.25, 3e38, float("nan")]
)
def test_drivers_round_as_the_rest_does(value):
    assert words.brief(value) == brief(value)
