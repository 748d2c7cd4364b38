"""Pasting into a tank's worksheet, in Chinese on a phone."""

from playwright.sync_api import expect

from tests.system.page.harness import PHONE

_MOUNT = """async ([job, keys]) => {
  const release = document.querySelector("script[type=module]").src.replace("app.js", "");
  const { html, render } = await import(`${release}core/ui.js`);
  const { Paste } = await import(`${release}worksheet/paste.js`);
  const { language } = await import(`${release}core/i18n.js`);
  const holder = document.createElement("div");
  holder.className = "card";
  document.querySelector("main").prepend(holder);
  const All = () => (language.use(), keys.map((key) => html`<${Paste} job=${job} table=${{ key }} />`));
  render(html`<${All} />`, holder);
}"""
OUTLINE_M = [(0, 0), (2, 0), (4, 0), (4, 3), (0, 3)]
BOX = "剖面\tx\ty\tz\n" + "".join(f"{n + 1}\t{2 * n}\t{-y}\t{z}\n" for n in range(4) for y, z in OUTLINE_M)


def open_tank(site, tablet, method):
    job = site.client.post("/jobs", json={"kind": "ship-tank-geometric", "name": "S"}).json()
    tank = {"name": "1P", "side": "port", "method": method, "gauge_kind": "tube"}
    site.client.post(f"/jobs/{job['id']}/steps/tank.1", json=tank).raise_for_status()
    phone = tablet(site.url, "zh", PHONE)
    phone.go("jobs")
    phone.page.locator("main a").first.wait_for()
    phone.page.evaluate(_MOUNT, [job, ["tank.1.section", "tank.1.deadwood", "tank.1.section.1.corner"]])
    return phone, lambda key: site.client.get(f"/jobs/{job['id']}/steps/{key}").json()["step"]


def opened(phone, key):
    box = phone.page.locator(f'[data-paste="{key}"]')
    box.locator("summary").first.click()
    return box


def test_sections_are_pasted_mended_stored_and_undone(site, tablet):
    phone, step = open_tank(site, tablet, "closed-sections")
    box, mistyped = opened(phone, "tank.1.section"), BOX.replace("\t3\n", "\t3o\n", 1)
    text = box.locator("textarea")
    text.fill(mistyped)
    text.press("Control+Enter")
    box.get_by_role("button", name="米 m", exact=True).click()
    expect(box.get_by_role("alert")).to_contain_text("第 5 行“z”列")
    expect(text).to_have_value(mistyped)

    text.fill(BOX)
    box.locator("[name=preview]").click()
    box.get_by_role("button", name="米 m", exact=True).click()
    box.locator("[value=datum]").click()
    expect(box.get_by_role("alert")).to_contain_text("另一侧")
    box.locator("[value=hull]").click()
    expect(box).to_contain_text("还需测量 2 处间距")
    phone.check_screen("paste-preview")
    box.locator("[name=store]").press("Enter")
    expect(box).to_contain_text("标记为转录")
    point = step("tank.1.section.4.point.3.y")
    assert (point["value"], point["source"]) == ({"value_mm": 4000}, "transcribed")
    phone.check_screen("paste-stored")

    box.locator("[name=undo]").click()
    box.get_by_role("button", name="输入错误").click()
    expect(text).to_have_value(BOX)
    assert step("tank.1.section.1.point.3.y")["value"] is None


def test_a_total_stations_tank_takes_a_file_of_members_made_from_the_template(site, tablet, tmp_path):
    phone, step = open_tank(site, tablet, "total-station")
    expect(opened(phone, "tank.1.section")).to_contain_text("全站仪数据文件")
    box = opened(phone, "tank.1.deadwood")
    with phone.page.expect_download() as download:
        box.get_by_role("link").click()
    file = tmp_path / "members.csv"
    file.write_bytes(download.value.path().read_bytes() + "盘管,减少,200,,,,,,,,,,2,200,1000,,,,\n".encode())
    box.locator("[type=file]").set_input_files(file)
    box.locator("[name=store]").wait_for()
    phone.screenshot("paste-members")
    box.locator("[name=store]").press("Enter")
    box.locator("[name=undo]").wait_for()
    assert step("tank.1.deadwood.1")["value"]["volume_l"] == 200
