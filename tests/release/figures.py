"""What a data folder answers, and how a later answer is compared with a release's."""

import hashlib
import json
import math
import zipfile
from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/data.zip"))
_LASTING = ("kind", "name", "opened", "simulated", "details", "status", "passed", "results", "findings")
# Wording may improve. A finding is held by its code, severity and clause.
_WORDING = {"message", "message_zh"}


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def unpack_data(release, folder):
    with zipfile.ZipFile(release / "data.zip") as archive:
        archive.extractall(folder)
    return folder


def job_figures(get, job_id):
    view, papers = get(f"/jobs/{job_id}"), get(f"/jobs/{job_id}/paperwork")
    steps = get(f"/jobs/{job_id}/steps")["items"]
    return {key: view[key] for key in _LASTING} | {
        "steps": {step["key"]: step["seqs"] for step in steps if step["state"] == "done"},
        "papers": {key: papers[key] for key in ("evidence_sha256", "signatures", "issues")},
    }


def station_figures(bench):
    def tank_figures(path):
        table = bench.client.get(f"{path}/table", params={"step_mm": 250}).text
        gaugings = bench.get(f"{path}/gaugings")["items"]
        return {"figures": bench.get(path)["figures"], "table": table.splitlines(), "gaugings": gaugings}

    jobs = {job["id"]: job_figures(bench.get, job["id"]) for job in bench.get("/jobs")["items"]}
    issues = [issue for job in jobs.values() for issue in job["papers"]["issues"]]
    return {
        "jobs": jobs,
        "tanks": {tank["id"]: tank_figures(f"/tanks/{tank['id']}") for tank in bench.get("/tanks")["items"]},
        "readings": bench.get("/readings", limit=20)["items"],
        "laboratory": bench.get("/laboratory")["laboratory"],
        "documents": {
            f"{issue['number']}/{name}": hashlib.sha256(
                bench.client.get(f"/files/{sha256}").content
            ).hexdigest()
            for issue in issues
            for name, sha256 in issue["files"].items()
        },
    }


def differences(then, now, place=""):
    """A later release may add keys. Numbers may differ by what another processor's rounding explains."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then.keys() - _WORDING:
            if key in now:
                yield from differences(then[key], now[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{place}/{index}")
    elif isinstance(then, float) and isinstance(now, int | float):
        if not math.isclose(then, now, rel_tol=1e-9, abs_tol=1e-9):
            yield f"{place} was {then}, is {now}"
    elif then != now:
        yield f"{place} was {then!r}, is {now!r}"
