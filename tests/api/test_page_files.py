"""What can be checked of the page without a browser."""

import hashlib
import re
import shutil
import tomllib
from pathlib import Path
from typing import get_args

import pytest
from fastapi import FastAPI
from fastapi.responses import StreamingResponse
from fastapi.testclient import TestClient

from acquisition.base.inputs import Input
from acquisition.job_files.choices import CHOICES
from acquisition.kinds.registry import procedures
from api.web import STATIC, serve_page

CI = Path(__file__).parents[2] / ".ci"
CHINESE = re.compile(r"[\u4e00-\u9fff]")
TEXT = r'(?:"[^"]*"|`(?:[^`$]|\$\{[^}]*\})*`)'


def own_scripts():
    return {
        path.relative_to(STATIC).as_posix(): path.read_text(encoding="utf-8")
        for path in STATIC.rglob("*.js")
        if "vendor" not in path.parts
    }


def test_every_text_has_both_languages():
    for name, source in own_scripts().items():
        for english, chinese in re.findall(rf"\bt\(\s*({TEXT})\s*(?:,\s*({TEXT})|\))", source):
            assert not CHINESE.search(english), (name, english)
            assert CHINESE.search(chinese) or not re.search(
                r"[a-z]{3}", re.sub(r"\$\{[^}]*\}", "", english)
            ), (name, english)


def test_no_script_writes_markup():
    assert [
        name
        for name, source in own_scripts().items()
        if re.search("(?i)innerHTML|insertAdjacentHTML", source)
    ] == []


def test_every_choice_in_a_jobs_form_has_a_name():
    def forms(base):
        return [each for child in base.__subclasses__() for each in (child, *forms(child))]

    def words(annotation):
        return (
            [annotation]
            if isinstance(annotation, str)
            else [word for part in get_args(annotation) for word in words(part)]
        )

    assert procedures()
    of_jobs = [form for form in forms(Input) if form.__module__.startswith("acquisition.kinds")]
    labelled = [
        field
        for form in of_jobs
        for field in form.model_fields.values()
        if "title_zh" in (field.json_schema_extra or {})
    ]
    assert {word for field in labelled for word in words(field.annotation)} - CHOICES.keys() == set()


def test_the_page_may_load_from_its_own_service_only(bench):
    answer = bench.client.get(bench.client.base_url.copy_with(path="/"))
    assert "default-src 'self'" in answer.headers["Content-Security-Policy"]


def test_each_vendored_file_is_the_recorded_one() -> None:
    vendor = STATIC / "vendor"
    libraries = tomllib.loads((vendor / "versions.toml").read_text(encoding="utf-8"))["library"]
    ours = ("versions.toml", "htm-preact.d.ts", ".gitattributes")
    assert {file["name"]: file["sha256"] for library in libraries for file in library["files"]} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in vendor.iterdir()
        if path.name not in ours
    }
    for library in libraries:
        assert re.fullmatch(r"\d+\.\d+\.\d+", library["version"])
        assert library["licence"]
        assert (vendor / f"LICENSE-{library['package']}").is_file()


def test_only_the_scripts_of_the_first_release_are_exempt_from_lint() -> None:
    """A new file is made to pass `.ci/lint-js`. It is never added to the list, so this hash never changes."""
    listed = (CI / "js-exempt.txt").read_text(encoding="utf-8")
    assert (
        hashlib.sha256(listed.encode()).hexdigest()
        == "fa9ce335ef7230d3047fe321855a5411d11831fd85af30dde482636d9f74b8a0"
    )


def test_the_linters_pins_name_no_host() -> None:
    for name in ("package.json", "package-lock.json", ".npmrc"):
        assert "//" not in re.sub(r"sha512-\S+", "", (CI / name).read_text(encoding="utf-8")), name


@pytest.fixture
def static(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    copy = shutil.copytree(STATIC, tmp_path / "static")
    monkeypatch.setattr("api.web.STATIC", copy)
    return copy


@pytest.fixture
def client(static: Path) -> TestClient:
    app = FastAPI()
    serve_page(app)
    app.get("/api/v1/events")(lambda: StreamingResponse(iter(["data: 1\n\n" * 500])))
    app.get("/api/v1/vocabulary")(lambda: ["word"] * 500)
    return TestClient(app)


def release_folder(client: TestClient) -> str:
    (folder,) = set(re.findall(r'"(/static/[^/"]+)/', client.get("/").text))
    return folder


@pytest.mark.parametrize(
    ("accepted", "encoding"),
    [("gzip, br", "gzip"), ("gzip;q=0.5", "gzip"), ("identity", None), ("gzip;q=0, br", None)],
)
def test_a_file_is_compressed_for_those_who_ask(
    client: TestClient, accepted: str, encoding: str | None
) -> None:
    answer = client.get(f"{release_folder(client)}/app.js", headers={"Accept-Encoding": accepted})
    assert answer.headers.get("Content-Encoding") == encoding
    assert answer.headers["Vary"] == "Accept-Encoding"
    assert answer.content == (STATIC / "app.js").read_bytes()


def test_the_vocabulary_is_compressed_and_the_event_stream_is_not(client: TestClient) -> None:
    assert client.get("/api/v1/vocabulary").headers["Content-Encoding"] == "gzip"
    assert "Content-Encoding" not in client.get("/api/v1/events").headers


def test_an_address_that_may_be_cached_never_gives_another_releases_file(
    client: TestClient, static: Path
) -> None:
    old, unchanged = release_folder(client), {"If-None-Match": client.get("/").headers["ETag"]}
    before = client.get(f"{old}/pages/sync.js")
    assert "immutable" in before.headers["Cache-Control"]
    assert client.get("/").headers["Cache-Control"] == "no-cache"
    assert client.get("/", headers=unchanged).status_code == 304

    (static / "pages/sync.js").write_text("export default 2;", encoding="utf-8")
    assert client.get(f"{old}/pages/sync.js").content == before.content
    assert client.get("/", headers=unchanged).status_code == 200
    assert client.get(f"{release_folder(client)}/pages/sync.js").text == "export default 2;"
    assert client.get(f"{old}/pages/sync.js").status_code == 410
    assert client.get(f"{old}-1/pages/sync.js").status_code == 410


def test_a_page_of_the_first_release_that_is_still_open_gets_no_newer_module(client: TestClient) -> None:
    importer = {"Referer": "http://127.0.0.1:8702/static/core/ui.js"}
    assert client.get("/static/pages/sync.js", headers=importer).status_code == 410
    assert client.get("/static/pages/sync.js").status_code == 200


def test_nothing_outside_the_pages_folder_is_served(client: TestClient, static: Path) -> None:
    (static.parent / "secret.js").write_text("secret", encoding="utf-8")
    for folder in ("/static", release_folder(client)):
        for path in ("%2e%2e/secret.js", "core", "none.js"):
            assert client.get(f"{folder}/{path}").status_code == 404
