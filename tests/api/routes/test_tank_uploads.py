import io
import zipfile

import pytest

from acquisition.kinds.registry import job_file_model
from tests.acquisition.vessels.box import BOX, MESH_BOX, UPRIGHT, box_l
from tests.job_views import export_job_file


def exported(body, stem="box"):
    return export_job_file(job_file_model(body["kind"]).model_validate(body), stem)


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return {"job.zip": content.getvalue()}


def uploaded(bench, files):
    answers = [
        bench.client.post("/files", params={"name": name}, content=data) for name, data in files.items()
    ]
    return [{key: answer.json()[key] for key in ("name", "sha256")} for answer in answers]


@pytest.mark.slow
@pytest.mark.parametrize("pack", [dict, zipped])
@pytest.mark.parametrize("body", [BOX, MESH_BOX], ids=["sections", "mesh"])
def test_files_are_previewed_then_added_and_outlive_a_restart(bench, body, pack):
    dropped = {"files": uploaded(bench, pack(exported(body))), "ship": "海洋一号"}
    [tank] = bench.post("/tanks/preview", **dropped)["tanks"]
    assert tank["curve"]["volume_l"] == pytest.approx([box_l(mm) for mm in tank["curve"]["sounding_mm"]])
    assert bench.get("/tanks")["items"] == []
    added = bench.post("/tanks", dropped=dropped, source=tank["source"])
    assert added["details"] == {"ship": "海洋一号"}
    bench.restart()
    level = {"measured": "sounding", "first_mm": 5000, "second_mm": 5000}
    gauging = bench.post(f"/tanks/{added['id']}/gaugings", **level, **UPRIGHT)
    assert gauging["result"]["volume_20c_l"] == pytest.approx(box_l(5000))


@pytest.mark.parametrize("pack", [dict, zipped])
@pytest.mark.parametrize("body", [BOX, MESH_BOX], ids=["sections", "mesh"])
def test_a_job_file_never_reads_the_disk(bench, tmp_path, body, pack):
    (_, toml), (name, content) = exported(body).items()
    (tmp_path / name).write_bytes(content)
    toml = toml.replace(name.encode(), (tmp_path / name).as_posix().encode())
    preview = bench.post("/tanks/preview", files=uploaded(bench, pack({"box.toml": toml})))
    assert preview["tanks"] == []
    assert f"{name}: is needed too" in preview["refused"][0]["detail"]


def test_one_upload_is_not_taken_for_files_of_two_folders(bench):
    toml, sections = exported(BOX).values()
    files = {f"{side}.toml": toml.replace(b"box-sections", f"{side}/t".encode()) for side in ("port", "stbd")}
    preview = bench.post("/tanks/preview", files=uploaded(bench, files | {"t.csv": sections}))
    assert "could be port/t.csv or stbd/t.csv" in preview["refused"][0]["detail"]


def test_a_damaged_zip_is_named(bench):
    answer = bench.client.post("/tanks/preview", json={"files": uploaded(bench, {"job.zip": b"PK no zip"})})
    assert (answer.status_code, answer.json()["field"]) == (422, "job.zip")
