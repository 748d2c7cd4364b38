"""A newcomer's first minutes, in a real browser."""

from playwright.sync_api import expect

from tests.system.demo_process import attended_demo

# The demo names its jobs and customers in both languages at once.
DEMO_NAMES = ("模拟化工 Simulated chemicals",)


def test_a_newcomer_begins_a_job_lets_the_demo_finish_and_sees_the_truth(tablet, tmp_path):
    with attended_demo(tmp_path) as url:
        user = tablet(url)
        page, scene = user.page, user.page.locator('[data-kind="rail-car"]')
        user.go("demo")
        scene.wait_for()
        user.check_screen("demo")

        scene.get_by_role("button", name="Do it myself").click()
        for _ in range(2):
            seq = page.locator("[data-step]").get_attribute("data-seq")
            page.get_by_role("button", name="Fill it in for me").click()
            user.submit()
            page.locator(f'[data-step][data-seq="{seq}"]').wait_for(state="detached")
        page.get_by_role("button", name="Fill it in for me").wait_for()
        user.check_screen("demo-coach", DEMO_NAMES)

        page.get_by_role("button", name="Play the rest").click()
        page.get_by_role("button", name="Faster").click()
        page.locator("#finished").wait_for()
        user.go("demo")
        scene.locator(".truth").wait_for()
        expect(page.locator(".truth")).to_contain_text("Within U")
        user.check_screen("demo-truth", DEMO_NAMES)

        scene.get_by_role("button", name="Watch again").click()
        page.get_by_role("button", name="Let me take over").click()
        page.get_by_role("button", name="Play the rest").wait_for()
        page.goto("about:blank")
