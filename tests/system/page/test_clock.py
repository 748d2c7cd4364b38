"""A wrong clock, from the banner to the signature, on a phone."""

import pytest

from api.server import running_service
from tests.acquisition.certificates.signing import fill_in, finished_car
from tests.acquisition.timekeeping.clocks import DAY_S, TO_2002_S, RealClock, move, sittings
from tests.bench_station import Bench
from tests.system.page.harness import PHONE


@pytest.fixture
def served(tmp_path):
    with Bench(tmp_path, RealClock()) as bench, running_service(bench.station, 0) as url:
        yield bench, url


def test_a_job_measured_in_2002_is_redated_and_that_is_undone(served, tablet):
    bench, url = served
    move(bench, TO_2002_S)
    job = finished_car(bench)
    fill_in(job)
    (held := tablet(url, "zh", PHONE)).go(job.path[1:])
    page = held.page
    page.locator("#health-clock").wait_for()
    page.locator("[data-step], .work").first.wait_for()
    held.screenshot("clock-banner")
    page.click("#health-clock button")
    page.locator("[data-misdated]").wait_for()
    assert page.locator('[name="day"]').count() == 0
    held.screenshot("clock-2002")
    move(bench, -TO_2002_S)
    page.locator("#clock-right").wait_for()
    page.click("[data-misdated]")
    page.locator("[data-redate]").wait_for()
    held.screenshot("clock-invalid")
    page.click("[data-redate]")
    day = sittings(job)[0]["suggested"][:10]
    assert page.input_value('[name="day"]') == day
    held.check_screen("clock-redate")
    held.fill(day="2026-07-01")
    page.click("#redate-next")
    page.locator("dialog .notice.bad").wait_for()
    held.screenshot("clock-redate-refused")
    page.click('dialog [aria-label="关闭"]')
    held.fill(day=day)
    page.click("#redate-next")
    page.get_by_role("button", name="时钟电池没电").wait_for()
    held.screenshot("clock-redate-reason")
    page.get_by_role("button", name="时钟电池没电").click()
    page.locator("[data-sitting]").wait_for(state="detached")
    assert job.view["verdict"] == "passed"
    held.go(f"{job.path[1:]}/history")
    page.get_by_text("当时电脑时钟有误").click()
    page.locator("[data-sitting]").wait_for()
    held.screenshot("clock-history")
    page.click('[data-act="redated"] [data-offer="undo"]')
    page.get_by_role("button", name="误触").click()
    page.locator("[data-sitting].bad").wait_for()


def test_a_clock_that_was_ahead_is_vouched_for_and_signing_goes_on(served, tablet):
    bench, url = served
    job = finished_car(bench)
    fill_in(job)
    bench.clock.reboot()
    move(bench, 3 * DAY_S)
    bench.post("/measurements", label="H")
    move(bench, -3 * DAY_S)
    (held := tablet(url, "zh", PHONE)).go(f"{job.path[1:]}/paper")
    page = held.page
    page.locator("#clock-holds").wait_for()
    held.screenshot("clock-holds")
    page.click("main [data-check-clock]")
    now = bench.get("/clock")["time"]
    held.fill(day="2026-01-06", time=now[11:16])
    page.locator("[data-state-clock]").first.click()
    page.get_by_text("与您填写的时间相差").wait_for()
    held.check_screen("clock-statement")
    held.fill(day=now[:10])
    page.locator("[data-state-clock]").last.click()
    page.locator('[data-role="measured"]').wait_for()
    page.click("#settings")
    page.click("dialog [data-check-clock]")
    page.get_by_text("以往的确认").click()
    held.screenshot("clock-statements")
    page.click("[data-withdraw]")
    page.locator("#clock-fault").wait_for()
