"""Scans in job files and live jobs, against a box whose every point is known."""

import threading
from functools import cache

import numpy as np
import pytest

from acquisition.base.attachment import Attachment
from acquisition.base.inputs import parse
from acquisition.certificates.verification import verify_export
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from acquisition.scans import processing
from acquisition.scans.stored import pack
from calc.geometry.mesh import Mesh
from calc.messages import InputError
from calc.scan.shell import Shell
from tests.acquisition.kinds.ship_tank_geometric.survey import (
    BOX_L,
    OUTLINE,
    begin_tank,
    exported,
    finish_tank,
)
from tests.api.documents.reading import pages_of
from tests.bench_station import Bench
from tests.job_views import capacity_l
from tests.shared_data import shared_path
from tests.waiting import PATIENCE_S

SIZE_MM = np.array([6000, 4000, 3000])
GAUGE = {"kind": "hatch", "x_mm": 1000, "y_mm": 1000, "z_mm": 0, "reference_height_mm": 3500}


def box_mm(seed=0, count=30_000):
    random = np.random.default_rng(seed)
    points_mm = random.random((count, 3)) * SIZE_MM
    axes = random.choice(3, count, p=(1 / SIZE_MM) / (1 / SIZE_MM).sum())
    points_mm[np.arange(count), axes] = random.integers(0, 2, count) * SIZE_MM[axes]
    return points_mm + random.normal(0, 1, points_mm.shape)


def xyz(points_mm):
    """Right-handed metres."""
    return "".join(f"{x:.4f} {-y:.4f} {z:.4f}\n" for x, y, z in points_mm / 1000).encode()


def job_of(**fields):
    return parse(GeometricFile, {"unit": "m", "axes": "right-handed", "gauge": GAUGE, "steel_c": 20} | fields)


@cache
def scanned():
    job = job_of(scan=Attachment.of_bytes(xyz(box_mm()), "box.xyz")).prepared()
    return {"scan": job.scan, "scan_shell": job.scan_shell}


def codes(result):
    return {finding.code for finding in result.findings}


@pytest.mark.slow
def test_listed_deadwood_is_subtracted_once():
    frames = {"name": "frames", "effect": "displaces", "volume_l": 500, "from_z_mm": 0, "to_z_mm": 3000}
    bare, framed = job_of(**scanned()).evaluate(), job_of(**scanned(), deadwood=[frames]).evaluate()
    assert bare.max_capacity_l == pytest.approx(BOX_L, rel=5e-4)
    assert framed.max_capacity_l == pytest.approx(bare.max_capacity_l - 500)
    assert codes(bare) - codes(framed) == {"scan-without-deadwood"}
    assert (bare.scan.point_count, round(bare.scan.surface_m2)) == (30_000, 108)


@pytest.mark.slow
def test_sections_and_heights_are_checks_that_change_no_capacity():
    sections = [
        {"section": name, "x_mm": x, "y_mm": y * stretch, "z_mm": z}
        for name, x, stretch in (("true", 0, 1), ("wide", 3000, 1.01))
        for y, z in OUTLINE
    ]
    result = job_of(**scanned(), sections=sections, gauge=GAUGE | {"inner_height_mm": 3020}).evaluate()
    checks = {check.name: check for check in result.scan_checks}
    assert checks["Section true"].largest_mm == pytest.approx(0, abs=2)
    assert checks["Section wide"].largest_mm == pytest.approx(40, abs=2)
    assert checks["Inner height h0"].difference_mm == pytest.approx(20, abs=1)
    assert [each.code for each in result.findings if "against-scan" in each.code] == [
        "inner-height-against-scan",
        "section-against-scan",
    ]
    assert result.max_capacity_l == job_of(**scanned()).evaluate().max_capacity_l


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"axes": "hull"}, "scan_shell"),
        ({"scan_shell": Attachment.of_bytes(b"other", "shell.npz")}, "scan_shell"),
        ({"unit": None}, "unit"),
        ({"scan_3": Attachment.of_bytes(b"1 2 3", "3.xyz")}, "scan_2"),
        ({"scan_axes": {"by": "plating", "forward": "+x"}}, "scan_axes.datum"),
        ({"scan_marks": [{"set_up": 2, "mark": "A", "x": 0, "y": 0, "z": 0}]}, "scan_marks[0].set_up"),
    ],
)
def test_inputs_that_do_not_fit_are_refused(change, field):
    with pytest.raises(InputError) as refusal:
        job_of(**scanned() | change).evaluate()
    assert refusal.value.field == field


@pytest.mark.slow
def test_reprocessing_exposes_a_shell_that_was_moved():
    stored = job_of(**scanned())._stored
    mesh, own = stored.shell.mesh, stored.shell
    raised = Mesh(mesh.vertices_mm + np.array([0, 0, 5]), mesh.triangles)
    moved = Shell(raised, own.seen, own.bridged_mm, own.residuals_mm, own.noise_mm, own.cell_mm)
    job = job_of(**scanned() | {"scan_shell": Attachment.of_bytes(pack(moved, stored.notes), "shell.npz")})
    assert [each.en.partition(":")[0] for each in job.reworked_differences()] == ["centroid_z_mm"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "scan_axes",
    [
        {"by": "plating", "forward": "+y", "datum": "port"},
        {
            "by": "points",
            "origin": (0, 0, 0),
            "ahead": (0, 6, 0),
            "third": (4, 0, 0),
            "third_is": "starboard",
        },
    ],
)
def test_two_set_ups_are_joined_on_marks_and_brought_to_hull_axes(scan_axes):
    first = lambda mm: mm[:, [1, 0, 2]] * [1, -1, 1]  # noqa: E731
    second = lambda mm: mm * [-1, -1, 1] + [700, 300, -1500]  # noqa: E731
    marks_mm = np.array([(0, 500, 900), (3000, 0, 2000), (6000, 3000, 400), (2000, 4000, 2500)])
    job = job_of(
        scan=Attachment.of_bytes(xyz(first(box_mm(1, 10_000) / 2)), "1.xyz"),
        scan_2=Attachment.of_bytes(xyz(second(box_mm(2, 10_000) / 2)), "2.xyz"),
        scan_marks=[
            {"set_up": number, "mark": name, "x": x, "y": -y, "z": z}
            for number, seen in ((1, first), (2, second))
            for name, (x, y, z) in zip("ABCD", seen(marks_mm / 2) / 1000, strict=True)
        ],
        scan_axes=scan_axes,
    )
    corners_mm = job.shell().mesh.vertices_mm
    assert [*corners_mm.min(axis=0), *corners_mm.max(axis=0)] == pytest.approx([0, 0, 0, *SIZE_MM / 2], abs=5)
    assert job.evaluate().scan_joins[1].rms_after_mm < 2


@pytest.mark.slow
def test_the_samples():
    cube, room = (
        Attachment.of_path(shared_path(f"samples/tanks/{name}"))
        for name in ("ColouredCubeFloat.e57", "room_scan1.ply")
    )
    gauge = GAUGE | {"x_mm": 0, "y_mm": 0, "z_mm": -500}
    assert job_of(scan=cube, gauge=gauge).evaluate().max_capacity_l == pytest.approx(1000, rel=1e-3)
    with pytest.raises(InputError, match=r"open at the \w"):
        job_of(scan=room).evaluate()


def scanned_tank(bench, count=30_000):
    bench.register("scanner", "scanner", (600, 50_000), mpe=2)
    job = begin_tank(bench, "scan")
    job.enter("tank.1.dipping_point", x_mm=1000, y_mm=1000, z_mm=0)
    add_scan(job, 1, box_mm(count=count))
    job.enter("tank.1.scan.done")
    job.enter("tank.1.scan_frame", unit="m", axes="right-handed", by="given")
    assert processed(job)["state"] == "done"
    finish_tank(job)
    return job


def check_section(job, number, x_mm, points_mm):
    job.twice(f"tank.1.section.{number}.x", x_mm)
    for count, (y_mm, z_mm) in enumerate(points_mm, start=1):
        job.twice(f"tank.1.section.{number}.point.{count}.y", y_mm)
        job.twice(f"tank.1.section.{number}.point.{count}.z", z_mm)
    job.enter(f"tank.1.section.{number}.point.done")


@pytest.mark.slow
def test_sections_measured_in_a_live_scan_check_it_and_change_no_capacity(bench, tmp_path):
    job = scanned_tank(bench)
    assert job.view["status"] == "complete"
    scanned_l = capacity_l(job)
    check_section(job, 1, 2000, [(4000, 1500), (2000, 3000)])
    assert "section-against-scan" not in job.codes()
    check_section(job, 2, 4000, [(4040, 1500)])
    (result,) = job.view["results"]
    largest_mm = {check["name"]: check["largest_mm"] for check in result["scan_checks"]}
    assert (largest_mm["Section 1"], largest_mm["Section 2"]) == pytest.approx((0, 40), abs=2)
    assert "Section 2" in job.finding("section-against-scan")["message"]
    assert (job.view["status"], capacity_l(job)) == ("complete", scanned_l)
    assert len(exported(job, tmp_path / "out").sections) == 3
    record = bench.client.get(f"{job.path}/drafts/record.pdf", params={"language": "en"})
    assert "4040" in " ".join(pages_of(record.raise_for_status().content))


def add_scan(job, number, points_mm):
    stored = job.bench.client.post("/files?name=scan.xyz", content=xyz(points_mm)).json()
    job.enter(f"tank.1.scan.{number}.file", sha256=stored["sha256"], name="scan.xyz")


def processed(job):
    path = f"{job.path}/steps/{job.next_key}/processing"
    job.bench.post(path)
    for thread in threading.enumerate():
        if thread.name == "scan":
            thread.join(PATIENCE_S)
    return job.bench.get(path)


@pytest.mark.slow
def test_a_live_scan_is_cancelled_refused_completed_and_verified(tmp_path, monkeypatch):
    with Bench(tmp_path / "data") as bench:
        bench.register("scanner", "scanner", (1700, 50_000), mpe=3)
        job = begin_tank(bench, "scan")
        job.enter("tank.1.dipping_point", x_mm=1000, y_mm=1000, z_mm=0)
        first_mm = box_mm()
        add_scan(job, 1, first_mm[first_mm[:, 0] < 5000])
        job.enter("tank.1.scan.done")
        job.enter("tank.1.scan_frame", unit="m", axes="right-handed", by="given")
        step = job.next_key
        path = f"{job.path}/steps/{step}/processing"
        assert bench.post(path)["state"] == "running"
        assert bench.post(f"{path}/cancel")["state"] == "cancelled"
        refusal = processed(job)
        assert (refusal["state"], job.next_key) == ("refused", step)
        assert "forward" in refusal["message"]

        add_scan(job, 2, box_mm(1))
        assert job.next_key != step
        assert processed(job)["state"] == "done"
        finish_tank(job)
        with monkeypatch.context() as patch:
            patch.delattr(processing, "process")
            bench.restart()
            assert capacity_l(job) == pytest.approx(BOX_L, rel=5e-4)
            assert exported(job, tmp_path / "out").evaluate().max_capacity_l == capacity_l(job)
        assert job.codes("error") == {
            "instrument-too-coarse",
            "equipment-too-coarse",
            "uncertainty-too-large",
        }
        (export := tmp_path / "job.zip").write_bytes(bench.client.get(f"{job.path}/export").content)
    assert verify_export(export).differences == []
