"""A tank's sections from an uploaded survey file, by clicking."""

from playwright.sync_api import expect

from tests.acquisition.kinds.ship_tank_geometric.test_survey_file import LAYOUT, cass
from tests.system.page.test_ship_tanks import HEIGHTS_MM, twice


def test_an_uploaded_file_is_drawn_before_it_counts(site, tablet):
    pad = tablet(site.url)
    pad.new_job("ship-tank-geometric", "MV 3", {"length_between_draft_marks_m": 100})
    pad.do_step("site")
    pad.do_step("ambient_temperature", temperature_c=20)
    pad.do_step("arrival", instrument_c=20, minutes_on_site=60)
    pad.do_step("acclimatised")
    pad.do_step("tank.1", name="1 S", side="starboard", method="survey-file", gauge_kind="tube")
    pad.do_step("tank.1.appearance")
    pad.do_step("tank.1.steel_temperature", temperature_c=20)
    for name, height_mm in HEIGHTS_MM.items():
        twice(pad, f"tank.1.{name}", height_mm)
    card = pad.step("tank.1.survey_file")
    file = {"name": "tank.dat", "mimeType": "text/plain", "buffer": cass().encode()}
    card.locator("[type=file]").set_input_files(file)
    expect(card).to_contain_text("✓ tank.dat")
    pad.check_screen("survey-file")
    pad.do_step("tank.1.survey_file", **LAYOUT)
    expect(pad.page.locator("[data-step]")).to_contain_text("ST (3000, 1500, 1200)")
    expect(pad.page.locator(".sections button")).to_have_count(4)
    expect(pad.page.locator("svg.section .point")).to_have_count(5)
