"""Slips and verdicts on a phone, in Chinese. The car is the regulation's: its circumference is 8947.3 mm."""

from playwright.sync_api import expect

from acquisition.certificates import certificates
from tests.acquisition.batches.depot import FINE, RAIN, cells_for
from tests.acquisition.certificates.signing import finished_car, issue
from tests.acquisition.jobs.worksheet.tanks import tank_entries
from tests.acquisition.kinds.rail_car.test_procedure import READINGS_MM, measure, open_car
from tests.acquisition.kinds.ship_tank_volumetric.test_procedure import fill, prepare
from tests.bench_station import Bench
from tests.system.page.harness import PHONE
from tests.system.page.test_depot import answer_fittings, box, open_batch
from tests.system.page.test_job_screen import stored_mm
from tests.system.page.test_paste import BOX, opened
from tests.system.page.test_worksheet import enter, in_dialog, new_ship
from tests.system.service import Service

SIREN_HZ = 740
_FREEZE = "() => { const frozenAt = performance.now(); performance.now = () => frozenAt; }"
_LISTEN = """self.heardHz = [];
self.OscillatorNode = class extends OscillatorNode {
  constructor(audio, note) { super(audio, note); heardHz.push(note.frequency); }
}"""


def phone_at(tablet, site, path):
    phone = tablet(site.url, "zh", PHONE)
    phone.page.add_init_script(_LISTEN)
    phone.go(path.lstrip("/"))
    return phone, phone.page


def expect_sirens(page, count):
    # The siren has its high note twice.
    page.wait_for_function(f"heardHz.filter((hz) => hz === {SIREN_HZ}).length === {2 * count}")


def expect_verdict(page, name):
    expect(page.locator("h1 [data-verdict]")).to_have_attribute("data-verdict", name)


def test_a_slip_is_shown_at_entry_loses_no_digit_and_is_put_off_and_corrected(tmp_path, tablet):
    with Bench(tmp_path) as bench:
        job = open_car(bench, method="outside")
        measure(job, until="circumference.2", circumference=8948)
    with Service(tmp_path) as site:
        phone, page = phone_at(tablet, site, job.path)
        job_id = job.path.rpartition("/")[2]
        phone.step("circumference.2").locator(".display").click()
        # However slow the machine, the answer must not seem so late that what was typed ahead is refused.
        page.evaluate(_FREEZE)
        held = []
        page.route("**/steps/circumference.2", lambda route: held.append(route), times=1)
        with page.expect_request("**/steps/circumference.2"):
            page.keyboard.type("8984\n")
        page.keyboard.type("2848\n28")
        held[0].continue_()
        doubt = page.locator('[data-doubt="circumference.2"]')
        for words in ("8984", "8948", "%"):
            expect(doubt).to_contain_text(words)
        expect(doubt.locator("[data-act=remeasure]")).to_be_in_viewport()
        expect_sirens(page, 1)
        page.locator('[data-step="outer_width.2"]').wait_for()
        page.evaluate("void delete performance.now")
        expect(page.locator(".display")).to_have_value("28")
        expect(page.locator(".keypad [type=submit]")).to_be_in_viewport(ratio=1)
        expect_verdict(page, "unfinished")
        phone.check_screen("doubt-at-entry")

        doubt.locator("[data-act=later]").click()
        page.reload()
        page.click("#open-doubts")
        doubt.locator("[data-act=correct]").click()
        typed = page.locator("dialog [name=distance_mm]")
        expect(typed).to_have_value("8984")
        typed.fill("8948")
        phone.submit()
        in_dialog(phone, "输入错误").click()
        expect(page.locator(".doubts")).to_have_count(0)
        expect(page.locator(".display")).to_have_value("28")
        assert stored_mm(site, job_id, "outer_width.1") == [(2848, None)]


def test_a_doubt_holds_the_signing_until_it_is_confirmed_and_again_once_that_is_undone(tmp_path, tablet):
    with Bench(tmp_path) as bench:
        job = open_car(bench, method="outside")
        measure(job, until="circumference.2")
        job.enter("circumference.2", distance_mm=8984)
        measure(job)
        job.enter("table_number", volume_table_number="A-17")
    with Service(tmp_path) as site:
        phone, page = phone_at(tablet, site, "jobs")
        page.locator('a:has([data-verdict="in-doubt"])', has_text="尚不能签字").click()
        page.get_by_role("link", name="结果").first.click()
        page.locator("[data-held=in-doubt]").wait_for()
        # The uncertainty is too large only because of the slip.
        expect(page.locator("[data-bearing=doubt] .following")).to_contain_text("不确定度")
        expect(page.locator("main .bad")).to_have_count(0)
        expect(page.locator("main")).not_to_contain_text("有效期至")
        phone.check_screen("doubt-results")

        page.get_by_role("link", name="签发", exact=True).click()
        page.locator("#unsignable [data-act=correct]").wait_for()
        expect(page.locator("main")).not_to_contain_text("通知书")
        phone.check_screen("doubt-sign")
        page.click("[data-act=confirm]")
        expect(page.locator("dialog")).to_contain_text("不确定度")
        phone.fill(reason="<b>此处有补板</b>")
        phone.check_screen("doubt-confirming")
        phone.submit()
        expect_verdict(page, "invalid")

        page.get_by_role("link", name="结果").first.click()
        expect(page.locator("[data-bearing=confirmed]")).to_contain_text("<b>此处有补板</b>")
        page.locator("[data-act=unconfirm]").wait_for()
        phone.check_screen("doubt-confirmed", users_text=["<b>此处有补板</b>"])
        page.click("[data-act=unconfirm]")
        in_dialog(phone, "误触").click()
        expect_verdict(page, "in-doubt")
        page.click("[data-act=remeasure]")
        in_dialog(phone, "读数错误").click()
        phone.do_step("circumference.2", distance_mm=8948)
        expect_verdict(page, "passed")


def test_a_doubt_on_a_setting_opens_that_setting(tmp_path, tablet):
    with Bench(tmp_path) as bench:
        job = open_car(
            bench, method="inside", product="propylene", density_kg_m3=None, design_pressure_mpa=0.8
        )
    with Service(tmp_path) as site:
        phone, page = phone_at(tablet, site, job.path)
        page.click('[data-doubt="settings.design_pressure_mpa"] [data-act=correct]')
        setting = box(page, "settings.design_pressure_mpa")
        expect(setting).to_be_focused()
        expect(setting).to_have_value("0.8")
        expect(page.locator(".doubts")).to_be_in_viewport()
        phone.check_screen("doubt-setting")
        setting.fill("2.2")
        phone.submit()
        phone.step("shell_length.1")
        expect(page.locator(".doubts")).to_have_count(0)


def test_a_pour_ten_times_too_large_is_marked_and_a_missing_one_can_be_inserted(tmp_path, tablet):
    with Bench(tmp_path) as bench:
        too_large, left_out = prepare(bench), prepare(bench)
        for number in range(1, 13):
            fill(too_large, number, 100 * number, measure_l=1000 if number == 6 else 100)
        for number, level in enumerate((1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12), start=1):
            fill(left_out, number, 100 * level, measure_l=100)
        left_out.enter("tank.1.full")
    with Service(tmp_path) as site:
        phone, page = phone_at(tablet, site, f"{too_large.path}/sheet")
        cell = page.locator("[data-flagged=doubt]")
        expect(cell).to_have_attribute("data-cell", "tank.1.fill.6.measure")
        cell.scroll_into_view_if_needed()
        expect(page.locator(".doubts [data-act=correct]")).to_be_in_viewport()
        expect(page.locator(".work .bad")).to_have_count(0)
        phone.check_screen("doubt-pour")
        page.click(".doubts [data-act=correct]")
        page.locator("dialog [name=volume_l]").fill("100")
        phone.submit()
        in_dialog(phone, "输入错误").click()
        expect(page.locator(".doubts, [data-flagged=doubt]")).to_have_count(0)

        phone.go(left_out.path[1:])
        page.locator('[data-doubt="tank.1.fill.6"] [data-act=void]').wait_for()
        phone.check_screen("doubt-row")
        page.click("[data-act=insert-before]")
        expect(page.locator("[data-step]")).to_contain_text("第 6 次")


def test_a_pasted_slip_comes_to_the_front(site, tablet):
    job = new_ship(site, method="closed-sections")
    enter(site, job, [each for each in tank_entries() if ".section." not in each[0]][:15])
    phone, page = phone_at(tablet, site, f"jobs/{job}")
    page.click('[data-part="tank.1"]')
    page.locator('[data-step^="tank.1."]').wait_for()
    phone.go(f"jobs/{job}/sheet")
    paste = opened(phone, "tank.1.section")
    paste.locator("textarea").fill(BOX.replace("\t-", "\t").replace("2\t2\t4\t3", "2\t2\t40\t3"))
    paste.locator("[name=preview]").click()
    paste.get_by_role("button", name="米 m", exact=True).click()
    paste.locator("[name=store]").click()
    expect(page.locator('[data-doubt="tank.1.section.2.point.4.y"]')).to_be_in_viewport()
    expect_sirens(page, 1)
    phone.check_screen("doubt-pasted")


def test_rain_makes_a_car_invalid_and_a_doubt_holds_only_its_car(site, tablet):
    batch = open_batch(site, "0712341\n0712342\n0712343")
    path, (fine, mistyped, wet) = f"/batches/{batch['id']}", [car["job"] for car in batch["cars"]]
    site.client.post(f"{path}/conditions", json={"answers": FINE, "jobs": [fine, mistyped]})
    phone, page = phone_at(tablet, site, f"jobs/batch/{batch['id']}/car/{mistyped}")
    answer_fittings(phone)
    page.locator("input[inputmode=decimal]").first.focus()
    while (name := page.evaluate("document.activeElement.name")).endswith((":1", ":2")):
        is_slip = name.startswith("circumference.2")
        page.keyboard.insert_text("8984" if is_slip else f"{READINGS_MM[name.partition('.')[0]]:.1f}")
        page.keyboard.press("Enter")
    doubt = page.locator('[data-doubt="circumference.2"]')
    expect(doubt).to_be_in_viewport()
    expect_sirens(page, 1)
    doubt.locator("[data-act=correct]").click()
    expect(box(page, "circumference.2:1")).to_be_focused()
    expect(box(page, "circumference.2:1")).to_be_in_viewport()
    phone.check_screen("doubt-depot-typed")
    doubt.locator("[data-act=later]").click()
    phone.fill(**{"table_number:volume_table_number": "A-17"})
    page.click("#save-sheet")
    expect(doubt.locator("[data-act=remeasure]")).to_be_in_viewport()
    page.locator("#car-result [data-verdict=in-doubt]").wait_for()
    phone.check_screen("doubt-depot-saved")

    for job in (fine, wet):
        if job == wet:
            site.client.post(f"{path}/conditions", json={"answers": RAIN, "jobs": [wet]})
        cells = cells_for(site.client.get(f"/jobs/{job}/steps").json()["items"])
        site.client.post(f"/jobs/{job}/changes", json={"action": "enter", "cells": cells})
    page.click("#car-result a")
    expect(page.locator("[data-car] [data-verdict]")).to_have_text(["✓ 合格", "? 存疑", "测量无效"])
    phone.check_screen("doubt-depot-cars")
    page.get_by_role("link", name="签字签发").click()
    expect(page.locator("[data-to-sign]")).to_have_attribute("data-to-sign", "0712341")
    phone.check_screen("doubt-depot-sign")
    page.locator("#held-cars a", has_text="0712342").click()
    doubt.locator("[data-act=confirm]").click()
    in_dialog(phone, "已复测，结果相同").click()
    page.locator("[data-act=unconfirm]").wait_for()
    expect(doubt).to_have_count(0)

    phone.go(f"jobs/batch/{batch['id']}/car/{wet}")
    page.locator("#car-result [data-held=invalid]").wait_for()
    expect(page.locator("main .bad")).to_have_count(0)
    page.click("#own-conditions")
    phone.fill(**FINE)
    phone.submit()
    page.locator("#car-result [data-verdict=passed]").wait_for()


def test_an_invalid_job_leads_to_its_cause_and_an_earlier_issue_stays(tmp_path, tablet, monkeypatch):
    with Bench(tmp_path) as bench:
        issued, job = finished_car(bench), finished_car(bench)
        for each in (issued, job):
            each.correct("conditions", {"level_track": False})
        # As release 0.1.0 did.
        monkeypatch.setattr(certificates, "is_settled", lambda verdict: True)
        number = issue(issued)["number"]
    with Service(tmp_path) as site:
        phone, page = phone_at(tablet, site, f"{job.path}/paper")
        expect_verdict(page, "invalid")
        expect(page.locator("#unsignable [data-bearing=invalidates]")).to_contain_text("重新测量")
        expect(page.locator("main .bad")).to_have_count(0)
        expect(page.locator("main")).not_to_contain_text("通知书")
        phone.check_screen("invalid-sign")
        page.click("[data-finding=conditions]")
        page.locator("[data-shown=conditions]").wait_for()

        phone.go(f"{issued.path[1:]}/paper")
        page.locator("#issued-stands").wait_for()
        expect(page.locator("main")).to_contain_text(number)
        page.get_by_role("link", name="结果通知书").wait_for()
        phone.check_screen("invalid-issued")
        phone.go("jobs")
        page.locator("[data-verdict=invalid]").wait_for()
        expect(page.locator("main")).not_to_contain_text("不合格")
        phone.check_screen("invalid-list")
