"""The manual is true: its commands run, its examples load, and what it points to exists."""

import ast
import json
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import tomllib
from functools import cache
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from acquisition.base.clock import SystemClock
from acquisition.base.inputs import parse
from acquisition.instruments.station_config import StationConfig, load_profiles, load_station_config
from acquisition.kinds.load import load_job_file
from acquisition.kinds.ship_tank_geometric.survey_layout import JobSurveyLayout
from acquisition.station import Station
from api.cli.main import build_app
from tests.acquisition.certificates.signing import LABORATORY, certificate_state, fill_in, sign
from tests.bench_station import Bench
from tests.system.service import COMMAND, Service

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text(encoding="utf-8")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.S | re.M)
BOOTSTRAP = ["python", "deploy/run.py"]
BOOTSTRAP_ONLY = {"test", "lint", "install-scan", "bundle"}
# A command with one of these words is not run: its arguments are only checked.
NOT_RUN = {
    "demo": "tests/system/test_demo.py plays it",
    "probe": "needs an instrument",
    "read": "needs an instrument",
    "enrol": "needs an office on another machine",
    "sync": "needs an office on another machine",
    "--lan": "would listen beyond loopback",
    "--host": "would listen beyond loopback",
}
EXAMPLE_STATION_ID = "3f9c0a5e71d2b648"
# Of the tank that geometric-job-files.md describes and leaves to the reader to measure.
BOX_SECTIONS = "section,x_mm,y_mm,z_mm,corner\n" + "".join(
    f"{number},{number * 8000},{y_mm},{z_mm},{corner}\n"
    for number in range(4)
    for y_mm, z_mm, corner in [(0, 0, 1), (2500, 0, 0), (5000, 0, 1), (5000, 11500, 1), (0, 11500, 1)]
)
app = cache(build_app)


def blocks(page, *languages):
    return [text for language, text in FENCED.findall(PAGES[page]) if language in languages]


def commands(page):
    """The words of each tankside and curl command, without redirections and pipes."""
    for block in blocks(page, "sh", "console"):
        pending = ""
        for line in block.replace("\\\n", " ").splitlines(keepends=True):
            pending += line.removeprefix("$ ")
            if not pending.startswith(("tankside ", "curl ", " ".join(BOOTSTRAP))):
                pending = ""
                continue
            try:
                words = shlex.split(pending, comments=True)
            except ValueError:  # A quoted argument goes on in the next line.
                continue
            pending = ""
            words = words[: min([words.index(end) for end in (">", "|", "&") if end in words], default=None)]
            yield ["tankside", *words[2:]] if words[:2] == BOOTSTRAP else words
        assert not pending, f"{page} leaves a quote open"


def why_not_run(words):
    if words[0] == "curl":
        return None
    if words[1] in BOOTSTRAP_ONLY:
        return "installs packages"
    if any(re.match(r"/|~|[A-Z]:", word) for word in words) and words[1] not in NOT_RUN:
        return "names a path outside the test's folder"
    return next((NOT_RUN[word] for word in words if word in NOT_RUN), None)


RUN = {page: run for page in PAGES if (run := [words for words in commands(page) if not why_not_run(words)])}
CHECKED = {
    f"{' '.join(words)} ({why_not_run(words)})": words
    for page in PAGES
    for words in commands(page)
    if why_not_run(words)
}


def write_examples(page, folder):
    """Saves the page's job file, and the tables that it names."""
    (folder / "sections.csv").write_text(BOX_SECTIONS, encoding="utf-8")
    jobs = [text for text in blocks(page, "toml") if not text.startswith("[[confirmations]]")]
    for job, table in zip(jobs, [*blocks(page, "csv"), None], strict=False):
        (folder / "job.toml").write_text(job, encoding="utf-8")
        if table:
            (folder / re.search(r'"(\S+\.csv)"', job)[1]).write_text(table, encoding="utf-8")


def first_job(bench):
    """The job of getting-started.md, with the values in its table."""
    table = re.search(r"\| Step \| Example, mm \|\n.*?\n\n", PAGES["docs/getting-started.md"], re.S)[0]
    *lengths_mm, shell_mm, head_mm = map(int, re.findall(r"\d+", table))
    bench.register("tape", "tape", mpe=0.5, corrections=[(0, 0), (30000, 0)])
    bench.register("gauge", "thickness-gauge", (0, 30), mpe=0.1)
    car = {"car_type": "HG60/2.2-3", "design_pressure_mpa": 2.2, "load_kg": 26000, "product": "mixed-lpg"}
    roles = {"tape": "tape", "thickness_gauge": "gauge"}
    job = bench.open_job("rail-car", settings=car | {"method": "outside"}, instruments=roles)
    job.tick("conditions")
    job.tick("fittings")
    for value_mm in [*lengths_mm, *[shell_mm] * 4, *[head_mm] * 4]:
        job.enter(job.next_key, distance_mm=value_mm)
    job.enter("table_number", volume_table_number="A-17")
    return job


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    with Bench(tmp_path_factory.mktemp("first-job") / "data") as bench:
        job = first_job(bench)
        bench.post("/laboratory", **LABORATORY)
        fill_in(job)
        sign(job)
        return job.view, certificate_state(job)["next"], bench.client.get(f"{job.path}/export").content


def test_the_first_job_is_ready_to_issue(signed):
    view, waiting_for, _ = signed
    assert view["passed"], view["findings"]
    assert {finding["severity"] for finding in view["findings"]} <= {"info"}, view["findings"]
    assert waiting_for == "issue"


@pytest.mark.parametrize("page", ["docs/getting-started.md", "docs/getting-started.zh.md"])
def test_getting_started_uses_the_pages_own_labels(page):
    sources = [*(ROOT / "api/web/static").rglob("*.js"), *(ROOT / "acquisition").rglob("*.py")]
    text = "".join(source.read_text(encoding="utf-8") for source in sources)
    labels = re.findall(r"\*\*(.+?)\*\*", PAGES[page])
    assert labels
    assert [label for label in labels if f'"{label}"' not in text] == []


def run_until_ready(arguments):
    """For the commands that serve until they are stopped."""
    with subprocess.Popen(
        [*COMMAND, *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    ) as process:
        try:
            assert any("until Ctrl+C" in line for line in process.stderr), arguments
        finally:
            process.kill()


def run_curl(words, service):
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    address = re.compile(r"^(http://)?(localhost|127\.0\.0\.1):8702(?=/)")
    assert sum(bool(address.match(word)) for word in words) == 1, f"{words} must call the local service"
    words = [address.sub(service.url, word) for word in words]
    done = subprocess.run([*words, "--fail", "--noproxy", "*", "--max-time", "60"], capture_output=True)
    assert done.returncode == 0, (words, done.stderr)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("curl") / "data") as service:
        yield service


@pytest.fixture(scope="module")
def already_served():
    return set()


@pytest.mark.parametrize("page", RUN)
def test_a_pages_commands_run_in_order(page, tmp_path, monkeypatch, request, already_served):
    monkeypatch.chdir(tmp_path)
    write_examples(page, tmp_path)
    real_words = {}
    for name in {"DIR", "van"} & {word for words in RUN[page] for word in words}:
        with Station(tmp_path / name, StationConfig(), SystemClock()) as station:
            real_words[EXAMPLE_STATION_ID] = station.log.station_id
    for words in RUN[page]:
        arguments = [real_words.get(word, word) for word in words[1:]]
        if "job.zip" in arguments:
            Path("job.zip").write_bytes(request.getfixturevalue("signed")[-1])
        if words[0] == "curl":
            run_curl(words, request.getfixturevalue("service"))
        elif arguments[0] in ("serve", "sim"):
            if tuple(arguments) not in already_served:
                run_until_ready([*arguments, "--port", "0"] if arguments[0] == "serve" else arguments)
                already_served.add(tuple(arguments))
        else:
            result = CliRunner().invoke(app(), arguments, input="a long enough password\n")
            assert result.exit_code == 0, (words, result.output, result.exception)


@pytest.mark.parametrize("words", CHECKED.values(), ids=CHECKED)
def test_a_command_that_cannot_run_here_has_valid_arguments(words):
    name, *arguments = words[1:]
    if name in BOOTSTRAP_ONLY:
        assert f'"{name}"' in (ROOT / "deploy/run.py").read_text(encoding="utf-8")
    else:
        get_command(app()).commands[name].make_context(name, arguments)


def test_commands_in_the_text_name_real_options():
    known = get_command(app()).commands
    signed_words = {"head", "request", "bundle"}  # Texts that sync signs also begin with "tankside".
    for page, text in PAGES.items():
        for name, rest in re.findall(r"`tankside ([a-z]+)([^`]*)`", text):
            if name not in signed_words:
                options = {flag for each in known[name].params for flag in each.opts + each.secondary_opts}
                assert set(re.findall(r"--[a-z-]+", rest)) <= options | {"--help"}, (page, name)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml", "json")])
def test_examples_load(page, tmp_path):
    for text in blocks(page, "json"):
        json.loads(text)
    for text in blocks(page, "toml"):
        fields, path = tomllib.loads(text), tmp_path / "example.toml"
        path.write_text(text, encoding="utf-8")
        if "kind" in fields:
            write_examples(page, tmp_path)
            assert load_job_file(path).kind == fields["kind"]
        elif "confirmations" in fields:
            write_examples(page, tmp_path)
            path.write_text((tmp_path / "job.toml").read_text(encoding="utf-8") + text, encoding="utf-8")
            assert len(load_job_file(path).confirmations) == len(fields["confirmations"])
        elif "instrument" in fields:
            assert load_station_config(path).instruments
        elif "survey_layout" in fields:
            assert parse(JobSurveyLayout, fields["survey_layout"]).axes
        else:
            assert "example" in load_profiles(tmp_path)


def links(page):
    """Each relative link, as a path from the root and an anchor."""
    prose = FENCED.sub("", PAGES[page])
    for target in re.findall(r'(?:\]\(|src=")([^)"\s]+)', prose):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            place = os.path.normpath(Path(page).parent / path) if path else page
            yield Path(place).as_posix(), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", FENCED.sub("", PAGES[page]), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_and_anchors_resolve():
    broken = [
        (page, path, anchor)
        for page in PAGES
        for path, anchor in links(page)
        if not (ROOT / path).exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_every_page_is_reachable_from_the_readme():
    reached = ["README.md"]
    for page in reached:
        reached += {path for path, _ in links(page) if path in PAGES and path not in reached}
    assert set(reached) == set(PAGES)


@cache
def names_of_tests(path):
    file = ROOT / (path if path.startswith("tests/") else f"tests/calc/{path}")
    return {getattr(node, "name", None) for node in ast.parse(file.read_text(encoding="utf-8")).body}


def test_each_clause_names_a_function_and_a_test_that_exist():
    rows = re.findall(r"^\| (?!Clause).* \| (.*) \| (.*) \|$", PAGES["docs/methods.md"], re.M)
    assert len(rows) == PAGES["docs/methods.md"].count("\n| ") - 3
    for functions, tests in rows:
        for function in functions.split(", "):
            assert pkgutil.resolve_name(f"calc.{function.strip('`')}")
        for test in tests.split(", "):
            path, name = test.strip("`").split("::")
            assert name in names_of_tests(path), test
