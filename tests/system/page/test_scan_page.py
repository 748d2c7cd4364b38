"""The demo's scan in a real browser: a dropped file, processing, the map, the truth and the record."""

import hashlib

import httpx
import pytest
from playwright.sync_api import expect

from hil_sim.rigs.scan import ScanRig
from hil_sim.world.clock import WorldClock
from tests.api.documents.reading import pages_of
from tests.system.demo_process import attended_demo
from tests.system.test_demo import Newcomer

DEMO_NAMES = ("梯子与管系 ladder and pipes",)


def test_a_scan_is_dropped_cancelled_processed_and_mapped(tablet, tmp_path):
    rig = ScanRig(WorldClock())
    content = rig.file(1)
    with (
        attended_demo(tmp_path) as url,
        httpx.Client(base_url=f"{url}/api/v1", timeout=60, trust_env=False) as client,
    ):
        helper, user = Newcomer(client, "ship-tank-scan"), tablet(url)
        page = user.page
        helper.work_until("tank.1.scan.1.file")
        user.go(f"jobs/{helper.id}")
        dropped = {"name": "first.xyz", "mimeType": "text/plain", "buffer": content}
        user.step("tank.1.scan.1.file").locator("[type=file]").set_input_files(dropped)
        page.get_by_text("✓ first.xyz").wait_for()
        user.do_step("tank.1.scan.1.file")
        while not (shell_step := (job := helper.job())["live"]["tanks"][0]["shell_step"]):
            hint = helper.hint(job["next_step"]["key"])
            advice = hint["instead"] or hint
            helper.enter(advice["key"], advice["values"])

        card = user.step(shell_step)
        card.get_by_role("button", name="Process the scan").click()
        card.get_by_role("button", name="Cancel").click()
        card.get_by_text("The files are kept").wait_for()
        user.check_screen("scan-cancelled", DEMO_NAMES)
        card.get_by_role("button", name="Process the scan").click()
        card.locator("progress").wait_for()

        page.get_by_role("button", name="Play the rest").click()
        page.get_by_role("button", name="Faster").click()
        expect(page.locator(".truth")).to_contain_text("Within U", timeout=45_000)
        page.locator("svg.solid").wait_for()
        page.locator(".coverage path.hole").first.wait_for()
        (result,) = helper.job()["results"]
        assert result["passed"]
        assert result["max_capacity_l"] == pytest.approx(rig.true_capacity_l, rel=0.001)
        assert page.locator(".coverage figure").count() == 6
        assert page.locator(".coverage circle").count() == len(result["scan_advice"]) > 0
        expect(page.locator(".coverage dd").first).to_have_text(f"{result['scan']['seen_percent']:.1f} %")
        user.check_screen("scan-map", DEMO_NAMES)
        page.goto("about:blank")

        record = client.get(f"/jobs/{helper.id}/drafts/record.pdf", params={"language": "en"})
        printed = "".join("".join(pages_of(record.raise_for_status().content)).split())
        scan = result["scan"]
        assert f"first.xyzSHA-256{hashlib.sha256(content).hexdigest()}" in printed
        assert f"Pointsread{scan['point_count']}" in printed
        assert f"Surfaceseen(%){scan['seen_percent']:.1f}" in printed
        assert f"RMSresidual(mm){scan['residual_rms_mm']:.1f}" in printed
