"""A doubt and its confirmation: on paper, in the history, at the console and in an export."""

import json
import re
import zipfile

import pytest

from acquisition.certificates.dossier import dossier_of_file
from acquisition.certificates.verification import verify_export
from acquisition.job_files.model import report
from acquisition.kinds.load import load_job_file
from api.cli.summary.verdict import confirmation_lines
from api.documents.kinds import rail_car
from api.documents.kinds import ship_tank_volumetric as ship
from tests.acquisition.history.test_account import items, values
from tests.acquisition.kinds.rail_car import test_procedure as car
from tests.acquisition.kinds.ship_tank_volumetric import test_procedure as filling
from tests.api.documents.reading import pages
from tests.api.documents.test_verdicts import JUDGES_THE_ITEM, printed
from tests.job_views import unpacked_export
from tests.system.service import tankside

pytestmark = pytest.mark.slow

POUR = "tank.1.fill.6.measure"
REASON = "a wing opens here"


def tank_with_a_large_pour(bench):
    job = filling.prepare(bench)
    for number in range(1, 12):
        filling.fill(job, number, 109 * number, measure_l=1000 if number == 6 else 100)
    job.enter("tank.1.full")
    return job


def confirm(job):
    doubted = job.finding("in-doubt")
    body = {"action": "confirm", "key": doubted["cell"], "value": doubted["doubt"]["value"], "reason": REASON}
    answer = job.bench.client.post(f"{job.path}/changes", json=body, headers={"Operator": "Li Ming"})
    assert answer.status_code == 200, answer.text


def exported(job, path):
    path.write_bytes(job.bench.client.get(f"{job.path}/export").content)
    return path


def test_a_doubt_holds_the_certificate_and_its_confirmation_is_for_the_record_alone(bench, tmp_path):
    job = tank_with_a_large_pour(bench)
    cover, *rest = printed(ship.certificate, job)
    assert ("Result in doubt (no certificate)" in cover, "Valid until" in cover) == (True, False)
    assert re.search("Values in doubt .* 1000 L", " ".join(rest))
    assert not re.search(r"Failed|Capacity table|2\.000", " ".join(rest))
    assert re.search("Values in doubt .* 1000 L", " ".join(printed(ship.record, job)))
    assert verify_export(exported(job, tmp_path / "held.zip")).differences == []

    confirm(job)
    certificate = " ".join(printed(ship.certificate, job))
    assert ("Verification Certificate" in certificate, "2.000" in certificate) == (True, True)
    assert not re.search(f"doubt|slip|{REASON}", certificate)
    record = " ".join(printed(ship.record, job))
    assert re.search(rf"Values confirmed as right .* 1000 {REASON} 2026-06-01 \d\d:\d\d:\d\d Li Ming", record)
    of_file = dossier_of_file(load_job_file(unpacked_export(job, tmp_path / "export")))
    assert f"1000 {REASON} 2026-06-01 Li Ming" in " ".join(pages(ship.record, of_file))


@pytest.mark.parametrize(
    ("member", "before", "after", "said"),
    [
        (".toml", b"value = 1000.0", b"value = 100.0", "verdict: stated in-doubt"),
        (".toml", REASON.encode(), b"the mate said so", "the mate said so"),
        ("manifest.json", b'"verdict": "passed"', b'"verdict": "failed"', "verdict: stated failed"),
    ],
)
def test_an_export_verifies_with_its_confirmation_as_it_was_made(
    bench, tmp_path, member, before, after, said
):
    confirm(job := tank_with_a_large_pour(bench))
    path = exported(job, tmp_path / "job.zip")
    assert verify_export(path).differences == []
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(tmp_path / "forged.zip", "w") as forged:
        for name in whole.namelist():
            content = whole.read(name)
            forged.writestr(name, content.replace(before, after) if name.endswith(member) else content)
    assert said in " ".join(each.en for each in verify_export(tmp_path / "forged.zip").differences)


def test_the_history_tells_a_confirmation_its_lapse_and_its_undoing(bench):
    confirm(job := tank_with_a_large_pour(bench))
    told, poured = items(job, key=POUR)
    assert (told["act"], told["state"], told["group"]) == ("confirmed", "stands", "1 舱")
    assert (told["title"], values(told)) == (poured["title"], [("1000", None)])
    assert (told["deed"]["reason"], told["deed"]["operator"]) == (REASON, "Li Ming")
    assert [note["words_zh"] for note in poured["notes"]] == ["确认无误"]

    job.correct(POUR, {"volume_l": 900})
    _, told, poured = items(job, key=POUR)
    assert (told["state"], "确认无误" in json.dumps(poured, ensure_ascii=False)) == ("lapsed", False)
    record = " ".join(printed(ship.record, job))
    assert ("Lapsed: the value" in record, "Values confirmed as right" in record) == (True, False)

    job.correct(POUR, {"volume_l": 1000})
    (told,) = items(job, act="confirmed")
    assert (told["state"], told["offer"]) == ("stands", "undo")
    job.do("undo", seq=told["offer_seq"], reason="it was a slip after all")
    assert items(job)[0]["notes"][0]["words_zh"] == "撤销确认"
    assert (items(job, act="confirmed")[0]["state"], job.view["verdict"]) == ("undone", "in-doubt")


def test_the_lines_that_calc_prints_settle_the_doubt_once_they_have_a_reason(bench, tmp_path):
    path = unpacked_export(tank_with_a_large_pour(bench), tmp_path / "export")
    summary, toml = tankside("calc", path).stdout, path.read_text("utf-8")
    assert summary.index("存疑 In doubt") < summary.index("注意 Warning") < summary.index("Result: in doubt")
    assert re.search("Result: in doubt\n.*1000 L", tankside("table", path).stderr)
    lines = re.search(r'\[\[confirmations\]\].*reason = ""\n', summary, re.DOTALL)[0]
    path.write_text(toml + lines, "utf-8")
    refused = tankside("calc", path)
    assert (refused.returncode, "reason" in refused.stderr) == (2, True)
    path.write_text(toml + lines.replace('""', f'"{REASON}"'), "utf-8")
    assert "Result: passed" in tankside("calc", path).stdout

    fills = next(path.parent.glob("*fills.csv"))
    fills.write_text(fills.read_text("utf-8").replace("1000.0", "900.0"), "utf-8")
    record = " ".join(pages(ship.record, dossier_of_file(load_job_file(path))))
    assert re.search(f"Values in doubt .* Lapsed: .* 1000 {REASON} Not recorded", record)


def test_a_doubt_that_only_the_live_job_can_see_is_exported_and_can_be_settled_in_the_file(bench, tmp_path):
    job = filling.prepare(bench)
    for number in range(1, 7):
        filling.fill(job, number, 200 * number)
    job.enter("tank.1.full")
    job.correct("tank.1.upper_height_fore", *[{"value_mm": 920}] * 2)
    assert job.finding("in-doubt")["cell"] == "tank.1.upper_height_fore"
    assert verify_export(exported(job, tmp_path / "held.zip")).differences == []
    path = unpacked_export(job, tmp_path / "export")
    (doubt,) = (each.doubt for each in load_job_file(path).recorded_findings if each.doubt)
    path.write_text(path.read_text("utf-8") + confirmation_lines(doubt).replace('""', '"so"'), "utf-8")
    assert "doubt-confirmed" in {each["code"] for each in report(load_job_file(path))["findings"]}
    confirm(job)
    assert verify_export(exported(job, tmp_path / "confirmed.zip")).differences == []
    assert f"920 {REASON} 2026-06-01" in " ".join(printed(ship.record, job))


def test_a_mistyped_circumference_gives_no_notice(bench):
    job = car.open_car(bench, method="outside")
    car.measure(job, until="circumference.2")
    job.enter("circumference.2", distance_mm=8984)
    car.measure(job)
    job.enter("table_number")
    assert (job.view["verdict"], job.view["results"][0]["due_on"]) == ("in-doubt", None)
    cover, *rest = printed(rail_car.certificate, job, "zh")
    assert ("结果存疑（非证书）" in cover, "有效期至" in cover, "8984" in rest[0]) == (True, False, True)
    assert not JUDGES_THE_ITEM.search(cover)


def test_a_confirmed_setting_is_told_under_its_label_and_gives_the_car_its_due_date(bench):
    job = car.open_car(bench, method="inside", product="mixed-lpg", density_kg_m3=850)
    car.measure(job)
    job.enter("table_number")
    confirm(job)
    (told,) = items(job, act="confirmed")
    assert (told["key"], told["state"]) == ("settings.density_kg_m3", "stands")
    assert "密度" in told["title_zh"]
    assert job.view["results"][0]["due_on"] == "2030-05-31"
    bench.post(f"{job.path}/amendments", settings={"density_kg_m3": 500})
    assert items(job, act="confirmed")[0]["state"] == "lapsed"
