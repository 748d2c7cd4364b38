import base64
import hashlib
import tracemalloc
import zipfile

import pytest

from acquisition.base.attachment import Attachment
from acquisition.job_files.export import export_to_zip
from acquisition.kinds.ship_tank_table.job_file import TableFile
from acquisition.log import blobs
from calc.messages import InputError

TABLE = b"sounding_mm,volume_l\n0,0\n100,500\n"
SHA256 = hashlib.sha256(TABLE).hexdigest()


def upload(bench, content=TABLE, name="t.csv", **headers):
    return bench.client.post("/files", params={"name": name}, content=content, headers=headers)


def test_an_upload_is_stored_and_logged_once_and_only_ever_downloaded(bench, tmp_path):
    name = '../舱"\r\n.html'
    for _ in range(2):
        assert upload(bench, name=name).json() == {"name": name, "sha256": SHA256, "size_bytes": len(TABLE)}
    bench.restart()
    assert len(bench.station.log.entries(kind="file")) == 1
    assert [path.name for path in (tmp_path / "data/files").iterdir()] == [SHA256]
    response = bench.client.get(f"/files/{SHA256}")
    assert (response.content, response.headers["content-type"]) == (TABLE, "application/octet-stream")
    assert (
        response.headers["content-disposition"] == "attachment; filename*=UTF-8''..%2F%E8%88%B1%22%0D%0A.html"
    )


def test_a_key_belongs_to_one_content(bench):
    key = {"Idempotency-Key": "k"}
    statuses = [upload(bench, content, **key).status_code for content in (TABLE, TABLE, b"other")]
    assert statuses == [201, 201, 422]
    assert len(bench.station.log.entries(kind="file")) == 1


def test_refused_uploads_leave_nothing(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(blobs, "MAX_UPLOAD_BYTES", 10)
    assert "limit" in upload(bench, iter([TABLE])).json()["detail"]
    assert "empty" in upload(bench, b"").json()["detail"]
    assert not list((tmp_path / "data/files").iterdir())
    assert bench.client.get(f"/files/{SHA256}").status_code == 404


def test_damage_is_noticed_and_a_new_upload_mends_it(bench, tmp_path):
    upload(bench)
    (tmp_path / "data/files" / SHA256).write_bytes(TABLE.replace(b"5", b"6"))
    assert "damaged" in bench.client.get(f"/files/{SHA256}").json()["detail"]
    upload(bench)
    assert bench.client.get(f"/files/{SHA256}").content == TABLE


def test_calc_takes_rows_base64_or_an_upload_but_no_path(bench, tmp_path):
    def calc(table):
        return bench.client.post("/calc/ship-tank-table", json={"table": table}).json()

    uploaded = {"name": "t.csv", "sha256": SHA256}
    assert calc(uploaded)["field"] == "table.sha256"
    upload(bench)
    rows = [{"sounding_mm": 0, "volume_m3": 0}, {"sounding_mm": 100.125, "volume_m3": 0.5}]
    for table in (uploaded, rows, {"name": "t", "base64": base64.b64encode(TABLE).decode()}):
        assert calc(table)["max_capacity_l"] == 500
    (tmp_path / "t.csv").write_bytes(TABLE)
    for table in (str(tmp_path / "t.csv"), {"name": str(tmp_path / "t.csv")}, [1]):
        assert calc(table)["field"] == "table"
    assert calc({"name": "t", "base64": "?"})["field"] == "table.base64"


def test_a_large_file_is_hashed_stored_and_exported_in_pieces(bench, tmp_path):
    path = tmp_path / "scan.e57"
    path.write_bytes(bytes(24_000_000))
    tracemalloc.start()
    try:
        stored = bench.station.blobs.keep(Attachment.of_path(path))
        with zipfile.ZipFile(tmp_path / "out.zip", "w") as archive:
            export_to_zip(archive, TableFile.model_construct(table=stored), "job")
        assert tracemalloc.get_traced_memory()[1] < 12_000_000
    finally:
        tracemalloc.stop()
    assert archive.getinfo("job-table.e57").file_size == 24_000_000
    with pytest.raises(InputError, match="limit of 1 MB"):
        stored.read(1_000_000)


def test_a_file_may_be_larger_than_a_json_body(bench):
    stored = bench.client.post("/files", params={"name": "scan.xyz"}, content=b"1 2 3\n" * 6_000_000)
    assert stored.json()["size_bytes"] == 36_000_000
