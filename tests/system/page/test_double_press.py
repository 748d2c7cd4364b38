"""A double tap or a double Enter does one thing. The page's clock is stopped, so any pause is brief."""

from playwright.sync_api import expect

from hil_sim.rigs.car import CarRig
from hil_sim.world.clock import WorldClock
from tests.system.page.harness import PHONE, TABLET
from tests.system.page.test_fuel_meter import SETTINGS, enter
from tests.system.page.test_job_screen import begin, stored_mm
from tests.system.service import Service

# Long timers wait for `thaw`. Drawing needs the short ones.
_FREEZE = """() => {
  const [now, later, frozenAt, held] = [performance.now, setTimeout, performance.now(), []];
  performance.now = () => frozenAt;
  self.setTimeout = (run, ms) => (ms > 200 ? void held.push(run) : later(run, ms));
  self.thaw = () => {
    [performance.now, self.setTimeout] = [now, later];
    for (const run of held) later(run, 700);
  };
}"""


def centre(locator):
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_a_run_is_not_ended_by_a_second_enter_nor_unasked_and_its_load_is_corrected(site, tablet):
    job = site.client.post("/jobs", json={"kind": "fuel-meter", "name": "M", "settings": SETTINGS}).json()[
        "id"
    ]
    enter(site, job, "run.1.meter_start", total_m3=10)
    (pad := tablet(site.url)).go(f"jobs/{job}")
    page = pad.page
    pad.step("run.1.start")
    pad.fill(load_percent=20)
    page.evaluate(_FREEZE)
    page.keyboard.press("Enter")
    page.locator('[data-step="run.1.end"]').wait_for()
    page.keyboard.press("Enter")
    page.evaluate("thaw()")
    pad.ready()
    expect(page.locator("dialog")).to_have_count(0)
    pad.submit()
    page.get_by_role("button", name="Keep running").click()
    page.click("#correct-load")
    page.locator("dialog [name=load_percent]").first.wait_for()
    pad.fill(load_percent=40)
    pad.submit()
    page.get_by_role("button", name="Mistyped").click()
    expect(page.locator("[data-live-run] h2")).to_have_text("Run 1 at 40 % load")
    assert site.client.get(f"/jobs/{job}/steps/run.1.end").json()["step"]["state"] == "open"


def test_a_double_press_gives_one_reading_of_a_wired_pair(tmp_path, tablet):
    with CarRig(WorldClock()) as rig, Service(tmp_path, rig.instruments) as site:
        job = begin(site, {"inner_length": "car_laser"}, until="inner_length")
        rig.aim_along_axis()
        (pad := tablet(site.url, "zh", PHONE)).go(f"jobs/{job}")
        page, read = pad.page, pad.step("inner_length").locator("[type=submit]")
        at = centre(read)
        page.evaluate(_FREEZE)
        page.mouse.click(*at)
        page.get_by_text("第 2 次读数").wait_for()
        # Whatever has come under the finger is covered, and the button itself is deaf wherever it has gone.
        assert page.evaluate("([x, y]) => document.elementFromPoint(x, y).tagName", at) == "BODY"
        page.mouse.click(*at)
        page.mouse.click(*centre(read))
        page.keyboard.press("Enter")
        page.evaluate("thaw()")
        pad.ready()
        assert len(stored_mm(site, job, "inner_length")) == 1
        pad.submit()
        page.locator(".outcome.good").wait_for()
        assert len(stored_mm(site, job, "inner_length")) == 2

        # From the grid, an arrow reaches the cell and one Enter reads it.
        body = {"action": "remeasure", "key": "inner_length", "reason": "again"}
        site.client.post(f"/jobs/{job}/changes", json=body).raise_for_status()
        page.set_viewport_size(TABLET)
        pad.step("table_number")
        pad.ready()
        page.keyboard.press("ArrowLeft")
        page.keyboard.press("Enter")
        page.locator('[data-cell="inner_length"][data-state=half]').wait_for()


def test_digits_repeat_and_a_double_tap_does_not_go_through_a_dialog_to_the_keypad(site, tablet):
    job = begin(site, until="shell_length.1")
    (pad := tablet(site.url, "zh", PHONE)).go(f"jobs/{job}")
    page = pad.page
    pad.step("shell_length.1")
    page.evaluate(_FREEZE)
    for key in "9000":
        page.mouse.click(*centre(page.locator(".keypad").get_by_role("button", name=key, exact=True)))
    expect(page.locator(".display")).to_have_value("9000")
    page.mouse.click(*centre(page.locator("[type=submit]")))
    page.locator('[data-step="shell_length.2"]').wait_for()
    page.mouse.click(*centre(page.locator("#undo")))
    reason = page.get_by_role("button", name="误触")
    at = centre(reason)
    page.mouse.click(*at)
    page.locator('[data-step="shell_length.1"]').wait_for()
    page.mouse.click(*at)
    expect(page.locator(".display")).to_have_value("")
    assert stored_mm(site, job, "shell_length.1") == [(9000, "误触")]
