"""A depot day on a phone, in Chinese, with the regulation's worked car."""

import zipfile
from functools import partial
from types import SimpleNamespace

from acquisition.log.entry import SERVICE
from acquisition.sync.folder import office_sync_in
from tests.acquisition.batches.depot import DETAILS, FINE, FITTINGS, SETTINGS, Depot, cells_for, register
from tests.acquisition.certificates.signing import LABORATORY, SIGNERS
from tests.acquisition.kinds.rail_car.test_procedure import READINGS_MM
from tests.bench_station import Bench
from tests.system.office import PASSWORD, USER, Office
from tests.system.page.harness import PHONE, TABLET, Tablet
from tests.waiting import PATIENCE_S

PASTED = "序号\t车号\t介质\t容积表号\n1\t０７１２３４１\t\tA-17\n\n2\t071-2341\t液氨\tA-18\n"


def box(page, name):
    return page.locator(f'[name="{name}"]')


def type_readings(page):
    """From the first box on, with nothing but digits and Enter."""
    page.locator("input[inputmode=decimal]").first.focus()
    while (name := page.evaluate("document.activeElement.name")).endswith((":1", ":2")):
        page.keyboard.insert_text(f"{READINGS_MM[name.partition('.')[0]]:.1f}")
        page.keyboard.press("Enter")


def answer_fittings(field):
    field.fill(**{f"fittings:{name}": True for name in FITTINGS})


def open_batch(site, cars, **settings):
    register(site.client)
    body = {"cars": cars, "details": DETAILS, "settings": SETTINGS | settings}
    return site.client.post("/batches", json=body).json()


def test_a_day_from_a_pasted_list_to_the_papers(site, tablet):
    register(site.client)
    site.client.post("/laboratory", json=LABORATORY)
    field = tablet(site.url, lang="zh", size=PHONE)
    page, posts = field.page, []
    page.on(
        "request", lambda request: request.method == "POST" and posts.append(request.url.rpartition("/")[2])
    )
    field.go("jobs")
    page.click("#new-batch")
    field.fill(**{f"details.{key}": text for key, text in DETAILS.items()})
    field.fill(**{f"settings.{name}": value for name, value in SETTINGS.items()}, cars=PASTED)
    page.get_by_text("与第 2 行车号重复").wait_for()
    field.check_screen("depot-new")
    field.fill(cars=PASTED.replace("071-2341", "0712342"))
    page.reload()
    page.locator('[data-line="4"]', has_text="0712342").wait_for()
    assert "500" not in page.inner_text('[data-line="4"]')
    page.dblclick("#start-batch")
    page.click("#state-conditions")
    field.fill(**FINE)
    field.submit()

    for number in ("0712342", "0712341"):
        page.click(f'[data-car="{number}"]')
        page.dblclick("#confirm-conditions")
        page.locator("[data-conditions=stated]").wait_for()
        assert page.locator("[type=radio]:checked").count() == 0
        answer_fittings(field)
        type_readings(page)
        page.dblclick("#save-sheet")
        page.locator("#car-result", has_text="✓ 合格").wait_for()
        assert "62213" in page.inner_text("#car-result")
        page.click("#car-result a")
    field.check_screen("depot-cars")

    page.get_by_role("link", name="签字签发").click()
    for role, name in SIGNERS.items():
        page.locator(f"[data-role={role}]").wait_for()
        field.fill(name=name)
        field.submit()
    page.click("#issue-batch")
    page.get_by_text("已签发 2 辆车").wait_for(timeout=PATIENCE_S * 1000)
    field.check_screen("depot-issued")
    with page.expect_download() as download:
        page.click("#papers")
    assert len(zipfile.ZipFile(download.value.path()).namelist()) == 9
    stored = [each for each in posts if each not in ("preview", "consequences")]
    assert stored == ["batches", "conditions", *["conditions", "changes"] * 2, *["signatures"] * 3, "issues"]


def test_a_sheet_shows_slips_at_once_and_loses_nothing(site, tablet):
    batch = open_batch(site, "0712341", method="inside")
    job = batch["cars"][0]["job"]
    field = tablet(site.url, lang="zh", size=PHONE)
    page = field.page
    field.go(f"jobs/batch/{batch['id']}/car/{job}")
    box(page, "shell_length.1:1").fill("900")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.name") == "shell_length.2:1"
    page.locator('[data-doubt="shell_length.1"]', has_text="9000").wait_for()
    typed = {
        "shell_length.1:1": "９０００",
        "horizontal.1:1": 2804,
        "horizontal.1:2": 2807,
        "vertical.1:1": 2804,
    }
    field.fill(**typed, **{"shell_length.2:1": "9,0", "fittings:marked": True})
    page.locator('[data-failed-pair="horizontal.1"]').wait_for()
    page.reload()
    page.click("#save-sheet")
    page.locator('[name="shell_length.2:1"][aria-invalid=true]').wait_for()
    box(page, "shell_length.2:1").fill("-5")
    page.click("#save-sheet")
    page.get_by_text("应大于 0").first.wait_for()
    field.check_screen("depot-sheet")

    site.client.post(f"/jobs/{job}/steps/shell_length.2", json={"distance_mm": 9001})
    page.locator("#overtaken", has_text="-5").get_by_role("button").click()
    page.dblclick("#save-sheet")
    page.locator('[data-failed-pair="horizontal.1"]', has_text="2804, 2807").wait_for()
    box(page, "vertical.1:1").wait_for(state="detached")
    assert [
        box(page, name).input_value() for name in ("horizontal.1:1", "horizontal.1:2", "vertical.1:2")
    ] == [""] * 3
    assert page.locator("[type=radio]:checked").count() == 1
    steps = {step["key"]: step for step in site.client.get(f"/jobs/{job}/steps").json()["items"]}
    assert steps["shell_length.1"]["value"] == {"distance_mm": 9000}
    assert [len(steps[key]["repeat"]["readings"]) for key in ("horizontal.1", "vertical.1")] == [2, 1]
    field.check_screen("depot-sheet-saved")


def test_a_signer_signs_what_was_shown_and_a_correction_warns_of_it(site, tablet):
    batch = open_batch(site, "0712341\n0712342\n0712343\n0712344")
    path, jobs = f"/batches/{batch['id']}", [car["job"] for car in batch["cars"]]
    site.client.post(f"{path}/conditions", json={"answers": FINE, "jobs": jobs[:3]})
    for job in jobs[:3]:
        cells = cells_for(site.client.get(f"/jobs/{job}/steps").json()["items"], marked=job != jobs[2])
        site.client.post(f"/jobs/{job}/changes", json={"action": "enter", "cells": cells})
    field = tablet(site.url, lang="zh", size=PHONE)
    page = field.page
    field.go(f"jobs/batch/{batch['id']}/car/{jobs[3]}")
    page.get_by_text("此车未到场").click()
    field.fill(reason="未到")
    page.get_by_role("button", name="取消此车的作业").click()
    page.locator("#restore-car").wait_for()
    field.go(f"jobs/batch/{batch['id']}/add")
    field.fill(cars="0712345")
    page.click("#add-cars")
    page.locator('[data-car="0712345"]').wait_for()

    page.get_by_role("link", name="签字签发").click()
    page.get_by_text("为这 2 辆车签字").wait_for()
    site.client.post(f"/jobs/{jobs[1]}/amendments", json={"settings": {"load_kg": 25000}})
    page.locator("#look-again").wait_for()
    field.check_screen("depot-signing", users_text=["未到"])
    field.fill(name="甲")
    field.submit()
    page.locator("#outcome", has_text="0712342：签字人查看后已有更改").wait_for()
    assert [len(car["signatures"]) for car in site.client.get(path).json()["cars"]] == [1, 0, 0, 0, 0]

    page.get_by_role("link", name="整批设置").click()
    field.fill(**{"details.customer": "示范石化", "settings.load_kg": 26500})
    page.click("#preview-correction")
    page.get_by_text("以下车辆的已有签字将失效： 0712341").wait_for()
    field.check_screen("depot-correction")
    page.click("#correct-batch")
    page.get_by_role("heading", name="示范石化").wait_for()
    loads_kg = [car["settings"]["load_kg"] for car in site.client.get(path).json()["cars"]]
    assert loads_kg == [26500, 25000, 26500, 26000, 26500]


def test_the_office_checks_approves_and_issues_a_synced_batch(browser, tmp_path):
    with Bench(tmp_path / "field") as field:
        register(field.client)
        depot = Depot(field, "0712341\n0712342")
        depot.state(FINE)
        depot.measure(1)
        depot.sign(["measured"])
    with Office(tmp_path / "office") as office:
        office.client.post("/laboratory", json=LABORATORY)
        with office_sync_in(tmp_path / "field") as link:
            link.enrol(office.url, office.new_code("van"), SERVICE)
            link.sync(lambda *progress: None)
        trusting = SimpleNamespace(new_context=partial(browser.new_context, ignore_https_errors=True))
        desk = Tablet(trusting, office.url, "en", TABLET)
        page = desk.page
        desk.go("jobs")
        desk.fill(name=USER, password=PASSWORD)
        desk.submit()
        page.click("[data-batch]")
        page.get_by_role("link", name="Sign", exact=True).click()
        for role in ("checked", "approved"):
            page.locator(f"[data-role={role}]").wait_for()
            page.click("#sign")
        page.click("#issue-batch")
        page.get_by_text("Cars issued: 1").wait_for()
        desk.check_screen("depot-office")
        page.context.close()
        assert office.client.get(f"{depot.path}/papers").status_code == 200
        with office_sync_in(tmp_path / "field") as link:
            link.sync(lambda *progress: None)
    with Bench(tmp_path / "field") as field:
        unfinished, issued = field.get(depot.path)["cars"]
        assert field.client.get(f"{depot.path}/papers").status_code == 200
    assert (unfinished["next"], issued["next"]) == ("measurements", "nothing")
    assert [each["name"] for each in issued["signatures"]] == [SIGNERS["measured"], USER, USER]
