"""Live surveys by rangefinder and from a mesh, against boxes worked by hand."""

import math

import pytest

from acquisition.job_files.model import report
from tests.acquisition.kinds.ship_tank_geometric.survey import (
    BOX_L,
    OUTLINE,
    SECTION_X_MM,
    begin_tank,
    exported,
    finish_tank,
    open_survey,
)
from tests.job_views import capacity_l


def begin(bench, method="closed-sections", **options):
    job = begin_tank(bench, method, **options)
    for axis, value_mm in zip("xyz", (3000, 1000, 0), strict=True):
        job.twice(f"tank.1.dipping.{axis}", value_mm)
    return job


def point(job, section, number, y_mm, z_mm):
    key = f"tank.1.section.{section}.point.{number}"
    job.twice(f"{key}.y", y_mm)
    job.twice(f"{key}.z", z_mm)


def section(job, number, spacings_mm=(), outline=OUTLINE, heights_mm=(), from_section=None):
    key = f"tank.1.section.{number}"
    job.enter(f"{key}.begin", **({"from_section": from_section or number - 1} if spacings_mm else {}))
    for count, spacing_mm in enumerate(spacings_mm, start=1):
        job.twice(f"{key}.spacing.{count}", spacing_mm)
    if spacings_mm:
        job.enter(f"{key}.spacing.done")
    for name, height_mm in zip(("centre_height", "side_height"), heights_mm, strict=False):
        job.twice(f"{key}.{name}", height_mm)
    for count, (y_mm, z_mm) in enumerate(outline, start=1):
        point(job, number, count, y_mm, z_mm)
    job.enter(f"{key}.point.done")


def test_acclimatisation_is_two_minutes_a_degree_less_the_time_on_site(bench):
    job = open_survey(bench, minutes_on_site=10)
    assert job.view["next_step"]["wait_s"] == (2 * 20 - 10) * 60
    bench.clock.advance(29 * 60)
    job.enter("acclimatised")
    assert job.finding("wait-too-short")["clause"] == "JJG 702 7.3.5 a)"


@pytest.mark.slow
def test_a_port_tank_in_form_2_is_reduced_to_20_c_and_exports_alike(bench, tmp_path):
    job = begin(bench, "open-sections", side="port", steel_c=35)
    run = [(0, 0), (2000, 0), (4000, 0), (4000, 1500), (4000, 2800)]
    for number, _ in enumerate(SECTION_X_MM, start=1):
        section(job, number, (1999, 2000, 2001) if number > 1 else (), run, (3000, 2800))
    job.enter("tank.1.section.done")
    job.enter("tank.1.deadwood.1", name="coil", effect="displaces", volume_l=100, from_z_mm=0, to_z_mm=400)
    finish_tank(job)
    bench.restart()
    assert (job.view["status"], job.view["passed"]) == ("complete", True), job.view["findings"]
    assert capacity_l(job) == pytest.approx((6 * 4 * 2.9 * 1000 - 100) / (1 + 36e-6 * 15), abs=0.1)
    file = exported(job, tmp_path / "export")
    assert report(file)["max_capacity_l"] == capacity_l(job)
    # The tube is 1 m from the centreline and the centroid 2 m, to port: listing to port buries the centroid.
    gain_l = file.volume_at(1500, 0, -2).volume_l - file.volume_at(1500, 0, 0).volume_l
    assert gain_l == pytest.approx(24_000 * math.tan(math.radians(2)), rel=1e-3)


@pytest.mark.slow
def test_capacity_follows_each_point_and_the_checks_come_in_the_tank(bench):
    job = begin(bench)
    section(job, 1)
    section(job, 2, (6000, 6000))
    assert capacity_l(job) == pytest.approx(BOX_L)
    assert {"too-few-spacings", "too-few-sections"} <= job.codes("error")
    job.twice("tank.1.section.2.spacing.3", 6000)
    assert "too-few-spacings" not in job.codes()
    # A ridge 600 mm high on one deck only: a pyramid-like wedge, half of 1.2 m² along 6 m.
    point(job, 2, 6, 2000, 3600)
    job.enter("tank.1.section.2.corner.1", point=6)
    (_, live) = job.view["live"]["tanks"][0]["sections"]
    assert [each["number"] for each in live["points"]] == [1, 2, 3, 4, 6, 5]
    assert job.view["results"][0]["gross_capacity_l"] == pytest.approx(BOX_L + 3600, rel=2e-3)
    for step in bench.get(f"{job.path}/steps")["items"]:
        if step["key"].startswith("tank.1.section.2.point.6"):
            for seq in step["seqs"]:
                bench.void(seq)
    assert capacity_l(job) == pytest.approx(BOX_L)


@pytest.mark.slow
def test_a_section_added_between_two_others_takes_its_place(bench):
    job = begin(bench)
    section(job, 1)
    section(job, 2, (4000,) * 3)
    section(job, 3, (6000,) * 3, from_section=1)
    job.enter("tank.1.section.done")
    section(job, 4, (2000,) * 3, from_section=1)
    finish_tank(job)
    assert job.view["passed"], job.view["findings"]
    assert capacity_l(job) == pytest.approx(BOX_L)


def test_a_failed_pair_gives_no_point(bench):
    job = begin(bench)
    job.enter("tank.1.section.1.begin")
    job.enter("tank.1.section.1.point.1.y", value_mm=1000)
    job.enter("tank.1.section.1.point.1.y", value_mm=1001.1)
    assert (job.next_key, job.view["next_step"]["repeat"]["status"]) == (
        "tank.1.section.1.point.1.y",
        "remeasure",
    )


def box_obj(height_m=3):
    corners = "".join(f"v {x} {y} {z}\n" for x in (0, 6) for y in (0, 4) for z in (0, height_m))
    return corners + "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"


def test_a_mesh_is_refused_while_open_and_then_gives_its_volume(bench, tmp_path):
    job = begin_tank(bench, "mesh")
    job.enter("tank.1.dipping_point", x_mm=3000, y_mm=1000, z_mm=0)

    def offer(text):
        stored = bench.client.post("/files", params={"name": "box.obj"}, content=text).json()
        body = {"sha256": stored["sha256"], "name": "box.obj", "unit": "m", "axes": "hull"}
        return bench.client.post(f"{job.path}/steps/tank.1.mesh", json=body)

    assert offer(box_obj().removesuffix("f 2 6 8 4\n")).status_code == 422
    assert offer(box_obj()).status_code == 200
    job.enter("tank.1.deadwood.done")
    job.enter("tank.1.pipeline.done")
    job.enter("tank.1.upper_point", x_mm=3237, y_mm=1000)
    assert capacity_l(job) == pytest.approx(BOX_L)
    assert "gauge-leans" in job.codes("error")
    assert report(exported(job, tmp_path / "export"))["max_capacity_l"] == pytest.approx(BOX_L)
