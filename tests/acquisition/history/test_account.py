"""A job's history says which act each entry was, and loses sight of none."""

import re

import pytest

from tests.acquisition.jobs.worksheet.tanks import add_tank, enter_at_once, open_ship, section_entries
from tests.acquisition.kinds.fuel_meter import test_procedure as fuel
from tests.acquisition.kinds.rail_car.test_procedure import open_car
from tests.acquisition.kinds.ship_tank_geometric.test_by_total_station import half  # noqa: F401 (a fixture)
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling

pytestmark = pytest.mark.slow

NOT_FOR_A_TECHNICIAN = re.compile(r"[a-z]_[a-z]|[{}]|\d\.\d{7}|tank\.\d|Other value|no longer asked for")
WORDS = ("title", "group", "label", "value", "changed_to", "words")


def page(job, **filters):
    answer = job.bench.get(f"{job.path}/history", **filters)
    ours = (words for words in words_in(answer["items"]) if not job.bench.station.readings.is_known(words))
    assert [words for words in ours if NOT_FOR_A_TECHNICIAN.search(words)] == []
    return answer


def words_in(value, name=""):
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else ((name, each) for each in value):
            yield from words_in(inner, key)
    elif value and name.removesuffix("_zh") in WORDS:
        yield value


def items(job, **filters):
    return page(job, **filters)["items"]


def values(item):
    return [(line["value"], line["changed_to"]) for line in item["lines"]]


def notes(item):
    return [note["words"] for note in item["notes"]]


def take_offer(job, item):
    job.do("void" if item["offer"] == "void" else "undo", seq=item["offer_seq"], reason="second thoughts")


def test_a_value_is_shown_as_typed_with_both_kinds_of_correction(bench):
    job = open_car(bench, tape_correction_mm=0.3, method="inside")
    job.enter("shell_length.1", distance_mm=9900)
    bench.clock.advance(90)
    job.correct("shell_length.1", {"distance_mm": 9090})
    job.correct("shell_length.1", {"distance_mm": 9000})
    second, first, typed = items(job, key="shell_length.1")
    assert [values(each) for each in (typed, first, second)] == [
        [("9900", "9000")],
        [("9900", "9090")],
        [("9090", "9000")],
    ]
    assert notes(typed) == [
        "Instrument's correction +0.3 mm, giving 9000.3 mm",
        "Corrected: 9900 → 9090",
        "Corrected: 9090 → 9000",
    ]
    deed = typed["notes"][-1]["deed"]
    assert (deed["reason"], deed["time"] > typed["deed"]["time"]) == ("mistyped", True)
    take_offer(job, second)
    undo, second, _, typed = items(job, key="shell_length.1")
    assert (notes(undo), second["state"]) == (["The correction is undone"], "undone")
    assert values(typed) == [("9900", "9090")]


def test_remeasuring_voiding_and_restoring_are_told_apart(bench):
    job = open_car(bench, method="inside")
    job.twice("vertical.1", 2840)
    job.do("remeasure", key="vertical.1", reason="rule slipped")
    job.enter("vertical.1", value_mm=2804)
    take_offer(job, items(job)[0])
    void, new, remeasure, old, _ = items(job, key="vertical.1")
    assert (remeasure["act"], remeasure["count"], old["state"]) == ("remeasured", 2, "remeasured")
    assert (void["act"], new["state"], notes(new)) == ("voided", "void", ["Remeasured", "Voided"])
    take_offer(job, new)
    restoring, void, new, *_ = items(job, key="vertical.1")
    assert (restoring["act"], restoring["offer"], void["state"]) == ("undone", None, "undone")
    assert (new["state"], notes(new)[-1]) == ("stands", "Restored")


def test_what_has_left_the_worksheet_keeps_its_title(bench):
    job = open_ship(bench)
    key = add_tank(job, "1S")
    enter_at_once(job, section_entries(f"{key}.section.1"))
    job.do("void", key=f"{key}.section.1.point.2", reason="one too many")
    removal = items(job)[0]
    assert (removal["act"], removal["title"], removal["count"]) == ("removed", "Section 1 · Point 2", 5)
    job.correct(key, {"name": "2S", "method": "mesh"})
    point = items(job, action=items(job, act="typed", part=key)[0]["deed"]["seq"], text="point 5")[0]
    assert (point["group"], point["title"], point["state"]) == ("2S", "Section 1 · Point 5 · z", "unused")
    job.do("void", key=key, reason="wrong ship")
    bench.restart()
    assert {each["group"] for each in items(job, part=key)} == {"2S"}
    told = sum(each["count"] for each in items(job))
    assert told == len(bench.station.log.entries(job=job.view["id"]))


def test_a_void_run_keeps_its_number_and_its_readings(bench):
    job = fuel.prepare(bench)
    start_seq, _ = fuel.typed_run(job, 1)
    fuel.typed_run(job, 2)
    bench.void(start_seq)
    (reading,) = items(job, key="run.1.meter_end")
    assert (reading["group_zh"], values(reading), reading["state"]) == (
        "第 1 次测量",
        [("10.202", None)],
        "unused",
    )


def test_pours_are_numbered_and_rows_tell_their_moves(bench):
    job = filling.prepare(bench)
    for number in (1, 2):
        filling.fill(job, number, 200 * number)
    job.do("move", key="tank.1.fill.2")
    inserted = job.do("insert", key="tank.1.fill", after="tank.1.fill.2")["key"]
    job.do("skip", key=f"{inserted}.measure_temperature", reason="probe broke")
    skip, insert, move = items(job, only_changes=True)
    assert (move["act"], values(move)) == ("moved", [("2, 1", None)])
    assert (insert["act"], values(insert)[0]) == ("inserted", ("2", None))
    assert (skip["act"], skip["deed"]["reason"]) == ("skipped", "probe broke")
    assert " 2 · " in skip["title"]


def test_a_copy_and_a_paste_are_one_item_each(bench):
    job = open_ship(bench)
    entries = section_entries(f"{add_tank(job)}.section.1")
    job.do("enter", transcribed=True, cells=[{"key": key, "values": body} for key, body in entries])
    job.do("copy", from_key="tank.1", mirrored=True, name="1P")
    copy, paste = items(job, only_changes=True)
    assert (copy["group"], notes(copy)[0]) == ("1P", "Layout mirrored from 1S")
    assert (paste["act"], paste["title"], paste["count"]) == ("transcribed", "Section 1", len(entries))
    seqs, more = [], {}
    while True:
        answer = page(job, action=paste["deed"]["seq"], limit=5, **more)
        seqs += [each["deed"]["seq"] for each in answer["items"]]
        if not (more := {"before": answer["before"]})["before"]:
            break
    assert len(seqs) == len(set(seqs)) == len(entries)
    take_offer(job, copy)
    undo, copy, _ = items(job, only_changes=True)
    assert (notes(undo), copy["state"], copy["offer"]) == (["The copy is undone"], "undone", None)


def test_an_amendment_shows_what_changed_under_its_labels(bench):
    job = open_car(bench, method="inside")
    job.twice("vertical.1", 2804)
    bench.post(f"{job.path}/amendments", settings={"method": "outside"}, details={"customer": "Depot"})
    amended, reading, *_, opened = items(job)
    assert {(each["value_zh"], each["changed_to_zh"]) for each in amended["lines"]} == {
        ("罐内测量法", "罐外测量法"),
        ("（空）", "Depot"),
    }
    assert (reading["state"], opened["act"]) == ("unused", "opened")
    assert [each["act"] for each in items(job, text="DEPOT 委托单位")] == ["amended"]


def test_shots_have_labels_and_no_frames_of_another_job_are_given(half):  # noqa: F811
    shot = items(half.job, key="tank.1.section")[0]
    other = half.job.bench.open_job("ship-tank-geometric")
    assert half.job.bench.client.get(f"{other.path}/history/{shot['deed']['seq']}/frames").status_code == 404
    assert page(half.job, limit=500)["before"] is None
