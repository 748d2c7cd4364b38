import copy

import pytest

from acquisition.base.inputs import parse
from acquisition.job_files.model import report
from acquisition.kinds.fuel_meter.job_file import FuelMeterFile
from acquisition.kinds.load import load_job_file
from calc.messages import InputError
from calc.verdicts.verdict import UNFINISHED
from tests.acquisition.kinds.fuel_meter.test_procedure import SETTINGS, prepare
from tests.acquisition.kinds.fuel_meter.test_soundings import METER, fuel_m3, sounded_job
from tests.acquisition.vessels.box import BOX, UPRIGHT, box_l
from tests.job_views import unpacked_export

pytestmark = pytest.mark.slow

LOADS = [load for load in (20, 40, 60, 80, 100) for _ in range(3)]
STANDARD_L = [124, 127, 122, 247, 243, 251, 368, 374, 365, 493, 486, 497, 612, 621, 607]
ERRORS_L = [1, 0, 2, 1, 2, 1, 2, 3, 1, 2, 3, 3, 4, 2, 3]
SCATTER_L = [9, -7, 2, -14, 11, 19, -21, 5, 24, 31, -12, 38, 44, -6, 29]
APPENDIX_C_M3 = [0.315, 0.352, 0.339, 0.343, 0.326, 0.332]


def typed(errors_l=ERRORS_L):
    runs = [
        {"run": run, "load_percent": load, "duration_s": 1800}
        | {"meter_m3": (litres + error_l) / 1000, "standard_m3": litres / 1000}
        for run, (load, litres, error_l) in enumerate(zip(LOADS, STANDARD_L, errors_l, strict=True), 1)
    ]
    return SETTINGS | {"runs": runs}


def by_lines():
    fields = typed()
    for row in fields["runs"]:
        supply_m3 = 1.2 + row["run"] % 3 / 500
        row |= {"supply_m3": supply_m3, "return_m3": round(supply_m3 - row.pop("standard_m3"), 3)}
    return fields


def logged():
    """Supply at 25 °C and return at 50 °C, which formula (1) reduces by 0.98 and 0.96."""
    fields = typed()
    fields["log"] = [
        {"run": row["run"], "elapsed_s": elapsed_s, "supply_m3_h": 2.5, "supply_c": 25, "return_c": 50}
        | {"return_m3_h": round((2.5 * 0.98 - 2 * standard_m3) / 0.96, 4)}
        for row in fields["runs"]
        for standard_m3 in [row.pop("standard_m3")]
        for elapsed_s in range(0, 1801, 30)
    ]
    return fields


def sounded():
    runs, soundings, level_mm = [], [], 9000
    for run, load in enumerate(LOADS, 1):
        fall_mm = 5 * load + run % 3
        used_m3 = fuel_m3(box_l(fall_mm), 20)
        runs.append({"run": run, "load_percent": load, "standard_m3": round(used_m3 + run % 2 / 10, 2)})
        for moment, mm in (("start", level_mm), ("end", level_mm - fall_mm)):
            row = {"run": run, "moment": moment, "measured": "sounding", "first_mm": mm, "second_mm": mm}
            soundings.append(row | UPRIGHT)
        level_mm -= fall_mm
    return METER | {"runs": runs, "soundings": soundings, "tank": BOX}


def changed(fields, table, index, **values):
    fields = copy.deepcopy(fields)
    fields[table][index] |= values
    return fields


OVER = "complete, and over the permitted error"


def judged(fields):
    """The verdict, or OVER, and the place and likely value of each doubt and small slip."""
    result = report(parse(FuelMeterFile, fields))
    doubts = [each["doubt"] for each in result["findings"] if each["doubt"]]
    is_over = result["passed"] and not all(point["within_mpe"] for point in result["points"])
    return OVER if is_over else result["verdict"], {doubt["place"]: doubt["likely_value"] for doubt in doubts}


@pytest.mark.parametrize("job", [typed, by_lines, logged, sounded])
def test_a_true_job_passes_without_a_word(job):
    assert judged(job()) == ("passed", {})


@pytest.mark.parametrize(
    "errors_l",
    [
        [0.05 * litres for litres in STANDARD_L],
        [-litres * load / 2000 for litres, load in zip(STANDARD_L, LOADS, strict=True)],
        [*ERRORS_L[:6], 31, 29, 32, *ERRORS_L[9:]],
        [-litres for litres in STANDARD_L],
        SCATTER_L,
    ],
    ids=["steady", "rising with load", "at one load", "at rest", "noisy"],
)
def test_a_bad_meter_is_stated_as_that_and_is_not_excused(errors_l):
    assert judged(typed([round(error_l) for error_l in errors_l])) == (OVER, {})


@pytest.mark.parametrize("count", range(1, 7))
def test_appendix_c_raises_no_doubt_at_any_run(count):
    runs = [
        {"run": run, "load_percent": 60, "meter_m3": meter_m3, "standard_m3": 0.35}
        for run, meter_m3 in enumerate(APPENDIX_C_M3[:count], 1)
    ]
    fields = SETTINGS | {"meter_type": "dipstick", "resolution_m3": 0.024, "runs": runs}
    assert judged(fields)[1] == judged(fields | {"recorded_findings": [UNFINISHED]})[1] == {}


@pytest.mark.parametrize(
    ("job", "table", "index", "column", "wrong"),
    [
        (typed, "runs", 7, "meter_m3", 0.737),
        (typed, "runs", 7, "meter_m3", 377),
        (typed, "runs", 7, "standard_m3", 0.734),
        (typed, "runs", 0, "standard_m3", 0.24),
        (typed, "runs", 4, "load_percent", 60),
        (typed, "runs", 4, "load_percent", 4),
        (typed, "runs", 10, "load_percent", 70),
        (typed, "runs", 4, "duration_s", 180),
        (by_lines, "runs", 5, "supply_m3", 1.3),
        (by_lines, "runs", 5, "return_m3", 0.499),
        (by_lines, "runs", 5, "return_m3", 9.49),
        (logged, "log", 100, "supply_m3_h", 25),
        (logged, "runs", 3, "duration_s", 18000),
        (logged, "runs", 3, "meter_m3", 0.428),
        (sounded, "soundings", 7, "second_mm", 8196),
        (sounded, "soundings", 6, "temperature_c", 2),
        (sounded, "soundings", 26, "list_deg", 5),
    ],
)
def test_one_slip_is_named_with_the_value_meant(job, table, index, column, wrong):
    fields = job()
    true = pytest.approx(fields[table][index][column], rel=0.003, abs=0.01 * (table == "soundings"))
    named = {f"{table}[{index}].{column}": true}
    assert judged(changed(fields, table, index, **{column: wrong})) == ("in-doubt", named)


def test_a_doubt_says_what_the_slip_does_to_the_error():
    doubt, failure = report(parse(FuelMeterFile, changed(typed(), "runs", 7, meter_m3=0.737)))["findings"][:2]
    # 360 L in one run of three, on a full scale of 3000 L.
    assert doubt["doubt"]["effect_percent"] == pytest.approx(4)
    assert doubt["message"].startswith("Run 8: the meter's volume is 0.737 m³, but")
    assert doubt["message_zh"].endswith("60 % 负荷的示值误差（相对最大测量范围）偏大 4 %")
    assert (failure["code"], failure["bearing"]) == ("over-permitted-error", "follows")


def test_two_slips_of_one_size_do_not_pass_for_a_noisy_meter():
    fields = changed(changed(typed(), "runs", 7, meter_m3=0.477), "runs", 10, meter_m3=0.589)
    assert judged(fields) == ("in-doubt", {"runs[7].meter_m3": 0.377, "runs[10].meter_m3": 0.489})


def test_a_small_slip_holds_a_meter_only_if_it_takes_it_over_the_limit():
    # The limit is 15 L, and 10 L in one run moves a mean by less than a third of that.
    for error_l, verdict in ((5, "passed"), (14, "in-doubt")):
        fields = changed(typed([error_l] * 15), "runs", 3, meter_m3=(247 + error_l + 10) / 1000)
        assert judged(fields) == (verdict, {"runs[3].meter_m3": (247 + error_l) / 1000})


def test_a_confirmed_run_counts_against_the_meter_and_the_confirmation_lapses_with_its_value():
    confirmation = {"place": "runs[7].meter_m3", "value": 0.737, "reason": "the dial jumped"}
    fields = typed() | {"confirmations": [confirmation]}
    assert judged(changed(fields, "runs", 7, meter_m3=0.737))[0] == OVER
    assert judged(changed(fields, "runs", 7, meter_m3=0.773))[0] == "in-doubt"


def test_a_run_entered_twice_cannot_stand_for_a_third():
    fields = typed()
    for row in fields["runs"]:
        row |= {"duration_s": 1800 + row["run"] * 37 % 100, "temperature_c": 20 + row["run"] * 7 % 30 / 10}
    fields["runs"][13] = fields["runs"][12] | {"run": 14}
    assert judged(fields) == ("in-doubt", {"runs[13]": None})


@pytest.mark.parametrize(
    ("job", "setting", "wrong", "likely"),
    [
        (typed, "full_scale_m3", 0.3, 3),
        (lambda: typed(SCATTER_L), "full_scale_m3", 3000, 3),
        (sounded, "full_scale_m3", 16, 1600),
        (typed, "resolution_m3", 0.1, 0.001),
        (logged, "expansion_per_c", 0.00008, 0.0008),
        (logged, "reference_temperature_c", 200, 20),
    ],
)
def test_a_mistyped_setting_is_named(job, setting, wrong, likely):
    assert judged(job() | {setting: wrong}) == ("in-doubt", {setting: pytest.approx(likely)})


@pytest.mark.parametrize(
    ("job", "table", "index", "values", "column"),
    [
        (typed, "runs", 2, {"run": 8}, "run"),
        (typed, "runs", 7, {"supply_m3": 2.1, "return_m3": 0.826}, "supply_m3"),
        (typed, "runs", 7, {"supply_m3": 1.2, "return_m3": 0.286}, "return_m3"),
        (typed, "runs", 7, {"meter_start_m3": 51.128, "meter_end_m3": 15.505}, "meter_start_m3"),
        (typed, "runs", 7, {"meter_start_m3": 15.128}, "meter_end_m3"),
        (logged, "log", 10, {"elapsed_s": 3000}, "elapsed_s"),
        (logged, "log", 10, {"run": 7}, "run"),
        (sounded, "soundings", 6, {"second_mm": 869}, "second_mm"),
    ],
)
def test_a_refusal_names_the_wrong_figure_and_not_its_neighbour(job, table, index, values, column):
    with pytest.raises(InputError) as refusal:
        parse(FuelMeterFile, changed(job(), table, index, **values))
    assert refusal.value.field == f"{table}[{index}].{column}"


def doubts_after(job, key, **body):
    answer = job.bench.client.post(f"{job.path}/steps/{key}", json=body, headers={"Prefer": "return=minimal"})
    assert answer.is_success, answer.text
    return {each["cell"]: each["doubt"] for each in answer.json()["findings"] if each["bearing"] == "doubt"}


def live_run(job, number, **wrong):
    """Types one run of the true job, but for what is `wrong`. Gives the cells newly doubted at each step."""
    before_l = 10_000 + sum(STANDARD_L[: number - 1]) + sum(ERRORS_L[: number - 1])
    litres = STANDARD_L[number - 1]
    steps = {
        "meter_start": {"total_m3": wrong.get("meter_start", before_l / 1000)},
        "start": {"load_percent": wrong.get("start", LOADS[number - 1])},
        "end": {},
        "meter_end": {"total_m3": wrong.get("meter_end", (before_l + litres + ERRORS_L[number - 1]) / 1000)},
        "standard": {"total_m3": wrong.get("standard", litres / 1000)},
    }
    cells = []
    for step, body in steps.items():
        job.bench.clock.advance({"meter_start": 600, "end": 1800}.get(step, 0))
        cells.append(list(doubts_after(job, f"run.{number}.{step}", **body)))
    return cells


@pytest.mark.parametrize(
    ("step", "wrong", "right", "first_shown"),
    [
        ("meter_start", 10.524, {"total_m3": 10.624}, 0),
        ("meter_end", 10.689, {"total_m3": 10.869}, 4),
        ("standard", 0.423, {"total_m3": 0.243}, 4),
        ("start", 4, {"load_percent": 40}, 4),
    ],
)
def test_a_live_slip_is_named_at_once_and_a_correction_ends_it(bench, step, wrong, right, first_shown):
    job, key = prepare(bench), f"run.5.{step}"
    assert [live_run(job, number) for number in range(1, 5)] == [[[]] * 5] * 4
    assert live_run(job, 5, **{step: wrong})[: first_shown + 1] == [[]] * first_shown + [[key]]
    (doubt,) = (each["doubt"] for each in job.view["findings"] if each["doubt"])
    assert (doubt["value"], doubt["likely_value"]) == (wrong, *right.values())
    job.correct(key, right)
    assert "in-doubt" not in job.codes()


def test_a_gross_slip_shows_in_the_very_first_run(bench):
    assert live_run(prepare(bench), 1, standard=124)[-1] == ["run.1.standard"]


def test_a_confirmed_live_doubt_is_settled_and_the_export_agrees(bench, tmp_path):
    bench.register("rig", "fuel-rig", (0, 3), mpe_percent=0.2)
    job = prepare(bench)
    for number in range(1, 16):
        live_run(job, number, **({"standard": 0.423} if number == 5 else {}))
    assert job.view["verdict"] == report(load_job_file(unpacked_export(job, tmp_path / "a")))["verdict"]
    assert job.view["verdict"] == "in-doubt"
    job.do("confirm", key="run.5.standard", value=0.423, reason="the rig's own record says so")
    assert job.view["verdict"] == report(load_job_file(unpacked_export(job, tmp_path / "b")))["verdict"]
    assert (job.view["verdict"], job.finding("over-permitted-error")["bearing"]) == ("passed", "fails")


def test_a_setting_that_no_fuel_has_is_doubted_before_the_first_run(bench):
    job = bench.open_job("fuel-meter", settings=SETTINGS | {"expansion_per_c": 0.00008})
    assert job.finding("in-doubt")["doubt"]["likely_value"] == 0.0008
    job.do("confirm", key="settings.expansion_per_c", value=0.00008, reason="the supplier's sheet says so")
    assert "in-doubt" not in job.codes()


@pytest.mark.parametrize(
    ("level_mm", "temperature_c", "step"), [(7700, 20, "level_end"), (8700, 70, "conditions_end")]
)
def test_a_live_sounding_is_named_by_its_step(bench, level_mm, temperature_c, step):
    job = sounded_job(bench)
    for run, (end_mm, end_c) in enumerate([(8900, 20), (8800, 20), (level_mm, temperature_c)], 1):
        bench.clock.advance(600)
        job.twice(f"run.{run}.level_start", 9100 - 100 * run)
        job.enter(f"run.{run}.conditions_start", **UPRIGHT)
        job.enter(f"run.{run}.start", load_percent=20)
        bench.clock.advance(1800)
        job.enter(f"run.{run}.end")
        job.twice(f"run.{run}.level_end", end_mm)
        job.enter(f"run.{run}.conditions_end", **UPRIGHT | {"temperature_c": end_c})
        doubts = doubts_after(job, f"run.{run}.standard", total_m3=15.74)
        assert list(doubts) == [f"run.3.{step}"] * (run == 3)
