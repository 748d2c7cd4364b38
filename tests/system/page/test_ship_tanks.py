"""A box gauged by each method of JJG 702, by clicking."""

import math
import re

from playwright.sync_api import expect

from tests.acquisition.kinds.ship_tank_geometric.test_by_hand import box_obj

HEIGHTS_MM = {
    "reference_height": 1300,
    "upper_height_fore": 300,
    "upper_height_aft": 300,
    "inner_height": 1000,
}
STATION_MM = (1500, 900, 400)
MARK_MM = (0, 500, 800)
OUTLINE_MM = [(0, 0), (3000, 0), (6000, 0), (6000, 1000), (0, 1000)]


def twice(pad, key, value_mm):
    for _ in range(2):
        pad.do_step(key, value_mm=value_mm)


def shot(at_mm):
    north, east, up = (mm - station_mm for mm, station_mm in zip(at_mm, STATION_MM, strict=True))
    return {
        "hz_deg": round(math.degrees(math.atan2(east, north)) % 360, 8),
        "zenith_deg": round(math.degrees(math.atan2(math.hypot(north, east), up)), 8),
        "distance_mm": round(math.hypot(north, east, up), 5),
    }


def litres(tile):
    return float(re.sub(r"[^\d.]", "", tile.get_by_text(re.compile(r"\sL$")).inner_text()))


def test_a_box_is_filled_from_the_measure(site, tablet):
    pad = tablet(site.url)
    materials = {"measure_material": "carbon-steel", "tank_material": "carbon-steel"}
    pad.new_job("ship-tank-volumetric", "MV 1", materials)
    pad.do_step("site")
    pad.do_step("set_up")
    pad.do_step("ambient_temperature", temperature_c=20)
    pad.do_step("tank.1", name="<b>1 P</b>", side="port")
    pad.do_step("tank.1.appearance")
    pad.do_step("tank.1.dipping_point", x_mm=1000, y_mm=-500, z_mm=0)
    for name, height_mm in HEIGHTS_MM.items():
        twice(pad, f"tank.1.{name}", height_mm)
    for number in (1, 2):
        key = f"tank.1.fill.{number}"
        pad.do_step(f"{key}.measure", volume_l=1500)
        pad.do_step(f"{key}.measure_temperature", temperature_c=20)
        pad.do_step(f"{key}.emptied")
        pad.do_step(f"{key}.valve_closed")
        twice(pad, f"{key}.level", 500 * number)
        pad.do_step(f"{key}.tank_temperature", temperature_c=20)
    expect(pad.page.locator(".uplot")).to_be_visible()
    pad.check_screen("volumetric")
    pad.do_step("tank.1.full")
    tile = pad.page.locator(".ship button")
    expect(tile).to_contain_text("<b>1 P</b>")
    expect(tile).to_contain_text("Invalid measurement")  # No instrument has a certificate.
    assert litres(tile) == 3 * 1 * 1 * 1000


def begin_survey(pad, method):
    pad.new_job("ship-tank-geometric", "MV 2", {"length_between_draft_marks_m": 100})
    pad.do_step("site")
    pad.do_step("ambient_temperature", temperature_c=20)
    pad.do_step("arrival", instrument_c=20, minutes_on_site=60)
    pad.do_step("acclimatised")
    pad.do_step("tank.1", name="1 S", side="starboard", method=method, gauge_kind="tube")
    pad.do_step("tank.1.appearance")
    pad.do_step("tank.1.steel_temperature", temperature_c=20)
    for name, height_mm in HEIGHTS_MM.items():
        twice(pad, f"tank.1.{name}", height_mm)


def test_a_box_with_a_plate_in_it_is_surveyed_by_rangefinder(site, tablet):
    pad = tablet(site.url)
    begin_survey(pad, "open-sections")
    for axis, value_mm in zip("xyz", (500, 500, 0), strict=True):
        twice(pad, f"tank.1.dipping.{axis}", value_mm)
    for section in (1, 2):
        key = f"tank.1.section.{section}"
        pad.do_step(f"{key}.begin")
        if section == 2:
            pad.step(f"{key}.spacing.1")
            pad.check_screen("spacing")
            for number in (1, 2, 3):
                twice(pad, f"{key}.spacing.{number}", 3000)
            pad.do_step(f"{key}.spacing.done")
        twice(pad, f"{key}.centre_height", 1000)
        twice(pad, f"{key}.side_height", 1000)
        for number, (y_mm, z_mm) in enumerate([(0, 0), (4000, 0), (4000, 1000)], start=1):
            twice(pad, f"{key}.point.{number}.y", y_mm)
            twice(pad, f"{key}.point.{number}.z", z_mm)
        pad.do_step(f"{key}.point.done")
    pad.do_step("tank.1.section.done")
    pad.step("tank.1.deadwood.1")
    pad.fill(name="1", effect="displaces", from_z_mm=0, to_z_mm=500, volume_l=99, shape="ladder")
    pad.page.get_by_label("Diameter of a rung (mm)").fill("22")
    pad.check_screen("deadwood")
    # The volume and the rung typed above go out of sight, and must stay out of the request.
    pad.fill(shape="plate", length_mm=2000, width_mm=500)
    expect(pad.page.locator("[name=volume_l], [name=diameter_mm], [name=height_mm]")).to_have_count(0)
    pad.submit()
    expect(pad.page.get_by_role("alert")).to_contain_text("“Length”, “Width”, “Thickness”")
    pad.page.click("#language")
    expect(pad.page.get_by_role("alert")).to_contain_text(re.compile("“长度”.+“宽度”.+“厚度”"))
    pad.page.click("#language")
    pad.do_step("tank.1.deadwood.1", thickness_mm=20)
    for name in ("deadwood", "pipeline"):
        pad.do_step(f"tank.1.{name}.done")
    assert litres(pad.page.locator(".ship button")) == 3 * 4 * 1 * 1000 - 20


def test_a_box_is_dropped_in_as_a_mesh(site, tablet):
    pad = tablet(site.url)
    begin_survey(pad, "mesh")
    pad.do_step("tank.1.dipping_point", x_mm=3000, y_mm=1000, z_mm=0)
    card = pad.step("tank.1.mesh")
    file = {"name": "box.obj", "mimeType": "text/plain", "buffer": box_obj(height_m=1).encode()}
    card.locator("[type=file]").set_input_files(file)
    expect(card).to_contain_text("✓ box.obj")
    pad.check_screen("mesh")
    pad.do_step("tank.1.mesh", unit="m", axes="hull")
    expect(pad.page.locator("svg.solid")).to_be_visible()
    assert litres(pad.page.locator(".ship button")) == 6 * 4 * 1 * 1000


def test_a_box_is_surveyed_by_total_station(site, tablet):
    pad = tablet(site.url)
    begin_survey(pad, "total-station")
    pad.do_step("tank.1.set_up.1.begin")
    pad.do_step("tank.1.set_up.1.mark.1", **shot(MARK_MM))
    pad.do_step("tank.1.set_up.1.mark.done")
    pad.do_step("tank.1.axes.begin")
    for name, at_mm in {"origin": (0, 0, 0), "forward": (3000, 0, 0), "third": (0, 6000, 0)}.items():
        pad.do_step(f"tank.1.axes.{name}", **shot(at_mm))
    pad.do_step("tank.1.dipping_shot", **shot((500, 500, 0)))
    for section, x_mm in enumerate((0, 3000), start=1):
        key = f"tank.1.section.{section}"
        pad.do_step(f"{key}.begin")
        for number, point_mm in enumerate(OUTLINE_MM, start=1):
            pad.do_step(f"{key}.point.{number}", **shot((x_mm, *point_mm)))
            expect(pad.page.locator("svg.section .point")).to_have_count(number)
        pad.do_step(f"{key}.point.done")
    expect(pad.page.get_by_text("Too far apart: 4–5")).to_be_visible()
    solid = pad.page.locator("svg.solid")
    expect(solid).to_be_visible()
    pad.check_screen("geometric")

    edges, surface = solid.locator(".edge"), solid.locator(".surface")
    for drawn, move in (
        (edges, lambda: solid.press("ArrowRight")),
        (edges, lambda: solid.drag_to(solid, target_position={"x": 30, "y": 30})),
        (surface, lambda: pad.page.get_by_role("slider").press("ArrowUp")),
    ):
        before = drawn.get_attribute("d")
        move()
        expect(drawn).not_to_have_attribute("d", before)

    for name in ("section", "deadwood", "pipeline"):
        pad.do_step(f"tank.1.{name}.done")
    pad.do_step("tank.1.set_up.1_closing.1", **shot(MARK_MM))
    pad.do_step("tank.1.upper_point")
    tile = pad.page.locator(".ship button")
    expect(tile).to_contain_text("Invalid measurement")  # Two sections are too few.
    expect(pad.page.locator(".set-up")).to_contain_text("0.0 mm")
    assert litres(tile) == 3 * 6 * 1 * 1000
