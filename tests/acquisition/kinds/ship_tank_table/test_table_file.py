import csv
import json

import pytest
from openpyxl import Workbook

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import parse
from acquisition.job_files.capacity_csv import TableOptions, capacity_csv
from acquisition.kinds.load import load_job_file
from acquisition.kinds.ship_tank_table.job_file import TableFile
from calc.messages import InputError
from tests.acquisition.job_files.samples import write_box
from tests.job_views import export_job_file
from tests.shared_data import shared_path
from tests.system.service import tankside

SHIP = """实高(cm),空高(cm),艏倾 1 m (m3),平吃水 (m3),艉倾 1 m (m3),左倾 1° (m3),右倾 1° (m3)
0,400,2.0,1.0,0.5,-0.1,0.1
100,300,41.0,40.0,39.0,-0.4,0.4
"""


def job(table, **fields):
    fields["table"] = table
    for name in {"table", "trim_table", "list_table"} & fields.keys():
        fields[name] = Attachment.of_bytes(fields[name].encode(), f"{name}.csv")
    return parse(TableFile, fields)


def column(volumes, soundings=None):
    soundings = soundings or range(0, 10 * len(volumes), 10)
    return job(
        "sounding_mm,volume_l\n" + "".join(f"{s},{v}\n" for s, v in zip(soundings, volumes, strict=True))
    )


def faults(result):
    return [finding.code for finding in result.findings if finding.severity != "info"]


def test_interpolates_in_sounding_trim_and_list():
    tank = job(SHIP)
    # Half way up: 20.5 m³ on an even keel, 19.75 at 1 m by the stern, and 0.25 less at 1° to port.
    assert tank.volume_at(500, 0.5, -0.5).volume_l == pytest.approx(20125 - 125)
    assert tank.volume_at(500, -1, 0).volume_l == 21500
    assert (tank.reference_height_mm(), tank.evaluate().max_capacity_l) == (4000, 40000)


@pytest.mark.parametrize(
    ("reading", "field"),
    [
        ((1000.1, 0, 0), "sounding_mm"),
        ((-1, 0, 0), "sounding_mm"),
        ((5, 1.01, 0), "trim_by_stern_m"),
        ((5, 0, -1.1), "list_deg"),
    ],
)
def test_never_extrapolates(reading, field):
    with pytest.raises(InputError, match="extrapolated") as refusal:
        job(SHIP).volume_at(*reading)
    assert refusal.value.field == field


def test_the_sign_of_trim_is_never_guessed():
    table = "sounding_m,-1,0,1\n0,1,2,3\n1,11,12,13\n"
    for positive, expected in (("by-stern", 3), ("by-head", 1)):
        assert job(table, trim_positive=positive, volume_unit="l").volume_at(0, 1, 0).volume_l == expected


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        ("sounding_mm,volume_l,trim 1 (L)", "trim_positive"),
        ("sounding_mm,volume_l,trim -1 by stern (L)", "trim_positive"),
        ("sounding_mm,volume_l,heel 1 (cm)", "list_positive"),
        ("sounding_mm,volume_l,trim 1 ft by stern (L)", "cannot be told"),
        ("sounding_mm,volume_l,trim 50 cm by stern", "in metres"),
        ("sounding_mm,volume_l,trim 1 m by stern correction (L)", "whole volumes"),
        ("sounding_mm,volume_l,list 1 port (L)", "not corrections"),
        ("sounding_mm,volume_l,volume_m3", "means the same"),
        ("sounding,volume_l,x", "length_unit"),
        ("sounding (ft),volume_l,x", "no column of soundings"),
        ("sounding_mm,volume (bbl),x", "no column of volumes"),
        ("ullage_mm,volume_l,x", "reference_height_mm"),
    ],
)
def test_doubtful_headings_are_refused(headings, cause):
    with pytest.raises(InputError, match=cause):
        job(f"{headings}\n0,1,1\n10,9,9\n")


def test_ullages_alone_run_the_other_way():
    tank = job("Ullage,Volume\nm,m3\n1,30\n2,20\n3,10\n", gauge={"reference_height_mm": 4000})
    assert (tank.volume_at(1500, 0, 0).volume_l, faults(tank.evaluate())) == (15000, [])


@pytest.mark.parametrize("slip", [900, 3, ""])
def test_one_slip_spoils_only_the_steps_beside_it(slip):
    tank = column([0, 10, 20, slip, 40, 50, 60])
    assert faults(tank.evaluate()) == ["table-volume-falls" if slip else "table-empty-cell"]
    assert tank.capacity_table(5, 0, 0).sounding_mm.tolist() == [0, 5, 10, 15, 20, 40, 45, 50, 55, 60]
    with pytest.raises(InputError, match=r"faulty stretch.*line (4–)?5"):
        tank.volume_at(21, 0, 0)


def test_a_slip_in_the_last_row_does_not_pass_for_the_capacity():
    assert column([100, 110, 120, 13]).evaluate().max_capacity_l is None
    assert faults(column([100, 110, 120, 1300]).volume_at(30, 0, 0)) == ["table-volume-jumps"]


@pytest.mark.parametrize(
    ("soundings", "at_35_mm"),
    [
        ([0, 10, 20, 40, 50, 60, 70], ["table-gap"]),
        ([0, 10, 20, 300, 40, 50, 60], ["table-stray-row", "table-gap"]),
        ([0, 10, 20, 40, 60, 80, 100], []),
    ],
)
def test_a_volume_from_a_doubtful_stretch_says_so(soundings, at_35_mm):
    tank = column(soundings, soundings)
    assert (faults(tank.volume_at(35, 0, 0)), tank.volume_at(35, 0, 0).volume_l) == (at_35_mm, 35)
    assert faults(tank.volume_at(15, 0, 0)) == []


def test_export_loads_back_equal(tmp_path):
    rows = [{"sounding_mm": 0, "volume_l": 0, "note": "=1"}, {"sounding_mm": 10, "volume_l": 2.002}]
    for tank in (job(SHIP), parse(TableFile, {"table": rows})):
        for name, content in export_job_file(tank, "t").items():
            (tmp_path / name).write_bytes(content)
        again = load_job_file(tmp_path / "t.toml")
        assert (again, again.evaluate()) == (tank, tank.evaluate())


@pytest.mark.slow
def test_our_own_table_reads_back_and_errors_name_the_line(tmp_path):
    printed = tankside("table", write_box(tmp_path)).stdout
    (tmp_path / "t.csv").write_text(printed)
    (tmp_path / "t.toml").write_text('kind = "ship-tank-table"\ntable = "t.csv"\n')
    tank = load_job_file(tmp_path / "t.toml")
    assert (capacity_csv(tank, TableOptions()), tank.evaluate().findings) == (printed, ())
    (tmp_path / "t.csv").write_text("sounding_mm,volume_l\n0,0\n1,x\n")
    with pytest.raises(InputError) as refusal:
        load_job_file(tmp_path / "t.toml")
    assert refusal.value.field.startswith(f"{tmp_path / 't.csv'}, line 3")


def test_our_own_tilt_tables_read_back():
    tank = load_job_file(shared_path("cases/box-tube.toml"))
    shown = ("per-cm", "volume-by-trim", "trim-corrections", "list-corrections")
    plain, by_trim, trims, lists = (
        capacity_csv(tank, TableOptions(show=name, step_mm=500)) for name in shown
    )
    assert "trim_1m_by_the_head_l,even_keel_l,trim_1m_by_the_stern_l" in by_trim
    # Corrections are printed to 0.1 mm.
    within_l = 0.11 * (tank.volume_at(2001, 0, 0).volume_l - tank.volume_at(2000, 0, 0).volume_l)
    for again in (job(by_trim, list_table=lists), job(plain, trim_table=trims, list_table=lists)):
        for reading in ((2250, 1.5, -2), (2250, -1, 0.5)):
            assert again.volume_at(*reading).volume_l == pytest.approx(
                tank.volume_at(*reading).volume_l, abs=within_l
            )


@pytest.mark.slow
def test_the_command_says_what_a_tilt_hides():
    done = tankside("table", shared_path("cases/box-tube.toml"), "--trim-by-stern-m", -2, "--step-mm", 1000)
    assert done.stdout.startswith("sounding_mm,ullage_mm,volume_l\n")
    assert "where the gauge cannot see it" in done.stderr


def ship_a(tmp_path, name, suffix):
    (tank,) = json.loads(shared_path(f"samples/tanks/ship_a_{name}.json").read_text()).values()
    records = [{"GAUG": row["GAUG"], "ULL": row["ULL"], **row["data"]} for row in tank.values()]
    headings = list(dict.fromkeys(heading for record in records for heading in record))
    rows = [headings, *([record.get(heading, "") for heading in headings] for record in records)]
    path, book = tmp_path / f"t.{suffix}", Workbook()
    if suffix == "csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    else:
        book.active.append(["Another tank"])
        sheet = book.create_sheet("This")
        for row in rows:
            sheet.append(
                [float(cell) if cell.replace(".", "", 1).lstrip("-").isdigit() else cell for cell in row]
            )
        book.save(path)
    units = {"length_unit": "cm", "volume_unit": "m3", "list_correction_unit": "m3"}
    return TableFile(table=Attachment.of_path(path), sheet="This", trim_positive="by-head", **units)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("name", "full_l", "sounding_mm", "volumes_l", "found"),
    [
        ("no1_bottom_ballast", 731150, 1750, [187430, 184640, 187430 - 680, 187430 + 980], []),
        ("no1_side_ballast_port", 1086450, 4400, [261690, 261180, 261690 - 1880, 261690 + 1880], []),
        ("bilge_settling", 4690, 1040, [760, 760, 700, 820], ["table-stray-row"]),
    ],
)
def test_ship_a(tmp_path, suffix, name, full_l, sounding_mm, volumes_l, found):
    tank = ship_a(tmp_path, name, suffix)
    assert [
        tank.volume_at(sounding_mm, *tilt).volume_l for tilt in ((0, 0), (1, 0), (0, -1), (0, 1))
    ] == volumes_l
    assert (tank.evaluate().max_capacity_l, faults(tank.evaluate())) == (full_l, [*found, "table-gap"])
    # The last row is far above the rest. The volume is level by then, but the list corrections are not.
    near_top_mm = tank.reference_height_mm() - 100
    assert [faults(tank.volume_at(near_top_mm, 0, list_deg)) for list_deg in (0, -3)] == [[], ["table-gap"]]


def test_ship_b_corrects_the_sounding_and_has_six_falls():
    volumes, heel = (
        shared_path(f"samples/tanks/ship_b_fuel_no1_p_{name}.csv").read_text()
        for name in ("trim_volumes", "heel_corrections")
    )
    tank = job(volumes, list_table=heel, trim_positive="by-stern", list_positive="starboard")
    assert (tank.evaluate().max_capacity_l, faults(tank.evaluate())) == (390200, ["table-volume-falls"] * 6)
    # 2° to starboard adds 0.9 cm to 1.40 m; at 1 m by the stern the rows hold 298.2 and 302.7 m³.
    assert tank.volume_at(1400, 1, 2).volume_l == pytest.approx(298200 + 4500 * 9 / 20)
    for reading in ((1780, -2, 0), (1700, -0.5, 0), (1760, 0, 0), (1950, 1, 0)):
        with pytest.raises(InputError, match="faulty stretch"):
            tank.volume_at(*reading)


def test_lpg_table():
    tank = job(shared_path("samples/tanks/lpg_bullet_1_table.csv").read_text())
    assert (tank.evaluate().max_capacity_l, faults(tank.evaluate())) == (98716, [])
    assert tank.volume_at(1477, 0, 0).volume_l == 49992
