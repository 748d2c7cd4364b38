"""Correcting a register entry, and the list of members, in Chinese on a phone."""

from playwright.sync_api import expect

from tests.system.page.harness import PHONE
from tests.system.page.test_ship_tanks import begin_survey

TAPE = {
    "name": "尺/1",
    "kind": "tape",
    "make": "示例",
    "serial_number": "7",
    "range_min": 0,
    "range_max": 30000,
    "mpe": 0.3,
    "certificate_number": "C-1",
    "valid_until": "2020-05-31",
    "corrections": [{"indicated": 0, "correction": 0}, {"indicated": 30000, "correction": 12}],
}


def test_a_mistyped_certificate_is_corrected_and_not_renewed(site, tablet):
    site.client.post("/register", json=TAPE).raise_for_status()
    settings = {"car_type": "G", "design_pressure_mpa": 2.2, "load_kg": 26000, "density_kg_m3": 500}
    new = {"kind": "rail-car", "name": "罐车 0417", "settings": settings | {"method": "inside"}}
    job = site.client.post("/jobs", json=new | {"instruments": {"tape": TAPE["name"]}}).json()
    while (step := job["next_step"])["type"] == "form":
        answers = dict.fromkeys(step["form"]["properties"], True)
        job = site.client.post(f"/jobs/{job['id']}/steps/{step['key']}", json=answers).json()["job"]
    site.client.post(f"/jobs/{job['id']}/steps/{step['key']}", json={"distance_mm": 9000}).raise_for_status()

    pad = tablet(site.url, "zh", PHONE)
    page = pad.page
    pad.go("instruments")
    page.get_by_role("link", name=TAPE["name"]).click()
    page.get_by_role("link", name="更新证书").click()
    pad.fill(certificate_number="C-1", valid_until="2099-05-31")
    pad.submit()
    expect(page.get_by_role("alert")).to_contain_text("此证书已登记")
    page.get_by_role("link", name="更正录入错误").click()
    expect(page.locator("#reach")).to_contain_text("罐车 0417")
    pad.fill(reason="年份录错")
    pad.submit()
    expect(page.get_by_role("alert")).to_contain_text("内容没有改动")
    pad.fill(valid_until="2099-05-31", certificate_number="C-2")
    expect(page.get_by_role("status")).to_contain_text("如果这是一份新证书")
    expect(page.locator("#changed")).to_contain_text("证书编号、有效期至")
    pad.check_screen("register-correction")
    pad.fill(certificate_number="C-1", **{"corrections[1].correction": 1.2})
    pad.submit()
    for words in ("2020-05-31 → 2099-05-31", "12 → 1.2", "年份录错"):
        expect(page.locator(".erratum")).to_contain_text(words)
    findings = site.client.get(f"/jobs/{job['id']}").json()["findings"]
    assert "certificate-expired" not in {finding["code"] for finding in findings}

    site.client.post("/register", json=TAPE | {"certificate_number": "C-2"}).raise_for_status()
    page.get_by_text("以前的证书").click()
    expect(page.locator("details .erratum")).to_be_visible()
    pad.check_screen("register-corrected")
    page.locator("details").get_by_role("link", name="更正录入错误").click()
    expect(page.locator("[name=certificate_number]")).to_have_value("C-1")


def test_a_member_is_listed_picked_and_kept(site, tablet):
    pad = tablet(site.url, "zh", PHONE)
    page = pad.page
    pad.go("instruments")
    page.get_by_role("link", name="构件清单").click()
    page.get_by_role("button", name="添加构件").click()
    pad.fill(name="管 89", effect="displaces", shape="pipe")
    pad.submit()
    expect(page.get_by_role("alert")).to_contain_text("缺少此尺寸")
    pad.check_screen("member-add")
    pad.fill(diameter_mm=89)
    pad.submit()
    expect(page.locator(".member")).to_contain_text("89 mm")

    begin_survey(pad, "mesh")
    pad.step("tank.1.deadwood.1")
    pad.fill(name="扁钢 100", effect="displaces", shape="flat-bar", from_z_mm=0, to_z_mm=100)
    pad.fill(length_mm=3000, height_mm=100, thickness_mm="1o")
    page.click("[name=keep_member]")
    expect(page.get_by_role("alert")).to_contain_text("厚度")
    pad.fill(thickness_mm=10)
    page.click("[name=keep_member]")
    expect(page.locator("[name=keep_member]")).to_contain_text("已在构件清单中")
    pipe, bar = sorted(site.client.get("/members").json()["items"], key=lambda each: each["shape"] != "pipe")
    assert (bar["height_mm"], bar["thickness_mm"], bar["length_mm"]) == (100, 10, None)

    # The bar's thickness, left behind, would be taken for the wall of a flooded pipe.
    pad.fill(listed_member=pipe["id"])
    for name, value in {"diameter_mm": "89", "thickness_mm": "", "length_mm": "", "to_z_mm": "100"}.items():
        expect(page.locator(f"[name={name}]")).to_have_value(value)
    pad.check_screen("member-picked")
    pad.do_step("tank.1.deadwood.1", length_mm=2000)

    pad.go("instruments/members")
    page.get_by_role("button", name="管 89").click()
    page.click("[name=retire]")
    page.get_by_text("已停用").click()
    expect(page.locator("details .member")).to_contain_text("管 89")
    pad.check_screen("members")
