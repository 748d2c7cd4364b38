"""The worksheet beside the card: any order, changes of mind, and starting from something."""

import os

import pytest
from playwright.sync_api import expect

from hil_sim.ports import HAS_PTYS
from tests.acquisition.jobs.worksheet.tanks import tank_entries
from tests.system.page.harness import PHONE
from tests.system.page.test_job_screen import begin, stored_mm
from tests.system.page.test_ship_tanks import MARK_MM, shot
from tests.system.service import Service


def enter(site, job, entries):
    cells = [{"key": key, "values": values} for key, values in entries]
    site.client.post(f"/jobs/{job}/changes", json={"action": "enter", "cells": cells}).raise_for_status()


def new_ship(site, name="海安", method=None):
    job = site.client.post("/jobs", json={"kind": "ship-tank-geometric", "name": name}).json()["id"]
    if method:
        enter(
            site,
            job,
            [("tank.1", {"name": "1S", "side": "starboard", "method": method, "gauge_kind": "tube"})],
        )
    return job


def measured_ship(site):
    """A box of 4 × 4 × 3 m."""
    job = new_ship(site, method="closed-sections")
    enter(site, job, tank_entries(stations_mm=(0, 2000, 4000)))
    return job


def step(site, job, key):
    return site.client.get(f"/jobs/{job}/steps/{key}").json()["step"]


def cell(pad, key):
    return pad.page.locator(f'[data-cell="{key}"]')


def in_dialog(pad, words):
    return pad.page.locator("dialog").get_by_role("button", name=words, exact=True)


def test_a_car_is_typed_out_of_order_at_speed_and_a_pair_is_corrected(site, tablet):
    job = begin(site)
    (pad := tablet(site.url)).go(f"jobs/{job}")
    page = pad.page
    cell(pad, "horizontal.2").click()
    pad.step("horizontal.2")
    # No key waits for the service, and Enter goes on from here, not back to the first gap.
    page.keyboard.press("ArrowDown")
    page.keyboard.type("2840\n2840\n2805\n2806\n")
    page.locator('[data-step="horizontal.4"]').wait_for()
    assert stored_mm(site, job, "horizontal.3") == [(2840, None)] * 2
    assert stored_mm(site, job, "vertical.3") == [(2805, None), (2806, None)]

    page.keyboard.press("ArrowUp")
    page.locator('[data-shown="horizontal.3"]').wait_for()
    page.keyboard.type("2804\n")
    expect(page.get_by_role("alert")).to_contain_text("what you typed was not stored")
    page.click("[data-act=correct]")
    page.fill('[data-entry="0"] [name=value_mm]', "2804")
    page.fill('[data-entry="1"] [name=value_mm]', "2804.6")
    pad.check_screen("correct")
    pad.submit()
    in_dialog(pad, "Mistyped").click()
    expect(cell(pad, "horizontal.3")).to_have_accessible_name(
        "Station 3 · Horizontal diameter b, 2804.3, Done, Corrected"
    )
    expect(page.get_by_text("what you typed was not stored")).to_have_count(0)
    pad.check_screen("cell")

    # What was typed ahead of a pair that fails is shown, and goes nowhere.
    cell(pad, "vertical.4").click()
    page.locator('[data-step="vertical.4"]').wait_for()
    held = []
    page.route(
        "**/steps/vertical.4",
        lambda route: held.append(route) if route.request.post_data else route.continue_(),
    )
    with page.expect_request(lambda request: bool(request.post_data and "2800" in request.post_data)):
        page.keyboard.type("2800\n2810\n777\n")
    page.unroute_all()
    assert held[0].request.headers["prefer"] == "return=minimal"
    expect(page.locator("#unplaced")).to_contain_text("777")
    assert stored_mm(site, job, "vertical.4") == [(2800, None), (2810, None)]

    page.click("#skip")
    in_dialog(pad, "Out of reach").click()
    expect(cell(pad, "vertical.4")).to_have_attribute("data-state", "skipped")
    page.locator('[data-finding="vertical.4"]').first.click()
    expect(page.locator('[data-step="vertical.4"]')).to_contain_text("Skipped, but it can still be done")


def test_a_section_is_removed_knowingly_and_restored_on_a_phone(site, tablet):
    job = measured_ship(site)
    (pad := tablet(site.url, "zh", PHONE)).go(f"jobs/{job}")
    page = pad.page
    page.click('[data-part="tank.1"]')
    page.locator("svg.section .point").nth(2).click(force=True)
    page.locator('[data-shown="tank.1.section.3.point.3.y"]').wait_for()
    page.click(".tabs [href$=sheet]")
    page.locator('[data-row="tank.1.section.3"]').wait_for()
    pad.check_screen("sheet", ["Site"])
    page.click('[data-row="tank.1.section.3"]')
    page.click("dialog [data-act=void]")
    expect(page.locator("#lost")).to_contain_text("剖面 3")
    expect(page.locator("[data-result]")).to_contain_text("48000.0 L → 24000.0 L")
    in_dialog(pad, "误触").click()
    page.click("#undo")
    in_dialog(pad, "误作废").click()
    expect(page.locator(".outcome")).to_contain_text("已恢复")
    assert site.client.get(f"/jobs/{job}").json()["results"][0]["max_capacity_l"] == pytest.approx(48_000)

    page.click(".tabs [href$=sheet]")
    page.click('[data-row="tank.1.section.2"]')
    page.click("[data-act=insert-after]")
    expect(page.locator('[data-step="tank.1.section.4.begin"] [name=from_section]')).to_have_value("2")
    page.click("#copy-row")
    expect(page.locator(".outcome")).to_contain_text("已沿用")
    assert step(site, job, "tank.1.section.4.point.3.y")["expected"] == {"value_mm": 4000}

    page.click(".tabs [href$=sheet]")
    page.click('[data-row="tank.1.section.1.point.1"]')
    page.get_by_text("移动到").click()
    in_dialog(pad, "第 5 点 之后").click()
    in_dialog(pad, "确认").click()
    expect(page.locator(".outcome")).to_contain_text("已移动")
    drawn = site.client.get(f"/jobs/{job}").json()["live"]["tanks"][0]["sections"][0]["points"]
    assert [point["number"] for point in drawn] == [2, 3, 4, 5, 1]


def test_a_sister_ships_tank_is_mirrored_set_aside_and_brought_back(site, tablet):
    sister, job = measured_ship(site), new_ship(site, "海平")
    (pad := tablet(site.url, "zh")).go(f"jobs/{job}")
    page = pad.page
    page.click("#copy-job")
    page.click(f'[data-job="{sister}"]')
    page.locator('[data-part="tank.1"]').wait_for()
    page.click("#add-tank")
    page.click("#copy-tank")
    expect(page.locator("dialog [name=name]")).to_have_value("1P")
    pad.submit()
    page.locator('[data-step="tank.2.appearance"]').wait_for()
    assert step(site, job, "tank.2")["value"]["side"] == "port"
    expect(cell(pad, "tank.2.section.2.begin").locator("[data-mark=copied]")).to_be_visible()
    cell(pad, "tank.2.section.1.point.3.y").click()
    expect(page.locator(".step .expected")).to_contain_text("4000 mm")
    expect(page.locator(".display")).to_have_value("")

    cell(pad, "tank.2").click()
    page.click("[data-act=correct]")
    pad.fill(name="1 左")
    pad.submit()
    in_dialog(pad, "输入错误").click()
    expect(page.locator('[data-part="tank.2"]')).to_contain_text("1 左")
    page.click("[data-act=void]")
    in_dialog(pad, "误触").click()
    page.click(".set-aside")
    in_dialog(pad, "误作废").click()
    page.locator('[data-part="tank.2"]:not(.set-aside)').wait_for()

    site.client.post(f"/jobs/{job}/cancel", json={"reason": "误建"}).raise_for_status()
    page.click(".tabs [href$=sheet]")
    page.locator(".sheet.read-only").wait_for()
    expect(page.locator("h1 .badge, .row-menu, .spare")).to_have_count(0)


def test_a_mirrored_tank_is_finished_on_a_phone_with_nothing_but_its_readings_and_checklist(site, tablet):
    job = new_ship(site, method="closed-sections")
    enter(site, job, tank_entries(stations_mm=(0, 2000)))
    (pad := tablet(site.url, "zh", PHONE)).go(f"jobs/{job}")
    page = pad.page
    page.click("#add-tank")
    page.click("#copy-tank")
    expect(page.locator("dialog [name=name]")).to_have_value("1P")
    pad.submit()
    pad.do_step("tank.2.appearance")
    pad.do_step("tank.2.steel_temperature", temperature_c=20)
    lengths = [each for each in tank_entries("tank.2", (0, 2000)) if "value_mm" in each[1]]
    for key, values in lengths[::2]:
        page.locator(f'[data-step="{key}"]').wait_for()
        expect(page.locator(".step .expected")).to_contain_text(f"{values['value_mm']:g} mm")
        page.keyboard.type(f"{values['value_mm']:g}\n" * 2)
    page.locator('[data-step="tank.2.upper_point"]').wait_for()
    pad.screenshot("mirrored")
    expect(page.locator("[name=y_mm]")).to_have_value("")
    pad.do_step("tank.2.upper_point", x_mm=1000, y_mm=-1000)
    assert site.client.get(f"/jobs/{job}/worksheet").json()["parts"][2]["to_do"] == 0
    results = site.client.get(f"/jobs/{job}").json()["results"]
    assert [each["max_capacity_l"] for each in results] == pytest.approx([24_000] * 2)


def test_moving_the_total_station_leads_through_the_closing_check(site, tablet):
    job = new_ship(site, method="total-station")
    for key, body in {
        "set_up.1.begin": {},
        "set_up.1.mark.1": {"mark": 1, **shot(MARK_MM)},
        "dipping_shot": shot((500, 500, 0)),
    }.items():
        site.client.post(f"/jobs/{job}/steps/tank.1.{key}", json=body).raise_for_status()
    (pad := tablet(site.url, "zh", PHONE)).go(f"jobs/{job}")
    pad.page.click('[data-part="tank.1"]')
    pad.page.click("#move-station")
    pad.page.locator('[data-step="tank.1.set_up.1_closing.1"] #detour').wait_for()
    pad.screenshot("closing-check")
    pad.do_step("tank.1.set_up.1_closing.1", **shot(MARK_MM))
    pad.page.locator('[data-step="tank.1.set_up.2.begin"]').wait_for()


def test_another_tablet_moves_no_card_and_takes_no_digit(site, tablet):
    job = begin(site, until="shell_length.1")
    (pad := tablet(site.url, "zh", PHONE)).go(f"jobs/{job}")
    page = pad.page
    pad.do_step("shell_length.1", distance_mm=9000)
    page.keyboard.type("90")
    keypad = page.locator(".keypad").bounding_box()
    enter(site, job, [("shell_length.2", {"distance_mm": 9002})])
    expect(page.locator(".overtaken")).to_contain_text("9002 mm")
    page.keyboard.type("01\n")
    expect(page.locator('[data-step="shell_length.2"] .display')).to_have_value("9001")
    assert page.locator(".keypad").bounding_box() == keypad
    pad.screenshot("overtaken")
    page.click("#undo")
    in_dialog(pad, "误触").click()
    page.locator('[data-step="shell_length.1"]').wait_for()
    assert [stored_mm(site, job, f"shell_length.{side}") for side in (1, 2)] == [
        [(9000, "误触")],
        [(9002, None)],
    ]


def test_a_tank_that_another_tablet_adds_meanwhile_does_not_take_this_ones_place(site, tablet):
    job = new_ship(site, method="closed-sections")
    (pad := tablet(site.url)).go(f"jobs/{job}")
    pad.page.click("#add-tank")
    pad.fill(name="2S", side="starboard", method="closed-sections", gauge_kind="tube")
    enter(site, job, [("tank.2", {"name": "1P", "side": "port", "method": "mesh", "gauge_kind": "tube"})])
    pad.page.locator('[data-part="tank.2"]').wait_for()
    pad.submit()
    pad.page.locator('[data-step="tank.3.appearance"]').wait_for()
    assert [step(site, job, f"tank.{number}")["value"]["name"] for number in (2, 3)] == ["1P", "2S"]


@pytest.mark.skipif(not HAS_PTYS, reason="needs pseudo-terminals")
def test_an_instruments_key_moves_on_only_the_tablet_that_waits_for_it(tmp_path, tablet):
    wire, port = os.openpty()
    laser = {"name": "laser", "driver": "disto", "port": os.ttyname(port), "listen": True}
    with Service(tmp_path, [laser]) as site:
        job = begin(site, {"tape": "laser"}, until="shell_length.1")
        waiting, other = tablet(site.url), tablet(site.url)
        with waiting.page.expect_response("**/shell_length.1/focus*"):
            waiting.go(f"jobs/{job}")
        other.go(f"jobs/{job}")
        with other.page.expect_response("**/table_number/focus*"):
            other.step("table_number")
        os.write(wire, b"31..06+00090000 \r\n")
        waiting.page.locator('[data-step="shell_length.2"]').wait_for()
        expect(waiting.page.locator(".outcome")).to_contain_text("Stored 9000 mm")
        expect(cell(other, "shell_length.1")).to_have_attribute("data-state", "done")
        expect(other.page.locator(".outcome, .overtaken")).to_have_count(0)
    os.close(wire)
    os.close(port)
