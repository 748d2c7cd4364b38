"""Screens that load on demand: with no connection, with damaged files, and across an upgrade."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Locator, Page, Route, expect

from tests.system.page.harness import PHONE, Tablet
from tests.system.page.page_copy import serving_copy
from tests.system.page.test_job_screen import begin, stored_mm
from tests.system.service import Service

OpenTablet = Callable[..., Tablet]
Copy = tuple[Service, Path]

THIRD_PARTY_DRAWINGS = """
import { html, useState } from "/static/core/ui.js";
import { t } from "../core/i18n.js";

export function Panel() {
  const [count, setCount] = useState(0);
  return html`<button id="theirs" onClick=${() => setCount(count + 1)}>
    ${t("Theirs", "第三方")} ${count} ${typeof uPlot}</button>`;
}
"""


@pytest.fixture
def copy(tmp_path: Path) -> Iterator[Copy]:
    with serving_copy(tmp_path) as served:
        yield served


def fetched_ahead(page: Page) -> None:
    page.locator("[data-fetch-ahead=done]").wait_for()


def turn_to(page: Page, screen: str) -> None:
    page.locator(f'header a[href="#/{screen}"]').click()


def mark(page: Page) -> Locator:
    """The locator finds something for as long as the page is not reloaded."""
    page.evaluate("document.documentElement.dataset.marked = ''")
    return page.locator("[data-marked]")


def error_shown(field: Tablet, failure: str) -> Locator:
    error = field.page.locator(f"[data-failure={failure}]")
    error.wait_for()
    assert not re.search(r"\.js|/|Error|import", error.inner_text())
    return error


def forgive(field: Tablet, *words: str) -> None:
    """The console keeps the details for whoever mends the fault."""
    assert field.errors
    field.errors[:] = [error for error in field.errors if not any(word in error for word in words)]


def test_every_screen_opens_after_the_service_has_gone(site: Service, tablet: OpenTablet) -> None:
    job_id = begin(site)
    field = tablet(site.url, "zh", PHONE)
    page, asked = field.page, []
    # Routing turns the browser's cache off, so only what the page itself holds can help.
    page.route("**/static/**", lambda route: (asked.append(route.request.url), route.continue_()))
    field.go()
    fetched_ahead(page)
    same_page = mark(page)
    site.kill()
    page.locator("#offline").wait_for()
    asked.clear()

    page.locator('a[href="#/jobs/new/rail-car"]').click()
    field.fill(name="0002")
    turn_to(page, "tanks")
    page.get_by_role("heading", name="液舱库").wait_for()
    for screen in ("instruments", "sync"):
        # These two draw nothing until the service answers, and their asking shows that they run.
        with page.expect_request(f"**/api/v1/{screen}"):
            turn_to(page, screen)
        expect(page.locator("[data-failure]")).to_have_count(0)
    field.go(f"jobs/{job_id}")

    site.start()
    field.step("horizontal.1").locator("svg .spot").first.wait_for()
    assert [url for url in asked if not url.endswith("icon.svg")] == []
    expect(same_page).to_have_count(1)


def test_a_screen_that_the_connection_cut_off_loads_by_itself(site: Service, tablet: OpenTablet) -> None:
    field = tablet(site.url, "zh", PHONE)
    page, held = field.page, []
    page.route("**/core/form.js", lambda route: held.append(route), times=1)
    with page.expect_request("**/core/form.js"):
        field.go()
    same_page = mark(page)
    site.kill()
    held[0].continue_()
    turn_to(page, "sync")
    error = error_shown(field, "offline")
    page.locator("#offline").wait_for()
    field.check_screen("load-offline")
    error.get_by_role("button", name="重试").click()
    error_shown(field, "offline")

    site.start()
    page.get_by_role("heading", name="与办公室同步").wait_for()
    fetched_ahead(page)
    expect(same_page).to_have_count(1)


def test_a_request_that_is_never_answered_is_not_waited_for(site: Service, tablet: OpenTablet) -> None:
    field = tablet(site.url)
    field.page.route("**/pages/sync.js", lambda route: None, times=1)
    with field.page.expect_request("**/pages/sync.js"):
        field.go("sync")
    field.page.context.set_offline(True)
    error_shown(field, "offline")
    field.page.context.set_offline(False)
    expect(field.page.get_by_role("heading", name="Sync with the office")).to_be_visible(timeout=45_000)


@pytest.mark.parametrize(
    "cut", ["kinds/rail-car.js", "job/keypad.js", "vendor/uPlot.iife.min.js", "core/api.js", "css/job.css"]
)
def test_a_page_cut_off_while_loading_completes_itself(site: Service, tablet: OpenTablet, cut: str) -> None:
    job_id = begin(site)
    field = tablet(site.url)
    field.page.route(f"**/static/*/{cut}", lambda route: route.abort(), times=1)
    with field.page.expect_response(f"**/static/*/{cut}"):
        field.page.goto(f"{site.url}/#/jobs/{job_id}", wait_until="commit")
    field.step("horizontal.1").locator("svg .spot").first.wait_for()
    field.do_step("horizontal.1", value_mm=2804)
    assert stored_mm(site, job_id, "horizontal.1") == [(2804, None)]


DAMAGE: dict[str, tuple[str, Callable[[Route], None]]] = {
    "network": ("pages/instruments.js", lambda route: route.abort()),
    "404 of an import": ("instruments/links.js", lambda route: route.fulfill(status=404)),
    "syntax": ("instruments/probe.js", lambda route: route.fulfill(content_type="text/javascript", body="{")),
    "emptied": ("pages/instruments.js", lambda route: route.fulfill(content_type="text/javascript", body="")),
}


@pytest.mark.parametrize(("path", "damage"), DAMAGE.values(), ids=DAMAGE)
def test_a_screen_that_fails_says_so_and_a_retry_loads_it(
    site: Service, tablet: OpenTablet, path: str, damage: Callable[[Route], None]
) -> None:
    field = tablet(site.url, "zh", PHONE)
    page = field.page
    page.route(f"**/{path}", damage)
    field.go("instruments")
    error = error_shown(field, "faulty")
    fetched_ahead(page)
    same_page = mark(page)
    field.errors[:] = [each for each in field.errors if "instruments" not in each]
    field.check_screen("load-faulty")

    page.unroute_all()
    error.get_by_role("button", name="重试").click()
    page.get_by_role("link", name="连接仪器").wait_for()
    # The screen follows the language only if it shares the frame's modules.
    page.click("#language")
    page.get_by_role("link", name="Connect an instrument").wait_for()
    expect(same_page).to_have_count(1)


def test_drawings_that_fail_neither_stop_the_job_nor_lose_a_digit(site: Service, tablet: OpenTablet) -> None:
    job_id = begin(site)
    field = tablet(site.url, "zh", PHONE)
    field.page.route("**/kinds/rail-car.js", lambda route: route.fulfill(status=404))
    field.go(f"jobs/{job_id}")
    error = error_shown(field, "faulty")
    field.do_step("horizontal.1", value_mm=2804)
    field.fill(value_mm="2804.5")
    forgive(field, "rail-car.js")
    field.check_screen("load-drawings")

    field.page.unroute_all()
    error.get_by_role("button", name="重试").click()
    field.step("horizontal.1").locator("svg .spot").first.wait_for()
    expect(error).to_have_count(0)
    expect(field.page.locator(".display")).to_have_value("2804.5")
    assert stored_mm(site, job_id, "horizontal.1") == [(2804, None)]


def test_a_kind_needs_no_module_and_takes_one_that_is_dropped_in(copy: Copy, tablet: OpenTablet) -> None:
    site, static = copy
    (static / "kinds/rail-car.js").unlink()
    job_id = begin(site)
    field = tablet(site.url)
    field.go(f"jobs/{job_id}")
    field.do_step("horizontal.1", value_mm=2804)
    assert stored_mm(site, job_id, "horizontal.1") == [(2804, None)]
    expect(field.page.locator("[data-failure], .sketch")).to_have_count(0)

    fetched_ahead(field.page)
    (static / "kinds/rail-car.js").write_text(THIRD_PARTY_DRAWINGS, encoding="utf-8")
    field.page.reload()
    # A rail car's drawings do not wait for the plots' library.
    fetched_ahead(field.page)
    field.page.click("#theirs")
    expect(field.page.locator("#theirs")).to_have_text("Theirs 1 function")


def test_an_open_page_takes_nothing_from_a_newer_release(copy: Copy, tablet: OpenTablet) -> None:
    site, static = copy
    drawings = static / "kinds/rail-car.js"
    drawings.write_text("export const = ;", encoding="utf-8")
    job_id = begin(site)
    field = tablet(site.url, "zh", PHONE)
    field.go(f"jobs/{job_id}")
    error = error_shown(field, "faulty")
    fetched_ahead(field.page)
    field.fill(value_mm="2803.5")

    drawings.write_text(THIRD_PARTY_DRAWINGS, encoding="utf-8")
    error.get_by_role("button", name="重试").click()
    error = error_shown(field, "outdated")
    expect(field.page.locator("#theirs")).to_have_count(0)
    forgive(field, "rail-car.js", "410")
    field.check_screen("load-outdated")

    error.get_by_role("button", name="刷新页面").click()
    field.page.locator("#theirs").wait_for()
    expect(field.page.locator(".display")).to_have_value("2803.5")
    forgive(field, "410")


def test_a_frame_that_cannot_start_says_so_in_both_languages(copy: Copy, tablet: OpenTablet) -> None:
    site, static = copy
    module = static / "core/format.js"
    whole = module.read_bytes()
    module.write_bytes(whole + b"{")
    field = tablet(site.url, "zh", PHONE)
    field.go()
    expect(field.page.get_by_role("alert")).to_contain_text("页面未能加载 The page did not load")
    field.screenshot("load-frame")
    forgive(field, "Unexpected end of input")

    module.write_bytes(whole)
    field.page.get_by_role("button", name="重试 Try again").click()
    field.page.get_by_role("heading", name="新建作业").wait_for()
