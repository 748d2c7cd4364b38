import pytest

from tests.acquisition.certificates.signing import LABORATORY
from tests.api.documents.pictures import CMYK_JPEG, png


def with_seal(bench, picture):
    uploaded = bench.client.post("/files", params={"name": "seal"}, content=picture).raise_for_status()
    return LABORATORY | {"seal_sha256": uploaded.json()["sha256"]}


@pytest.mark.parametrize("picture", [b"<svg/>", png()[:40], CMYK_JPEG], ids=["svg", "cut", "cmyk"])
def test_a_seal_that_would_not_print_is_refused_and_the_old_one_stays(bench, picture):
    kept = bench.post("/laboratory", **with_seal(bench, png()))
    refused = bench.client.post("/laboratory", json=with_seal(bench, picture))
    assert (refused.status_code, "seal_sha256" in refused.text) == (422, True)
    assert bench.get("/laboratory") == kept


def test_an_address_that_would_not_print_is_refused(bench):
    refused = bench.client.post("/laboratory", json=LABORATORY | {"address_en": "Pier 🙂"})
    assert (refused.status_code, "U+1F642" in refused.text) == (422, True)
    assert bench.get("/laboratory")["laboratory"] is None
