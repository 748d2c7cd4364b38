"""The History tab, on a phone and in Chinese."""

from playwright.sync_api import expect

from tests.acquisition.jobs.worksheet.tanks import section_entries
from tests.acquisition.kinds.rail_car.test_procedure import SETTINGS
from tests.system.page.harness import PHONE


def test_a_slip_is_found_voided_and_restored(site, tablet):
    path = (
        "/jobs/" + site.client.post("/jobs", json={"kind": "ship-tank-geometric", "name": "1"}).json()["id"]
    )

    def do(action, **body):
        answer = site.client.post(f"{path}/changes", json={"action": action, **body})
        assert answer.status_code == 200, answer.text

    tank = {"name": "<i>1", "side": "port", "method": "closed-sections", "gauge_kind": "tube"}
    do("enter", cells=[{"key": "tank.1", "values": tank}])
    cells = section_entries("tank.1.section.1") + section_entries("tank.1.section.2", 2000, 1)
    do("enter", transcribed=True, cells=[{"key": key, "values": body} for key, body in cells])
    do("enter", cells=[{"key": "tank.1.steel_temperature", "values": {"temperature_c": 31.2}}])
    do("correct", key="tank.1.steel_temperature", values=[{"temperature_c": 13.2}], reason="输入错误")
    do("void", key="tank.1.section.1.point.2", reason="多余")
    (held := tablet(site.url, "zh", PHONE)).go(f"{path[1:]}/history")
    page = held.page
    typed, items = page.locator('[data-act="typed"]'), page.locator(".history-item")
    expect(typed).to_contain_text("31.2 → 13.2")
    expect(typed).to_contain_text("原因：输入错误")
    held.check_screen("history-all")

    held.fill(text="31.2")
    expect(items).to_have_count(2)
    typed.get_by_role("button", name="作废").click()
    page.get_by_role("button", name="测量位置不对").click()
    expect(typed).to_have_attribute("data-state", "void")
    typed.get_by_role("button", name="恢复").click()
    page.get_by_role("button", name="误触").wait_for()
    held.check_screen("history-restore")
    page.get_by_role("button", name="误触").click()
    expect(typed).to_have_attribute("data-state", "stands")

    held.fill(text="没有这个")
    page.get_by_role("button", name="显示全部").click()
    expect(page.locator("[name=text]")).to_have_value("")
    held.fill(part="tank.1", act="transcribed")
    expect(items).to_have_count(1)
    page.click("[data-entries]")
    page.click("#older")
    expect(items).to_have_count(len(cells) - 30)
    page.locator('[data-state="void"] [data-only]').first.click()
    expect(page.locator('[data-act="removed"]')).to_contain_text("剖面 1 · 第 2 点")


def test_a_confirmation_is_shown_as_lapsed_and_undone(site, tablet):
    settings = SETTINGS | {"method": "inside", "product": "mixed-lpg", "density_kg_m3": 850}
    job = site.client.post("/jobs", json={"kind": "rail-car", "name": "1", "settings": settings}).json()
    path = f"/jobs/{job['id']}"
    body = {"action": "confirm", "key": "settings.density_kg_m3", "value": 850, "reason": "见化验单"}
    site.client.post(f"{path}/changes", json=body).raise_for_status()
    (held := tablet(site.url, "zh", PHONE)).go(f"{path[1:]}/history")
    told = held.page.locator('[data-act="confirmed"]')
    expect(told).to_contain_text("原因：见化验单")
    site.client.post(f"{path}/amendments", json={"settings": {"density_kg_m3": 580}}).raise_for_status()
    expect(told).to_have_attribute("data-state", "lapsed")
    held.check_screen("history-lapsed")
    told.get_by_role("button", name="撤销").click()
    held.page.get_by_role("button", name="误触").click()
    expect(told).to_have_attribute("data-state", "undone")
