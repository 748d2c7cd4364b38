"""Rows pasted into a tank's worksheet. The box is 6 m by 4 m by 3 m."""

import base64
import csv
import io
import json
import re
import tomllib

import pytest

from tests.acquisition.jobs.worksheet.tanks import (
    capacities_l,
    enter_at_once,
    open_ship,
    outline,
    pair,
    row_numbers,
    section_entries,
    tank_entries,
)
from tests.shared_data import shared_path

pytestmark = pytest.mark.slow

SECTIONS, POINTS, MEMBERS = "tank.1.section", "tank.1.section.1.point", "tank.1.deadwood"
BOX_L = 72_000
COIL = "名称\t作用\t单件体积 (L)\t起点 z (mm)\t止点 z (mm)\t数量\n加热盘管\t减少\t200\t200\t1000\t2\n"


def tank(bench, method="closed-sections", side="starboard", **more):
    """All but its sections, members and pipelines."""
    job = open_ship(bench)
    job.enter("tank.1", name="T", side=side, method=method, gauge_kind="tube", **more)
    if method != "total-station":
        enter_at_once(job, [each for each in tank_entries(stations_mm=()) if not each[0].endswith("done")])
    return job


def box(stations_mm=(0, 2000, 4000, 6000), y=lambda y_mm: y_mm, first=1):
    rows = [
        f"{first + at}\t{x_mm}\t{y(y_mm)}\t{z_mm}"
        for at, x_mm in enumerate(stations_mm)
        for y_mm, z_mm in outline()
    ]
    return "\n".join(["section\tx_mm\ty_mm\tz_mm", *rows, ""])


def send(job, table, source, answers):
    body = {"text": source} if isinstance(source, str) else {"file_base64": base64.b64encode(source).decode()}
    head_seq = job.bench.station.log.head_seq
    answer = job.bench.client.post(
        f"{job.path}/tables/{table}/transcription", json=body | {"answers": answers}
    )
    assert job.bench.station.log.head_seq == head_seq
    return answer


def preview(job, table, source, **answers):
    answer = send(job, table, source, answers)
    assert answer.status_code == 200, answer.text
    return answer.json()


def paste(job, table, source, **answers):
    return job.do("enter", transcribed=True, cells=preview(job, table, source, **answers)["cells"])


def refusal(job, table, source, **answers):
    answer = send(job, table, source, answers)
    assert answer.status_code in (409, 422), answer.text
    problem = answer.json()
    assert not re.search(r"`|[a-z]_[a-z]|line \d", re.sub("“.*?”列", "", problem["detail_zh"])), problem
    return problem["detail"]


def asked(shown):
    assert shown["cells"] == []
    return [each["name"] for each in shown["questions"] if each["answer"] is None]


def texts(shown, which):
    return " ".join(each["text"] for each in shown[which])


def lengths(shown):
    cells = (cell for cell in shown["cells"] if "value_mm" in cell["values"])
    return [
        (cell["key"].removeprefix(f"{SECTIONS}."), cell["values"]["value_mm"], cell["is_mean"])
        for cell in cells
    ]


def as_csv(rows):
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("name", ["box-deadwood", "wing", "bow", "camber"])
def test_a_worked_case_gives_its_capacity(bench, name):
    case = tomllib.loads(shared_path(f"cases/{name}.toml").read_text(encoding="utf-8"))
    expected_l = json.loads(shared_path("cases/expected.json").read_text(encoding="utf-8"))[name][
        "max_capacity_l"
    ]
    source = shared_path(f"cases/{case['sections']}").read_bytes()
    job = tank(bench, "open-sections" if "open_sections" in case else "closed-sections")
    height = {"value_mm": case["gauge"]["reference_height_mm"]}
    job.correct("tank.1.reference_height", height, height)
    if "open_sections" in case:
        columns = ("section", "centre_height_mm", "side_height_mm")
        paste(job, SECTIONS, as_csv([{name: row[name] for name in columns} for row in case["open_sections"]]))
    paste(job, SECTIONS, source)
    if "deadwood" in case:
        paste(job, MEMBERS, as_csv(case["deadwood"]))
    # The cambered deck is a parabola in the case, and two straight runs in form 2: 150 mm over 5.6 by 10.8 m.
    camber_l = 150 * 5.6 * 10.8 * (2 / 3 - 1 / 2) if name == "camber" else 0
    assert capacities_l(job)["T"] == pytest.approx(
        expected_l - camber_l, rel=1e-3 if name in ("wing", "bow") else 1e-5
    )


def test_a_paste_is_marked_adds_nothing_twice_and_is_undone_whole(bench):
    job = tank(bench)
    shown = preview(job, SECTIONS, box())
    assert [each for each in lengths(shown) if "spacing" in each[0]] == [
        (f"{number}.spacing.1", 2000, True) for number in (2, 3, 4)
    ]
    assert "Section 2: spacings to measure: 2" in texts(shown, "to_do")
    stored = paste(job, SECTIONS, box())
    assert capacities_l(job) == {"T": pytest.approx(BOX_L)}
    assert job.cell(f"{POINTS}.2.y")["step"]["source"] == "transcribed"
    assert job.cell(f"{SECTIONS}.2.spacing.done")["step"]["state"] == "open"
    again = preview(job, SECTIONS, box())
    assert (again["cells"], again["questions"]) == ([], [])
    job.do("undo", seq=stored["seq"], reason="wrong tank")
    assert capacities_l(job) == {}
    paste(job, SECTIONS, box((0, 1000, 2000, 3000, 4000)))
    assert capacities_l(job) == {"T": pytest.approx(48_000)}


def test_y_is_never_guessed_where_hull_y_is_not_the_distance_from_the_datum(bench):
    job = tank(bench, side="port", datum_y_mm=-3000)
    hull = box(y=lambda y_mm: -3000 - y_mm)
    assert asked(preview(job, SECTIONS, hull)) == asked(preview(job, SECTIONS, box())) == ["y"]
    cells = preview(job, SECTIONS, box(), y="datum")["cells"]
    assert preview(job, SECTIONS, hull, y="hull")["cells"] == cells
    assert preview(job, SECTIONS, box(y=lambda y_mm: 3000 + y_mm), y="to-port")["cells"] == cells
    assert "Row 2, column “y_mm”: lies on the wrong side" in refusal(job, SECTIONS, box(), y="hull")
    member = "name,effect,volume_l,from_z_mm,to_z_mm,from_y_mm,to_y_mm\nweb,displaces,9,0,90,100,500\n"
    values = preview(job, MEMBERS, member, y="datum")["cells"][0]["values"]
    assert (values["from_y_mm"], values["to_y_mm"]) == (-3500, -3100)


@pytest.mark.parametrize(
    "text", ["1,15\t2,5\n", "1.15,2.5", "1.15  2.5\n", "\t１.１５\t２.５\n", "z;y\n2,5;1,15\n"]
)
def test_a_unit_is_never_guessed(bench, text):
    job = tank(bench)
    assert asked(preview(job, POINTS, text)) == ["length_unit"]
    shown = preview(job, POINTS, text, length_unit="m")
    assert lengths(shown) == [("1.point.1.y", 1150, True), ("1.point.1.z", 2500, True)]


def test_metres_under_a_heading_in_millimetres_are_pointed_out(bench):
    shown = preview(tank(bench), SECTIONS, box((0, 2, 4, 6)))
    assert "x spans 6 mm in all; check its unit" in texts(shown, "warnings")


def test_x_that_does_not_begin_at_the_aft_bulkhead_is_asked_about(bench):
    job = tank(bench)
    far = box((42_000, 44_000, 46_000, 48_000))
    assert asked(preview(job, SECTIONS, far)) == ["x"]
    assert preview(job, SECTIONS, far, x="shift")["cells"] == preview(job, SECTIONS, box())["cells"]
    paste(job, SECTIONS, box((2000, 4000, 6000), first=2), x="keep")
    paste(job, SECTIONS, box((0,)))
    assert capacities_l(job) == {"T": pytest.approx(BOX_L)}


def test_form_2_with_merged_cells_pairs_and_three_spacings_finishes_its_sections(bench):
    job = tank(bench, "open-sections")
    rows = ["剖面,肋位号,中高(m),边高(m),间距1(mm),间距2(mm),间距3(mm),y 第一次(mm),y 第二次(mm),z(mm),备注"]
    for number in (1, 2, 3, 4):
        lead = f"{number},F{number},3,3," + ("1999,2000,2001" if number > 1 else ",,")
        for y_mm, z_mm in ((0, 0), (2000, 0), (4000, 0), (4000, 1500), (4000, 3000)):
            rows.append(f"{lead},{max(y_mm - 0.5, 0)},{y_mm and y_mm + 0.5},{z_mm},")
            lead = ",,,,,,"
    paste(job, SECTIONS, "\r\n".join([*rows, ",,,,,,,,,,"]).encode("gbk"))
    assert capacities_l(job) == {"T": pytest.approx(BOX_L)}
    assert [each["value_mm"] for each in job.cell(f"{POINTS}.2.y")["typed"]] == [1999.5, 2000.5]
    assert job.cell(f"{SECTIONS}.3.begin")["step"]["value"]["frame"] == "F3"
    assert job.cell(f"{SECTIONS}.4.spacing.done")["step"]["state"] == "done"


def test_no_pair_and_no_spacing_is_made_up_from_one_figure(bench):
    job = tank(bench)
    lone = "y1 (mm),y2 (mm),z (mm),corner\n100,,0,1\n200,203,0,1\n"
    shown = preview(job, POINTS, lone)
    assert re.search("Row 2: y: there is only one.*Row 3: y: the two readings", texts(shown, "warnings"))
    paste(job, POINTS, lone)
    assert preview(job, POINTS, lone)["cells"] == []
    assert lengths(preview(job, POINTS, lone.replace("100,,", "100,101,"))) == [("1.point.1.y", 101, False)]
    filled_down = "section,spacing_mm,y_mm,z_mm\n1,,,\n2,2000,0,0\n2,2000,10,0\n2,2000,20,0\n"
    assert sum("spacing" in key for key, *_ in lengths(preview(job, SECTIONS, filled_down))) == 1


def test_sections_that_are_there_are_never_changed_or_misplaced(bench):
    job = tank(bench)
    enter_at_once(
        job, section_entries(f"{SECTIONS}.1") + section_entries(f"{SECTIONS}.2", 4000, 1, width_mm=4002)
    )
    shown = preview(job, SECTIONS, box((0, 4000, 6000)))
    assert asked(shown) == ["clashes"]
    assert "y 4000 (in the worksheet: 4002 / 4002)" in texts(shown["places"][1], "lines")
    rest = preview(job, SECTIONS, box((0, 4000, 6000)), clashes="leave")["cells"]
    assert {cell["key"].split(".")[3] for cell in rest} == {"3"}
    job.do("enter", transcribed=True, cells=rest)
    job.enter(f"{SECTIONS}.done")
    assert "beyond the forward bulkhead" in refusal(job, SECTIONS, box((8000,)), x="keep")
    assert "insert one after section 1" in refusal(job, SECTIONS, box((2000,)), x="keep")
    job.do("insert", key=SECTIONS, after=f"{SECTIONS}.1")
    paste(job, SECTIONS, box((2000,)), x="keep")
    assert row_numbers(job, SECTIONS) == [1, 4, 2, 3]
    assert [each["x_mm"] for each in job.view["results"][0]["sections"]] == [0, 2000, 4000, 6000]


def test_the_empty_rows_of_a_copied_tank_are_filled(bench):
    job = tank(bench)
    paste(job, SECTIONS, box())
    job.do("copy", key="tank.2", from_key="tank.1", name="U")
    enter_at_once(job, [each for each in tank_entries("tank.2", ()) if not each[0].endswith("done")])
    paste(job, "tank.2.section", box((0, 1000, 2000, 3000)))
    assert capacities_l(job) == {"T": pytest.approx(BOX_L), "U": pytest.approx(BOX_L / 2)}


def test_further_points_go_after_the_last_only_when_asked(bench):
    job = tank(bench)
    enter_at_once(job, [(f"{SECTIONS}.1.begin", {}), *pair(f"{POINTS}.1.y", 0), *pair(f"{POINTS}.1.z", 0)])
    more = "y (mm)\tz (mm)\n4000\t0\n4000\t3000\n"
    assert asked(preview(job, POINTS, more)) == ["clashes"]
    paste(job, POINTS, more, clashes="go-on")
    assert job.cell(f"{POINTS}.3.z")["step"]["value"] == {"value_mm": 3000}
    assert preview(job, POINTS, more, clashes="go-on")["cells"] == []


def test_members_and_pipelines_are_added_once(bench):
    job = tank(bench)
    paste(job, SECTIONS, box())
    paste(job, MEMBERS, COIL)
    paste(job, "tank.1.pipeline", "管线名称,内径 (mm),长度 (m)\n货油管,200,10\n")
    result = job.view["results"][0]
    assert (result["max_capacity_l"], result["pipeline_volume_l"]) == pytest.approx(
        (BOX_L - 400, 314.16), abs=0.1
    )
    assert preview(job, MEMBERS, COIL)["cells"] == []
    mended = COIL.replace("\t2\n", "\t3\n")
    assert asked(preview(job, MEMBERS, mended)) == asked(preview(job, MEMBERS, COIL + COIL)) == ["repeats"]
    assert preview(job, MEMBERS, mended, repeats="leave")["cells"] == []
    assert [cell["key"] for cell in preview(job, MEMBERS, mended, repeats="add")["cells"]] == [f"{MEMBERS}.2"]


def test_a_refusal_names_the_row_and_the_column_as_they_were_written(bench):
    job = tank(bench)
    for table, text, words in [
        (
            SECTIONS,
            "剖面,纵坐标(mm),横坐标(mm),竖坐标(mm)\n\n1,0,4O00,0\n",
            "Row 3, column “横坐标(mm)”: '4O00'",
        ),
        (SECTIONS, box() + box(), "Row 23, column “section”: this section began in row 2"),
        (SECTIONS, box((0, 2000, 2000)), "Row 12: this section has the same x"),
        (SECTIONS, box().replace("z_mm", "z (ft)"), "Row 1, column “z (ft)”"),
        (SECTIONS, "1\t0\t0\t0\n1\t0\t10\t0\n", "No row of headings"),
        (SECTIONS, "section,x_mm,spacing_mm\n1,0,\n2,2000,2100\n", "Row 3: the spacings average 2100 mm"),
        (SECTIONS, "section,中高(mm)\n1,3000\n", "measured by whole sections"),
        (SECTIONS, "section,x_mm\n1,0\n2,1e999\n", "Row 3, column “x_mm”: is over"),
        (POINTS, "0\t0\n10\t-5\n", "Row 2, column “z”: is negative"),
        (POINTS, "0\t0\n10\t0\n0\t0\n10\t0\n", "Row 3: is the same point as row 1"),
        (POINTS, box(), "Row 7: a second section"),
        (POINTS, " \n", "nothing to read"),
        (MEMBERS, COIL.replace("数量", "件"), "Row 1, column “件”"),
        (MEMBERS, COIL.replace("减少", "占"), "Row 2, column “作用”"),
        (MEMBERS, COIL.replace("1000", "100"), "column “止点 z (mm)”: is less than “From z”"),
        (MEMBERS, COIL.replace("200\t200", "无\t200"), "Row 2, column “单件体积 (L)”: '无'"),
        (MEMBERS, COIL.replace("单件体积 (L)", "形状").replace("200\t200", "管\t200"), "takes “Length”"),
        (MEMBERS, COIL.encode()[:-1] + b"\0", "Row 2: holds zero bytes"),
        ("tank.1.section.1.corner", "1", "no such table"),
    ]:
        assert words in refusal(job, table, text, length_unit="mm")


def test_a_total_stations_tank_takes_members_but_no_coordinates(bench):
    job = tank(bench, "total-station")
    assert "A total station's file" in refusal(job, SECTIONS, box())
    assert len(preview(job, MEMBERS, COIL)["cells"]) == 1


@pytest.mark.parametrize("lang", ["zh", "en"])
def test_a_template_is_read_back_as_a_workbook(bench, lang):
    from openpyxl import Workbook

    job = tank(bench, "open-sections")
    for table, row in {
        SECTIONS: [1, 0, 0, 0, 1, 3000, 3000, 52],
        POINTS: [0, 0],
        MEMBERS: ["web", "使容量减少", None, "扁钢", 1000, None, 100, 10, *[None] * 4, 2, 0, 100],
        "tank.1.pipeline": ["line", 50],
    }.items():
        template = bench.client.get(f"{job.path}/tables/{table}/template", params={"lang": lang})
        headings, book, content = (
            template.content.decode("utf-8-sig").strip().split(","),
            Workbook(),
            io.BytesIO(),
        )
        book.active.append(headings)
        book.active.append(row)
        book.save(content)
        shown = preview(job, table, content.getvalue())
        assert shown["cells"]
        assert [each["heading"] for each in shown["columns"] if each["text"] != "left out"] == [
            heading for heading, cell in zip(headings, row, strict=False) if cell is not None
        ]
