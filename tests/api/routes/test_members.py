import pytest

pytestmark = pytest.mark.slow

BAR = {"name": "FB 100×10", "effect": "displaces", "shape": "flat-bar", "height_mm": 100, "thickness_mm": 10}


def names(bench, **params):
    return [member["name"] for member in bench.get("/members", **params)["items"]]


def test_members_are_added_changed_retired_and_brought_back(bench):
    bar = f"/members/{bench.post('/members', **BAR)['id']}"
    bench.post("/members", name="Bell mouth", effect="displaces", volume_l=12)
    changed = bench.post(bar, name="Pipe 89", effect="displaces", shape="pipe", diameter_mm=89)
    assert (changed["diameter_mm"], changed["height_mm"]) == (89, None)
    bench.post(f"{bar}/retirement")
    bench.restart()
    assert (names(bench), names(bench, retired=True)) == (["Bell mouth"], ["Bell mouth", "Pipe 89"])
    bench.post(bar, **BAR)
    assert names(bench) == ["Bell mouth", "FB 100×10"]


def test_a_member_that_no_job_would_take_or_whose_name_is_in_use_is_refused(bench):
    bench.post("/members", **BAR)
    for changes, status, field in (
        ({"name": "fb 100×10"}, 409, "name"),
        ({"thickness_mm": None}, 422, "thickness_mm"),
        ({"diameter_mm": 20}, 422, "diameter_mm"),
        ({"shape": None}, 422, "volume_l"),
        ({"from_z_mm": 0}, 422, "from_z_mm"),
    ):
        refusal = bench.client.post("/members", json=BAR | {"name": "other"} | changes)
        assert (refusal.status_code, refusal.json()["field"]) == (status, field)
    assert bench.client.post("/members/none", json=BAR).status_code == 404
    assert names(bench, retired=True) == [BAR["name"]]
