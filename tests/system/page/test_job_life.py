"""A job's life, its Setup and the list of jobs, in Chinese on a phone."""

from playwright.sync_api import expect

from tests.acquisition.batches.depot import register
from tests.acquisition.certificates.signing import SIGNERS
from tests.system.page.harness import PHONE
from tests.system.page.test_job_screen import SETTINGS, begin

AMMONIA = SETTINGS | {"car_type": "GH70", "product": "ammonia", "density_kg_m3": 610}


def open_car(site, name, settings=SETTINGS, **more):
    body = {"kind": "rail-car", "name": name, "settings": settings} | more
    return site.client.post("/jobs", json=body).raise_for_status().json()["id"]


def test_a_job_is_cancelled_found_again_restored_and_archived(site, tablet):
    job_id = open_car(site, "oldest")
    page = (held := tablet(site.url, "zh", PHONE)).page
    held.go(f"jobs/{job_id}/setup")
    page.click("#cancel-job")
    page.get_by_role("button", name="重复建立").click()
    expect(page.locator("[data-life=cancelled]")).to_contain_text("重复建立")
    held.go(f"jobs/{job_id}")
    expect(page.locator("[data-step]")).to_have_count(0)
    held.check_screen("cancelled")
    held.go("jobs")
    held.fill(search="old")
    page.get_by_role("button", name="在全部作业中搜索").click()
    page.locator("[data-status=cancelled]").wait_for()
    held.check_screen("job-list")
    for number in range(50):
        open_car(site, str(number))
    held.fill(search="")
    expect(page.locator("[data-status=in_progress]")).to_have_count(50, timeout=45_000)
    page.click("#page-after")
    page.click("[data-status=cancelled]")
    page.click("#restore")
    held.step("conditions")
    held.go(f"jobs/{job_id}/setup")
    page.click("#archive")
    page.locator("[data-life=archived]").wait_for()
    held.go("jobs")
    held.fill(status="archived")
    expect(page.locator("[data-status]")).to_have_text(["已归档"])


def test_what_is_carried_over_is_shown_and_a_density_goes_with_its_product(site, tablet):
    first = open_car(site, "0001", AMMONIA, instruments={"rule": "套管尺", "tape": "卷尺"})
    page = (held := tablet(site.url, "zh", PHONE)).page
    density = page.locator('[name="settings.density_kg_m3"]')
    held.go("jobs/new/rail-car")
    held.fill(**{"name": "0002", "settings.car_type": "gh70"})
    expect(density).to_have_value("610")
    held.fill(**{"settings.product": "propane", "instruments.tape": ""})
    expect(density).to_have_value("")
    expect(page.locator("#lapsed")).to_contain_text("610")
    held.check_screen("carried-over")
    held.submit()
    held.step("conditions")
    second = page.url.rpartition("/")[2]
    view = site.client.get(f"/jobs/{second}").json()
    assert (view["settings"]["density_kg_m3"], view["instruments"]) == (None, {"rule": "套管尺"})
    held.go(f"jobs/{second}/setup")
    expect(page.locator("#carried")).to_contain_text("0001")
    expect(page.get_by_label("标称载重 (kg) · 沿用")).to_have_value("26000")

    held.go(f"jobs/{first}/setup")
    expect(density).to_have_value("610")
    held.fill(**{"settings.load_temperature_c": 35})
    expect(density).to_have_value("")
    held.submit()
    held.step("conditions")
    assert site.client.get(f"/jobs/{first}").json()["settings"]["density_kg_m3"] is None


def test_setup_saved_unchanged_keeps_the_signatures_and_a_change_warns_first(site, tablet):
    def paper():
        return site.client.get(f"{path}/paperwork").json()

    register(site.client)
    path = f"/jobs/{begin(site, until='table_number')}"
    site.client.post(f"{path}/steps/table_number")
    site.client.post(f"{path}/amendments", json={"details": {"customer": "甲", "place": "乙"}})
    for role, name in SIGNERS.items():
        signature = {"role": role, "name": name, "evidence_sha256": paper()["evidence_sha256"]}
        site.client.post(f"{path}/signatures", json=signature)
    page = (held := tablet(site.url, "zh", PHONE)).page
    held.go(f"{path[1:]}/setup")
    held.fill(**{"settings.load_kg": "26000.0"})
    held.submit()
    page.locator("#finished").wait_for()
    held.go(f"{path[1:]}/setup")
    held.fill(name="0002")
    held.submit()
    page.locator("#keep-signatures").wait_for()
    held.check_screen("signatures-will-end")
    page.click("#keep-signatures")
    expect(page.locator("dialog[open]")).to_have_count(0)
    assert len(paper()["signatures"]) == 3
    held.submit()
    page.click("#end-signatures")
    page.locator("#finished").wait_for()
    assert (paper()["signatures"], site.client.get(path).json()["name"]) == ([], "0002")
