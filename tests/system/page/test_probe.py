import pytest
from playwright.sync_api import expect

from hil_sim.devices.specimens import specimens
from hil_sim.ports import HAS_PTYS, SimPort


@pytest.mark.skipif(not HAS_PTYS, reason="needs a pseudo-terminal")
def test_a_search_is_stopped_then_fills_the_form_and_a_stranger_is_flagged(site, tablet):
    screen = tablet(site.url)
    page = screen.page

    def press(name):
        page.get_by_role("button", name=name).first.click()

    with SimPort([specimens()["tuf2000m"](lambda: 1.0).device], 115200, "pty") as port:
        screen.go("instruments/add")
        screen.fill(name="supply", port=port.address, unit=9)
        press("Search this port")
        expect(page.get_by_text("#9")).to_be_visible()
        press("Stop")
        screen.fill(unit=1)
        # The stopped search holds the port until its present try ends, and only its refusals tell.
        asked = {"port": port.address, "drivers": ["tuf2000m"], "units": [1]}
        while (answer := site.client.post("/instruments/probe", json=asked)).status_code == 409:
            assert "is being searched already" in answer.text
        answer.raise_for_status()
        press("Search this port")
        expect(page.get_by_text("Several models fit")).to_be_visible(timeout=20000)
        screen.check_screen("instrument-search")
        press("Use: TUF-2000M")
        screen.submit()
        expect(page.get_by_role("button", name="Read now")).to_be_visible()
        (item,) = site.client.get("/instruments").json()["items"]
        assert (item["settings"]["driver"], item["settings"]["unit"]) == ("tuf2000m", 1)

    swapped = item | {"serial_number": "<i>77", "serial_mismatch": True}
    page.route("**/api/v1/instruments", lambda route: route.fulfill(json={"items": [swapped]}))
    expect(page.get_by_role("alert").filter(has_text="Not the registered instrument")).to_contain_text(
        "<i>77"
    )
