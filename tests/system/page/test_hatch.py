"""The library and the hatch calculator, by clicking."""

import re

import pytest
from playwright.sync_api import expect

from tests.acquisition.vessels.box import BOX, box_l
from tests.api.routes.test_tank_uploads import exported

CAR = {
    "kind": "rail-car",
    "name": "0001",
    "method": "inside",
    "design_pressure_mpa": 2.2,
    "load_kg": 26000,
    "density_kg_m3": 500,
    "vertical_diameter_mm": [[2800, 2800]] * 4,
    "horizontal_diameter_mm": [[2800, 2800]] * 4,
    "inner_length_mm": [10500, 10500],
    "shell_length_mm": [9000, 9000],
    "shell_thickness_mm": 22,
    "head_thickness_mm": 24,
}


def drop(page, files):
    chosen = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
    page.locator("input[type=file]").set_input_files(chosen)


def litres(page):
    return float(re.sub(r"[^\d.]", "", page.locator(".hatch-volume").inner_text()))


def clockwise_deg(page, view):
    turn = page.locator(f"[data-view={view}] .hatch-hull").get_attribute("transform")
    return float(re.search(r"-?[\d.]+", turn)[0])


def test_dropped_tanks_are_gauged_with_the_signs_that_the_sketch_shows(site, tablet):
    hand = tablet(site.url)
    page = hand.page
    hand.go("tanks/add")
    drop(page, exported(BOX))
    add = page.get_by_role("button", name="Add to the library")
    expect(add).to_be_visible(timeout=30_000)
    page.fill("[name=ship]", "<b>海洋</b>")
    hand.check_screen("tanks-preview")
    assert site.client.get("/tanks").json()["items"] == []
    add.click()

    page.get_by_label("To port", exact=True).check()
    page.get_by_label("Sounding", exact=True).check()
    typed = {"draft_aft_m": 5.3, "draft_forward_m": 4.1, "list_size_deg": 2, "temperature_c": 20}
    for name, value in (typed | {"first_mm": 5000, "second_mm": 5003}).items():
        page.fill(f"[name={name}]", str(value))
    page.reload()
    expect(page.locator(".hatch-apart")).to_contain_text(re.compile(r"3 mm\s*Remeasure"))
    expect(page.locator(".hatch-pair figcaption")).to_have_text(["1.2 m by the stern", "2° to port"])
    # The stern and the port side are both drawn on the left, which must sink.
    assert max(clockwise_deg(page, "trim"), clockwise_deg(page, "list")) < 0
    page.fill("[name=second_mm]", "5001")
    page.keyboard.press("Enter")
    assert litres(page) == pytest.approx(box_l(5000.5, 1.2, -2), abs=0.5)
    hand.check_screen("tanks-hatch")

    page.get_by_role("button", name="Void", exact=True).click()
    page.fill("[name=reason]", "wrong tank")
    page.keyboard.press("Enter")
    expect(page.locator(".hatch-volume s")).to_be_visible()
    page.get_by_role("button", name="Restore", exact=True).click()
    page.fill("[name=reason]", "the right tank after all")
    page.keyboard.press("Enter")
    expect(page.locator(".hatch-volume s")).to_have_count(0)
    with page.expect_download() as download:
        page.get_by_role("button", name="every 10 mm").click()
    assert "\n5000,5800,800000.000\n" in download.value.path().read_text()

    hand.go("tanks/add")
    drop(page, {"own.csv": b"sounding,volume\n0,0\n100,50\n200,100\n"})
    hand.fill(name="No. 2", length_unit="cm", volume_unit="m3")
    hand.submit()
    expect(add).to_be_visible()
    hand.check_screen("tanks-ships-table")
    add.click()
    expect(page.locator("h1")).to_contain_text("No. 2")
    assert site.client.get("/tanks").json()["items"][0]["figures"]["max_capacity_l"] == 100_000

    hand.go("tanks")
    expect(page.locator(".hatch h2")).to_have_text(["<b>海洋</b>"])
    hand.check_screen("tanks-library")
    page.fill("[name=search]", "no. 2")
    expect(page.locator(".hatch-tanks strong")).to_have_text(["No. 2"])


def test_a_rail_car_gets_its_yard_form(site, tablet):
    tank = site.client.post("/tanks", json={"file": CAR}).raise_for_status().json()
    hand = tablet(site.url)
    hand.go(f"tanks/{tank['id']}")
    hand.fill(level_mm=1400, temperature_c=20, pressure_mpa=0, density_kg_m3=500)
    hand.submit()
    # Half the diameter holds half the car.
    assert litres(hand.page) == pytest.approx(tank["figures"]["max_capacity_l"] / 2, abs=1)
    hand.check_screen("tanks-yard")
    hand.fill(level_mm=900)
    expect(hand.page.locator(".hatch-volume")).to_have_count(0)


def test_a_doubt_on_a_ships_table_follows_it_until_it_is_confirmed(site, tablet):
    hand = tablet(site.url, lang="zh", size={"width": 390, "height": 844})
    page = hand.page
    rows = "".join(f"{cm},{59 if cm == 50 else 1.1 * cm:.1f}\n" for cm in range(0, 201, 10))
    own = ["容量(m³)", "左 1 舱", "与原件一致"]
    hand.go("tanks/add")
    drop(page, {"表.csv": f"实高(cm),容量(m³)\n{rows}".encode()})
    hand.fill(name="左 1 舱")
    hand.submit()
    doubt = page.locator("[data-bearing=doubt]")
    expect(doubt).to_contain_text(re.compile(r"第 7 行.*为 59 m³.*55 m³.*偏大 1.8 %"))
    hand.check_screen("tanks-preview-doubt", own)
    page.get_by_role("button", name="仍然加入液舱库").click()

    for choice in ("平吃水", "无横倾", "实高"):
        page.get_by_label(choice, exact=True).check()
    for name, value in {"temperature_c": 20, "first_mm": 300, "second_mm": 300}.items():
        page.fill(f"[name={name}]", str(value))
    expect(page.locator("#smallest-height")).to_have_text("实高低于最小计量高度 500 mm")
    page.keyboard.press("Enter")
    assert litres(page) == 33_000
    result = page.locator("section[role=status]")
    expect(result.locator("[data-verdict=in-doubt]")).to_be_visible()
    expect(result).to_contain_text("第 7 行")
    hand.check_screen("tanks-hatch-doubt", own)
    hand.go("tanks")
    expect(page.locator(".hatch-tanks [data-verdict=in-doubt]")).to_be_visible()
    hand.check_screen("tanks-library-doubt", own)

    page.locator(".hatch-tanks a").click()
    page.locator("[data-act=confirm]").click()
    page.fill("[name=reason]", "与原件一致")
    hand.check_screen("tanks-confirm", own)
    page.keyboard.press("Enter")
    expect(doubt).to_have_count(0)
    expect(page.locator("[data-bearing=confirmed]")).to_contain_text("与原件一致")
    hand.check_screen("tanks-confirmed", own)
    page.locator("[data-act=unconfirm]").click()
    page.fill("[name=reason]", "看错了行")
    page.keyboard.press("Enter")
    expect(page.locator(".hatch-gauging [data-verdict=in-doubt]")).to_be_visible()
