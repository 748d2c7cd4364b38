"""What the first screen costs. `pytest -s` prints the figures."""

from collections.abc import Callable

import pytest
from playwright.sync_api import Page, Request

from tests.system.page.harness import PHONE, Tablet
from tests.system.page.test_job_screen import begin
from tests.system.service import Service

MOST_BYTES = 120_000
_NOTE_WHEN_SHOWN = """new MutationObserver(() => {
  if (document.querySelector(%r)) self.shownAt ??= performance.now();
}).observe(document, { childList: true, subtree: true })"""
_ASKED_BEFORE = """["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type))
  .filter((entry) => entry.startTime < shownAt).map((entry) => entry.name.split("#")[0])"""


def bytes_until(page: Page, url: str, selector: str) -> dict[str, int]:
    """Headers and body as they crossed the wire, for each address asked for before `selector` was drawn."""
    requests: dict[str, Request] = {}
    page.on("request", lambda request: requests.setdefault(request.url, request))
    page.add_init_script(_NOTE_WHEN_SHOWN % selector)
    page.goto(url)
    page.locator(selector).first.wait_for()
    page.locator("[data-fetch-ahead=done]").wait_for()
    sizes = {address: requests[address].sizes() for address in page.evaluate(_ASKED_BEFORE)}
    return {
        address: size["responseHeadersSize"] + size["responseBodySize"] for address, size in sizes.items()
    }


@pytest.mark.parametrize(
    ("screen", "drawn", "needed"),
    [("jobs", "a[href$='{job}']", "pages/jobs.js"), ("jobs/{job}", "[data-step] svg", "kinds/rail-car.js")],
    ids=["list of jobs", "straight into a job"],
)
def test_the_first_screen_loads_at_most_120_kb(
    site: Service, tablet: Callable[..., Tablet], screen: str, drawn: str, needed: str
) -> None:
    job_id = begin(site)
    page = tablet(site.url, "zh", PHONE).page
    sizes = bytes_until(page, f"{site.url}/#/{screen.format(job=job_id)}", drawn.format(job=job_id))
    of_api = sum(size for address, size in sizes.items() if "/api/" in address)
    print(f"{sum(sizes.values())} bytes in {len(sizes)} answers, {of_api} of them from the API")
    for part in (needed, "vendor/htm-preact.js", "style.css", "/job-kinds"):
        assert any(address.endswith(part) and size > 1000 for address, size in sizes.items()), part
    assert [address for address in sizes if address.endswith("pages/sync.js")] == []
    assert sum(sizes.values()) <= MOST_BYTES
