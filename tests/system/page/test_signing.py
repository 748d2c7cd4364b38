from tests.acquisition.batches.depot import register
from tests.acquisition.certificates.signing import LABORATORY, SIGNERS
from tests.api.documents.reading import pages_of
from tests.system.page.test_job_screen import begin


def test_a_job_is_signed_issued_and_downloaded(site, tablet):
    register(site.client)
    job_id = begin(site, until="table_number")
    site.client.post(f"/jobs/{job_id}/steps/table_number")
    (held := tablet(site.url)).go(f"jobs/{job_id}/paper")
    held.fill(customer="#=1+1", place="-")
    held.submit()
    for role, name in SIGNERS.items():
        held.page.locator(f'[data-role="{role}"]').wait_for()
        held.fill(name=name)
        held.submit()
    held.fill(address=LABORATORY["address"], name=LABORATORY["name"])
    held.submit()
    held.page.locator("#issue").wait_for()
    held.check_screen("signing")
    held.page.click("#issue")
    with held.page.expect_download() as download:
        held.page.get_by_role("link", name="Record").click()
    assert "#=1+1" in "".join(pages_of(download.value.path().read_bytes()))
