"""What every kind of job relies on, shown on a rail car."""

from playwright.sync_api import expect

from hil_sim.rigs.car import CarRig
from hil_sim.world.clock import WorldClock
from tests.system.page.harness import PHONE
from tests.system.service import Service

SETTINGS = {"method": "inside", "design_pressure_mpa": 2.2, "load_kg": 26000, "product": "propane"}
MARKUP = '<img src=x onerror="alert(1)">车'


def begin(site, instruments=None, until="horizontal.1", name="0001"):
    body = {"kind": "rail-car", "name": name, "settings": SETTINGS, "instruments": instruments or {}}
    job = site.client.post("/jobs", json=body).json()
    while (step := job["next_step"])["key"] != until:
        answers = {
            "form": dict.fromkeys(step["form"]["properties"], True),
            "reading": {"distance_mm": 22 if "thickness" in step["key"] else 9000},
            "length": {"value_mm": 10500 if step["key"] == "inner_length" else 2804},
        }
        job = site.client.post(f"/jobs/{job['id']}/steps/{step['key']}", json=answers[step["type"]]).json()[
            "job"
        ]
    return job["id"]


def stored_mm(site, job_id, key):
    entries = site.client.get(f"/jobs/{job_id}/steps/{key}/entries").json()["items"]
    return [(entry["payload"]["values"]["distance_mm"], entry["void_reason"]) for entry in entries]


def test_two_tablets_share_a_repeat_check_and_an_undo(site, tablet):
    job_id = begin(site, name=MARKUP)
    first, second = tablet(site.url), tablet(site.url, "zh", PHONE)
    first.go()
    first.fill(search="onerror")
    first.page.get_by_text(MARKUP).wait_for()
    first.check_screen("jobs")
    first.page.get_by_text(MARKUP).click()
    second.go(f"jobs/{job_id}")
    first.step("horizontal.1")
    for key in "2804.5":
        first.page.locator(".keypad").get_by_role("button", name=key, exact=True).click()
    first.page.keyboard.press("Enter")
    second.page.get_by_text("第 1 次为 2804.5 mm").wait_for()
    second.do_step("horizontal.1", value_mm="２８０３")
    expect(second.page.locator(".outcome.bad")).to_contain_text("2804.5 与 2803 mm，相差 1.5")
    second.check_screen("remeasure")
    first.page.get_by_text("Reading 1 of 2").wait_for()
    first.do_step("horizontal.1", value_mm=2804)
    first.do_step("horizontal.1", value_mm=2805)
    expect(first.page.locator(".outcome.good")).to_contain_text("Agree 2804.5 mm")
    expect(second.page.locator(".overtaken")).to_contain_text("另一台平板完成 2804.5 mm")
    first.page.click("#undo")
    first.page.get_by_role("button", name="Misread").wait_for()
    first.check_screen("undo")
    first.page.get_by_role("button", name="Misread").click()
    second.page.get_by_text("第 1 次为 2804 mm").wait_for()
    expect(second.page.locator(".overtaken")).to_have_count(0)
    assert stored_mm(site, job_id, "horizontal.1") == [
        (2804.5, None),
        (2803, None),
        (2804, None),
        (2805, "Misread"),
    ]


def test_a_reading_whose_answer_is_lost_is_stored_once(site, tablet):
    job_id = begin(site)
    (held := tablet(site.url)).go(f"jobs/{job_id}")
    held.fill(value_mm="2803.5")
    held.page.reload()
    expect(held.page.locator(".display")).to_have_value("2803.5", timeout=30_000)
    held.page.route("**/steps/*", lambda route: (route.fetch(), route.abort()))
    held.submit()
    held.page.locator("#offline").wait_for()
    held.page.unroute_all(behavior="wait")
    held.page.reload()
    held.page.get_by_text("The first was 2803.5 mm").wait_for()
    held.page.locator("[type=submit]:enabled").wait_for()
    site.kill()
    held.page.locator("#offline").wait_for()
    expect(held.page.locator(".outcome")).to_have_css("opacity", "0.4")
    held.fill(value_mm=2804)
    held.submit()
    site.start()
    held.page.locator('[data-step="vertical.1"]').wait_for()
    assert stored_mm(site, job_id, "horizontal.1") == [(2803.5, None), (2804, None)]


def test_a_refused_reading_is_named_by_its_label(site, tablet):
    job_id = begin(site)
    (held := tablet(site.url, lang="zh")).go(f"jobs/{job_id}")
    held.fill(value_mm=-2804)
    held.submit()
    expect(held.page.get_by_role("alert")).to_contain_text("“读数 (mm)”：应不小于 0")
    expect(held.page.locator(".display")).to_have_value("-2804")


def test_a_foot_switch_reads_the_laser_and_history_shows_its_frames(tmp_path, tablet):
    with CarRig(WorldClock()) as rig, Service(tmp_path, rig.instruments) as site:
        job_id = begin(site, {"inner_length": "car_laser"}, until="inner_length")
        (held := tablet(site.url)).go(f"jobs/{job_id}")
        held.step("inner_length")
        held.page.keyboard.press("Enter")
        held.page.get_by_text("No reading").wait_for()
        held.ready()
        rig.aim_along_axis()
        held.page.keyboard.press("Enter")
        held.page.get_by_text("Reading 2 of 2").wait_for()
        held.page.click("#settings")
        held.page.get_by_text("Dark theme").click()
        held.page.get_by_label("Close").click()
        held.check_screen("wired-dark")
        held.page.get_by_role("link", name="History").click()
        held.page.get_by_text("Raw frames").first.click()
        held.page.get_by_text(b"s0g\r\n".hex(" ")).first.wait_for()
        held.check_screen("history")
        held.page.get_by_role("link", name="Setup").click()
        held.fill(**{"details.customer": "-", "settings.load_kg": 26})
        held.submit()
        expect(held.page.get_by_role("alert")).to_contain_text("1000 or more")
        held.check_screen("setup")
