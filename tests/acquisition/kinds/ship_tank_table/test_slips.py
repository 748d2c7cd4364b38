"""A box of 40 m² in plan and 4 m deep holds 40 L a millimetre, and 5.2 permits its 160 m³ 0.3 %."""

import pytest

from acquisition.job_files.model import report
from tests.acquisition.kinds.ship_tank_table.test_table_file import column, job, ship_a
from tests.shared_data import shared_path

SOUNDINGS_MM = range(0, 4001, 100)
HEADINGS = ["Sounding (mm)", "Trim 1 m by head (L)", "Even keel (L)", "Trim 1 m by stern (L)"]
LISTS = "Sounding (mm),List 2 port (mm),List 1 port (mm),List 1 starboard (mm),List 2 starboard (mm)\n"


def csv_of(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def box(changes=(), with_ullage=False, **fields):
    rows = [[mm, 40 * mm + 800, 40 * mm + 400, 40 * mm, *[4500 - mm] * with_ullage] for mm in SOUNDINGS_MM]
    for row, place, value in changes:
        rows[row][place] = value
    return report(job(csv_of([HEADINGS + ["Ullage (mm)"] * with_ullage, *rows]), **fields))


def doubts(result):
    found = (each["doubt"] for each in result["findings"] if each["bearing"] == "doubt")
    return [(each["place"], each["value"], each["likely_value"]) for each in found]


def test_a_true_table_has_no_finding():
    assert box(with_ullage=True, gauge={"reference_height_mm": 4500})["findings"] == []


@pytest.mark.parametrize("volume_l", [0, 5000])
def test_a_table_that_never_rises_is_invalid(volume_l):
    result = report(column([volume_l] * 6))
    assert (result["verdict"], [each["code"] for each in result["findings"]]) == (
        "invalid",
        ["table-no-tank"],
    )


def test_litres_read_as_cubic_metres_give_no_ships_tank():
    result = report(job("sounding_mm,volume_m3\n" + csv_of((mm, 40 * mm) for mm in SOUNDINGS_MM)))
    assert (result["verdict"], doubts(result)[0][0]) == ("in-doubt", "table")


@pytest.mark.parametrize("typed_l", [81400, 8400, 804000])
def test_a_mistyped_volume_is_named_and_weighed_whether_or_not_it_falls(typed_l):
    result = box([(20, 2, typed_l)])
    assert (result["verdict"], doubts(result)) == ("in-doubt", [("table[20].Even keel (L)", typed_l, 80400)])
    first = result["findings"][0]
    assert first["doubt"]["effect_percent"] == pytest.approx(100 * (typed_l - 80400) / 160400, abs=1e-4)
    assert "第 22 行（实高 2000 mm）[Even keel (L)]" in first["message_zh"]


def test_a_slip_too_small_to_matter_is_only_a_warning():
    result = report(column([403 * row + 20 * (row == 20) for row in range(41)]))
    assert (result["verdict"], [each["code"] for each in result["findings"]]) == ("passed", ["small-slip"])


def test_the_trims_show_a_slip_in_the_last_row():
    rows = [[mm, *(40 * mm + 400 * trim for trim in range(5))] for mm in SOUNDINGS_MM]
    rows[-1][3] = 158800
    headings = ["Sounding (mm)", 2, 1, 0, -1, -2]
    result = report(job(csv_of([headings, *rows]), trim_positive="by-stern", volume_unit="L"))
    assert doubts(result) == [("table[40].0", 158800, 160800)]


def test_two_slips_give_two_doubts():
    assert [place for place, *_ in doubts(box([(10, 1, 41800), (30, 3, 122000)]))] == [
        "table[30].Trim 1 m by stern (L)",
        "table[10].Trim 1 m by head (L)",
    ]


@pytest.mark.parametrize(("row", "typed_mm"), [(20, 2060), (40, 400), (40, 4700)])
def test_a_mistyped_sounding_is_named_and_not_its_volumes(row, typed_mm):
    assert doubts(box([(row, 0, typed_mm)])) == [(f"table[{row}].Sounding (mm)", typed_mm, 100 * row)]


def test_a_mistyped_ullage_that_costs_the_last_row_is_named():
    assert doubts(box([(40, 4, 50)], with_ullage=True)) == [("table[40].Ullage (mm)", 50, 500)]


def test_the_reference_height_is_held_against_the_table():
    wrong = box(with_ullage=True, gauge={"reference_height_mm": 5400})
    assert doubts(wrong) == [("gauge.reference_height_mm", 5400, 4500)]
    assert wrong["findings"][0]["doubt"]["effect_percent"] == pytest.approx(100 * 900 * 40 / 160400, abs=1e-4)
    assert box(with_ullage=True, gauge={"reference_height_mm": 4502})["verdict"] == "passed"
    assert doubts(box(gauge={"reference_height_mm": 450})) == [("gauge.reference_height_mm", 450, None)]


def test_ullages_alone_show_a_height_that_lifts_the_bottom():
    table = "ullage_mm,volume_l\n" + csv_of((4500 - mm, 40 * mm) for mm in SOUNDINGS_MM)
    for height_mm, found in ((4500, []), (5400, [("gauge.reference_height_mm", 5400, 4500)])):
        assert doubts(report(job(table, gauge={"reference_height_mm": height_mm}))) == found


def test_a_lost_sign_is_found_in_one_correction_and_in_all():
    rows = [[mm, -70, -35, 35, 70] for mm in SOUNDINGS_MM]
    assert box(list_table=LISTS + csv_of(rows))["findings"] == []
    unsigned = box(list_table=LISTS + csv_of(map(abs, row) for row in rows))
    assert [place for place, *_ in doubts(unsigned)] == ["list_table.List 2 port (mm)"]
    rows[7][2] = 35
    assert doubts(box(list_table=LISTS + csv_of(rows))) == [("list_table[7].List 1 port (mm)", 35, -35)]


def test_corrections_that_grow_as_the_square_of_the_list_keep_one_sign():
    assert box(list_table=LISTS + csv_of([mm, 20, 5, 5, 20] for mm in SOUNDINGS_MM))["findings"] == []


def test_a_row_left_out_matters_only_where_the_table_curves():
    soundings_mm = [mm for mm in range(0, 1001, 100) if mm != 500]
    assert report(column([5 * mm for mm in soundings_mm], soundings_mm))["verdict"] == "passed"
    # A wedge: the chord misses by 100², of 1000² in all.
    wedge = report(column([mm**2 / 100 for mm in soundings_mm], soundings_mm))
    assert doubts(wedge) == [("table[5]", 600, None)]
    assert wedge["findings"][0]["doubt"]["effect_percent"] == pytest.approx(1)


@pytest.mark.parametrize("volumes_l", [[0, 1, 2, 3, 3, 4, 5, 6], [0, 1, 2, 3, 5, 6, 7, 8]])
def test_volumes_that_slid_against_their_soundings_are_held(volumes_l):
    assert doubts(report(column([403 * each for each in volumes_l]))) == [("table[4]", 40, None)]


def test_a_sump_a_step_and_a_trunk_are_no_slips():
    def held_l(mm):
        return 2 * min(mm, 330) + 40 * max(min(mm, 2150) - 330, 0) + 60 * max(min(mm, 3420) - 2150, 0) + mm

    assert report(column(list(map(held_l, SOUNDINGS_MM)), SOUNDINGS_MM))["findings"] == []


def test_a_confirmation_settles_a_doubt_until_the_value_changes():
    vouched = [{"place": "table[20].Even keel (L)", "value": 81400, "reason": "as printed"}]
    assert box([(20, 2, 81400)], confirmations=vouched)["verdict"] == "passed"
    assert box([(20, 2, 82400)], confirmations=vouched)["verdict"] == "in-doubt"


@pytest.mark.slow
def test_real_tables_that_are_sound_are_not_held(tmp_path):
    names = ("no1_bottom_ballast", "no1_side_ballast_port", "bilge_settling")
    results = [report(ship_a(tmp_path, name, "csv")) for name in names]
    results.append(report(job(shared_path("samples/tanks/lpg_bullet_1_table.csv").read_text())))
    assert [each["doubt"] for result in results for each in result["findings"] if each["doubt"]] == []


@pytest.mark.slow
def test_a_long_table_with_many_slips_lists_twenty_and_counts_the_rest():
    volumes_l = [40 * mm + (5000 if mm % 500 == 250 else 0) for mm in range(25_000)]
    found = doubts(report(column(volumes_l, range(25_000))))
    assert (len(found), found[-1]) == (21, ("table.others", 30, None))
