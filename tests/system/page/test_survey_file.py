"""A tank's sections from an uploaded survey file, by clicking."""

from playwright.sync_api import expect

from tests.acquisition.kinds.ship_tank_geometric.test_survey_file import LAYOUT, cass
from tests.system.page.test_ship_tanks import begin_survey


def test_an_uploaded_file_is_drawn_before_it_counts(site, tablet):
    pad = tablet(site.url)
    begin_survey(pad, "survey-file")
    card = pad.step("tank.1.survey_file")
    file = {"name": "tank.dat", "mimeType": "text/plain", "buffer": cass().encode()}
    card.locator("[type=file]").set_input_files(file)
    expect(card).to_contain_text("✓ tank.dat")
    pad.check_screen("survey-file")
    pad.do_step("tank.1.survey_file", **LAYOUT)
    expect(pad.page.locator("[data-step]")).to_contain_text("ST (3000, 1500, 1200)")
    expect(pad.page.locator(".sections button")).to_have_count(4)
    expect(pad.page.locator("svg.section .point")).to_have_count(5)
