import subprocess
from functools import partial
from types import SimpleNamespace

from acquisition.log.entry import SERVICE
from acquisition.sync.folder import office_sync_in
from tests.acquisition.certificates.signing import LABORATORY, fill_in, finished_car, sign
from tests.bench_station import Bench
from tests.system.office import PASSWORD, USER, Office
from tests.system.page.harness import TABLET, Tablet
from tests.system.service import COMMAND, tankside


def test_a_synced_job_appears_and_is_checked_approved_and_issued(browser, tmp_path):
    with Bench(tmp_path / "field") as field:
        fill_in(job := finished_car(field))
        sign(job, ["measured"])
    made = [*COMMAND, "office", "--data", tmp_path / "office", "--admin", USER]
    subprocess.run(made, input=f"{PASSWORD}\n".encode(), check=True)
    with Office(tmp_path / "office") as office:
        office.client.post("/laboratory", json=LABORATORY)
        trusting = SimpleNamespace(new_context=partial(browser.new_context, ignore_https_errors=True))
        desk = Tablet(trusting, office.url, "en", TABLET)
        page = desk.page
        desk.go("stations")
        desk.fill(name=USER, password=PASSWORD)
        desk.submit()
        page.get_by_role("heading", name="Stations").wait_for()
        desk.fill(name="<i>van")
        desk.submit()
        with office_sync_in(tmp_path / "field") as link:
            link.enrol(office.url, page.inner_text("#code"), SERVICE)
            page.get_by_text("Last sync").wait_for()
            assert tankside("export", "--data", tmp_path / "field", tmp_path / "stick").returncode == 0
            (tmp_path / "cut").write_bytes((tmp_path / "stick").read_bytes()[:-9])
            page.set_input_files("[type=file]", tmp_path / "cut")
            page.get_by_role("alert").wait_for()
            desk.check_screen("office-stations", users_text=["bundle"])
            desk.go("jobs")
            page.get_by_text("0 found").wait_for()
            link.sync(lambda *progress: None)
        page.locator("a.card", has_text="<i>van").wait_for()
        desk.go("stations")
        page.set_input_files("[type=file]", tmp_path / "stick")
        page.get_by_text("0 new entries").wait_for()
        desk.go("jobs")
        page.locator("a.card", has_text="<i>van").wait_for()
        desk.check_screen("office-jobs")
        page.click("a.card")
        page.get_by_role("link", name="Sheet").click()
        page.click('[data-cell="shell_length.1"]')
        page.locator("dialog .cell-value").wait_for()
        assert page.locator("[data-act], .row-menu, .spare").count() == 0
        page.keyboard.press("Escape")
        page.get_by_role("link", name="History").click()
        page.locator(".history .figures").first.wait_for()
        assert page.locator("[data-offer]").count() == 0
        page.get_by_role("link", name="Sign").click()
        for role in ("checked", "approved"):
            page.locator(f'[data-role="{role}"]').wait_for()
            page.click("#sign")
        page.click("#issue")
        with page.expect_download() as download:
            page.get_by_role("link", name="Record").click()
        assert download.value.suggested_filename == "record.pdf"
        desk.go("users")
        page.locator("#logout").wait_for()
        desk.check_screen("office-users")
        assert PASSWORD not in page.evaluate("JSON.stringify(localStorage)")
        with office.client.stream("GET", "/events") as stream:
            office.client.post("/office/users/change", json={"name": USER, "password": "another password"})
            office.client.post("/office/login", json={"name": USER, "password": "another password"})
            office.client.post("/laboratory", json=LABORATORY)
            assert b"laboratory" not in stream.read()
        page.get_by_role("button", name="Log in").wait_for()
        page.context.close()
        assert desk.errors == []
        assert "Traceback" not in office.stderr
