"""The regulation's worked car, a = b = 2804, L = 10500, h = 750 mm, measured from inside on a phone."""

from tests.system.page.harness import PHONE

SETTINGS = {"method": "inside", "design_pressure_mpa": 2.2, "load_kg": 26000, "density_kg_m3": 500}


def marks(card):
    return card.locator("svg .spot").evaluate_all(
        "spots => spots.map(s => [s.cx.baseVal.value, s.cy.baseVal.value])"
    )


def test_a_car_is_verified_by_clicking_through_a_reload_and_a_restart(site, tablet):
    field = tablet(site.url, lang="zh", size=PHONE)
    page = field.page
    job = field.new_job("rail-car", "0712345", SETTINGS)
    field.do_step("conditions")
    field.do_step("fittings")
    places = []

    def measure(key, times=1, **fields):
        field.step(key).locator("svg .spot").first.wait_for()
        places.append(str(marks(field.step(key))))
        for _ in range(times):
            field.do_step(key, **fields)

    for side in (1, 2):
        measure(f"shell_length.{side}", distance_mm=9000)
    for station in (1, 2, 3, 4):
        measure(f"horizontal.{station}", 2, value_mm=2804)
        measure(f"vertical.{station}", 2, value_mm=2804)

    # Both fall between the two readings of a pair.
    field.do_step("inner_length", value_mm=10499)
    page.reload()
    field.step("inner_length")
    site.restart()
    field.do_step("inner_length", value_mm=10501)

    for plate, thickness_mm in (("shell", 22), ("head", 24)):
        for spot in (1, 2, 3, 4):
            measure(f"{plate}_thickness.{spot}", distance_mm=thickness_mm)
    field.do_step("table_number", volume_table_number="A-17")
    assert len(set(places)) == 18

    def shown(name):
        return page.locator(f"[data-figure={name}] dd").inner_text()

    view = site.client.get(f"/jobs/{job}").json()
    assert view["status"] == "complete"
    assert shown("total_volume_l") == "62212.6 L"
    # 52000 L is 83.584 % of the tank; the K table's nearest cell is 1.558, and 1402 mm × 1.558 = 2184.3 mm.
    assert round(float(shown("fill_height_mm").removesuffix(" mm"))) == 2184
    exact_mm = float(shown("exact_fill_height_mm").removesuffix(" mm"))
    assert abs(exact_mm - view["results"][0]["exact_fill_height_mm"]) <= 0.5
    field.check_screen("rail-car-result")


def test_a_changed_method_asks_for_the_conditions_again_and_keeps_the_readings(site, tablet):
    field = tablet(site.url, lang="zh", size=PHONE)
    job = field.new_job("rail-car", "0712345", SETTINGS)
    field.do_step("conditions")
    field.do_step("fittings")
    field.do_step("shell_length.1", distance_mm=9000)
    field.go(f"jobs/{job}/setup")
    field.fill(**{"settings.method": "outside"})
    field.submit()
    field.page.locator("#lost", has_text="检定条件").wait_for()
    field.check_screen("rail-car-amending")
    field.page.get_by_text("仍然保存").click()
    field.step("conditions")
    field.page.get_by_text("请重新填写").first.wait_for()
    field.check_screen("rail-car-reopened")
    field.do_step("conditions")
    field.step("shell_length.2")
    assert field.page.get_by_text("请重新填写").count() == 0
