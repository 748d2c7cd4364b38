from types import SimpleNamespace

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from api.http.problems import answer_errors_as_problems
from api.routes.calc import router
from tests.acquisition.job_files.samples import BOX, BOX_TABLE_AT_1000_MM, METER, write_box

TANK = "/calc/ship-tank-volumetric"


@pytest.fixture(scope="module")
def client():
    app = FastAPI()
    app.state.station = SimpleNamespace(blobs=None)  # These jobs have no uploaded files.
    answer_errors_as_problems(app)
    app.include_router(router)
    return TestClient(app)


def test_result_needs_no_kind_in_the_body(client):
    body = {field: value for field, value in METER.items() if field != "kind"}
    result = client.post("/calc/fuel-meter", json=body).json()
    assert result["points"][0]["error_percent_full_scale"] == pytest.approx(0.3)
    assert result["passed"] is False  # Four loads are missing.


def test_table_is_csv(client):
    response = client.post(f"{TANK}/table?step_mm=1000", json=BOX)
    assert response.headers["content-type"].startswith("text/csv")
    assert response.text == BOX_TABLE_AT_1000_MM


def test_litres_per_centimetre(client):
    lines = client.post(f"{TANK}/table?step_mm=1000&show=per-cm", json=BOX).text.splitlines()
    assert lines[:2] == ["sounding_mm,ullage_mm,volume_l,l_per_cm", "1000,1500.5,10000.000,100.000"]


def test_a_path_is_refused_even_to_a_good_table(client, tmp_path):
    write_box(tmp_path)
    response = client.post(TANK, json=BOX | {"fills": str(tmp_path / "fills.csv")})
    assert (response.status_code, response.json()["field"]) == (422, "fills")


@pytest.mark.parametrize(
    ("address", "body", "status", "field"),
    [
        ("/calc/barge", BOX, 404, "kind"),
        ("/calc/fuel-meter", BOX, 422, "kind"),
        ("/calc/fuel-meter/table", METER, 422, "kind"),
        (TANK, [BOX], 422, "body"),
        (TANK, BOX | {"fills": BOX["fills"][::-1]}, 422, "fills[1].level_mm"),
        (f"{TANK}/table?step_mm=0", BOX, 422, "step_mm"),
        (f"{TANK}/table?list_deg=nan", BOX, 422, "list_deg"),
        (f"{TANK}/table?show=trim-corrections", BOX, 422, "kind"),
        (f"{TANK}/table?show=trim-corrections&list_deg=1", BOX, 422, "show"),
        (f"{TANK}/table?step=10", BOX, 422, "step"),
    ],
)
def test_refusals_name_the_field(client, address, body, status, field):
    response = client.post(address, json=body)
    assert (response.status_code, response.json()["field"]) == (status, field)


def test_openapi_shows_each_kind(client):
    description = client.get("/openapi.json").json()
    body = description["paths"]["/calc/{kind}"]["post"]["requestBody"]["content"]["application/json"]
    names = [choice["$ref"].rpartition("/")[2] for choice in body["schema"]["anyOf"]]
    schemas = [description["components"]["schemas"][name] for name in names]
    assert {schema["properties"]["kind"]["const"] for schema in schemas} >= {BOX["kind"], METER["kind"]}
    assert not any("kind" in schema["required"] for schema in schemas)
