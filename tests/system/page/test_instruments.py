from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from hil_sim.devices.pta9b01 import Pta9b01
from hil_sim.ports import HAS_PTYS, SimPort

NAME = "<b>温度 1"


@pytest.mark.skipif(not HAS_PTYS, reason="needs a pseudo-terminal")
def test_an_instrument_is_tested_connected_certified_edited_and_removed(site, tablet):
    screen = tablet(site.url)
    page = screen.page

    def press(name, role="button"):
        page.get_by_role(role, name=name, exact=True).click()

    def shows(text):
        expect(page.get_by_text(text).first).to_be_visible()

    with SimPort([Pta9b01(lambda: 21.5, noise_c=0)], transport="pty") as port:
        screen.go("instruments")
        press("Connect an instrument", "link")
        screen.fill(name=NAME, driver="pta9b01", port=port.address, unit=2, poll_hz=5)
        press("Test")
        shows("No reply within")
        screen.fill(unit=0)
        press("Test")
        shows("must be 1 to 247")
        screen.fill(unit=1)
        press("Test")
        shows("21.5")
        assert site.client.get("/instruments").json()["items"] == []
        screen.check_screen("instrument-add")
        screen.submit()
        shows("Working")
        page.get_by_text("Raw frames").click()
        shows("01 03 00 00")

        press("Register its certificate", "link")
        screen.fill(
            kind="thermometer",
            make="Invented",
            serial_number="7",
            range_min=0,
            range_max=50,
            mpe=0.2,
            certificate_number="C-1",
            valid_until=str(date.today() + timedelta(days=20)),
        )
        screen.check_screen("instrument-certificate")
        screen.submit()
        shows("20 days left")
        (record,) = site.client.get("/register").json()["items"]
        del record["certificate_seq"], record["days_to_expiry"]
        table = [{"indicated": 0, "correction": 0.3}, {"indicated": 50, "correction": 0.3}]
        site.client.post("/register", json=record | {"corrections": table}).raise_for_status()
        shows("+0.3")
        shows("21.8")
        screen.check_screen("instrument")

        press("Renew the certificate", "link")
        screen.fill(certificate_number="C-2", valid_until=str(date.today() + timedelta(days=365)))
        screen.submit()
        shows("365 days left")
        shows("+0.3")

        press("Edit", "link")
        screen.fill(unit=2)
        screen.submit()
        shows("No reply within")
        screen.go("instruments")
        shows("Added here")
        screen.check_screen("instruments")

        page.get_by_role("link", name=NAME).click()
        press("Remove")
        press("Yes, remove")
        expect(page.get_by_role("heading", name="Read by eye")).to_be_visible()
        assert site.client.get("/instruments").json()["items"] == []
