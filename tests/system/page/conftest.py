import os
import shutil

import pytest

from tests.system.page.harness import TABLET, Tablet
from tests.system.service import Service


@pytest.fixture(scope="session")
def chromium():
    # The headless shell is the same engine without a browser's own windows, and takes a quarter less time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    return path


@pytest.fixture(scope="module")
def browser(chromium):
    """One for each module: while Playwright runs, its event loop bars `asyncio.run` in other tests."""
    from playwright.sync_api import expect, sync_playwright

    # As patient as a tablet's own waits, since a busy machine takes over the usual 5 s.
    expect.set_options(timeout=45_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])


@pytest.fixture
def site(tmp_path):
    with Service(tmp_path / "data") as service:
        yield service


@pytest.fixture
def tablet(browser):
    opened = []

    def open_tablet(url, lang="en", size=TABLET):
        opened.append(Tablet(browser, url, lang, size))
        return opened[-1]

    yield open_tablet
    for each in opened:
        each.page.context.close()
        assert each.errors == []
