"""The package as others get it: installed outside the checkout, borrowing only its dependencies."""

import io
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import httpx
import pytest
from pypdf import PdfReader

pytestmark = pytest.mark.slow


ROOT = Path(__file__).parents[2]
PACKAGES = ["acquisition", "api", "calc", "firmware_bridge", "hil_sim"]
OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]


def built_wheel(folder):
    subprocess.run([sys.executable, "-m", "pip", "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("tankside-*.whl"))


def git_url(folder):
    """A repository of the tree as it stands, committed or not."""
    subprocess.run(["git", "init", "--quiet", repository := folder / "repository"], check=True)
    git = ["git", f"--git-dir={repository / '.git'}", f"--work-tree={ROOT}"]
    git += ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    subprocess.run([*git, "add", "."], cwd=ROOT, check=True)
    subprocess.run([*git, "commit", "--quiet", "--message=tree"], cwd=ROOT, check=True)
    return f"git+{repository.as_uri()}"


def files_in(folder):
    found = (path for package in PACKAGES for path in (folder / package).rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if "__pycache__" not in path.parts}


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_the_installed_demo_has_its_page_profiles_and_documents(tmp_path, source):
    venv.create(home := tmp_path / "venv", symlinks=sys.platform != "win32")
    paths = sysconfig.get_paths("venv", vars={"base": home, "platbase": home})
    scripts, site_packages = Path(paths["scripts"]), Path(paths["purelib"])
    # The .pth files of a folder added this way are not read, so the checkout stays out of sight.
    (site_packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    python = [scripts / "python", "-I"]
    assert subprocess.run([*python, "-c", "import api"], capture_output=True).returncode == 1
    options = [*OFFLINE, "--no-compile", "--ignore-installed"]
    subprocess.run([*python, "-m", "pip", "install", *options, source(tmp_path)], check=True)
    assert files_in(site_packages) == files_in(ROOT)

    command = [*python, scripts / "tankside", "demo", "--job=rail-car", "--speed=2000", "--no-browser"]
    command += ["--port=0", "--data=data"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, encoding="utf-8") as demo:
        try:
            told = ""
            while "have played" not in told:
                line = demo.stderr.readline()
                assert line, told
                told += line
            url = re.search(r"http://[\d.:]+", told)[0]
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
                check_service(lambda path: client.get(path).raise_for_status())
        finally:
            demo.kill()
            print(demo.stderr.read())


def check_service(get):
    assets = re.findall(r'(?:src|href)="([^"]+\.(?:js|css))"', get("/").text)
    assert assets
    assert all(get(asset).content for asset in assets)
    profiles = {path.stem for path in (ROOT / "firmware_bridge/profiles").glob("*.toml")}
    assert profiles < {driver["name"] for driver in get("/api/v1/drivers").json()["items"]}
    (job,) = get("/api/v1/jobs").json()["items"]
    certificate = PdfReader(io.BytesIO(get(f"/api/v1/jobs/{job['id']}/drafts/certificate.pdf").content))
    assert "证书" in "".join(certificate.pages[0].extract_text().split())
