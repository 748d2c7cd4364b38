import csv
import json
import tomllib
from collections import Counter

import numpy as np
import pytest

from calc.messages import InputError
from calc.ship_tank.gauge import Gauge
from calc.ship_tank.gauged_tank import GaugedTank
from calc.ship_tank.sections import Point, Section, advise, close_open_section, loft
from tests.calc.ship_tank.sections import shapes
from tests.calc.ship_tank.sections.shapes import STATIONS_MM, box, section
from tests.shared_data import shared_path


def volume_l(sections):
    """The same volume however the survey is written down, from a mesh that is closed."""
    mesh = loft(sections).mesh
    sides = Counter((t[k], t[k - 1]) for t in mesh.triangles.tolist() for k in range(3))
    assert all(sides[b, a] == n == 1 for (a, b), n in sides.items())
    assert loft(shapes.shuffled(sections, np.random.default_rng(1))).mesh.volume_l == pytest.approx(
        mesh.volume_l, rel=2e-5
    )
    return mesh.volume_l


def thinned(sections):
    """Drops a point that is no corner from every other section."""
    drops = {s.name: [p for p in s.points if not p.corner][-1] for s in sections[1::2]}
    return [Section(s.name, tuple(p for p in s.points if p is not drops.get(s.name))) for s in sections]


@pytest.mark.parametrize("case", ["wing", "bow", "box-tube"])
@pytest.mark.parametrize("blank", [False, True])
@pytest.mark.parametrize("thin", [False, True])
def test_worked_cases(case, blank, thin):
    points = {}
    for row in csv.DictReader(shared_path(f"cases/{case}.csv").read_text().splitlines()):
        xyz = (float(row[f"{axis}_mm"]) for axis in "xyz")
        points.setdefault(row["section"], []).append(Point(*xyz, row["corner"] == "1"))
    sections = [Section(name, tuple(run)) for name, run in points.items()]
    sections = thinned(sections) if thin else sections
    sections = shapes.shuffled(shapes.unmarked(sections) if blank else sections, np.random.default_rng(3))
    gauge = Gauge(**tomllib.loads(shared_path(f"cases/{case}.toml").read_text())["gauge"])
    tank = GaugedTank(loft(sections).mesh, gauge, length_between_draft_marks_m=120)
    for row in json.loads(shared_path("cases/expected.json").read_text())[case]["table"]:
        found_l = tank.volume_l(row["sounding_mm"], row["trim_by_stern_m"], row["list_deg"])
        assert found_l == pytest.approx(row["volume_l"], rel=1e-3, abs=10)
    assert advise(sections).suspects == []


def test_round_tank_at_every_level_without_facet_bias():
    mesh = loft(shapes.survey(lambda s: shapes.ellipse(2000, 2000, 48))).mesh
    tank = GaugedTank(mesh, Gauge("tube", 1000, 0, 0, 4000))
    for level_m in (0.5, 1, 2, 3.3, 4):
        area_m2 = 4 * np.arccos(1 - level_m / 2) - (2 - level_m) * np.sqrt(level_m * (4 - level_m))
        assert tank.volume_l(level_m * 1000) == pytest.approx(area_m2 * 20000, rel=3e-5)


def test_smooth_tanks_are_within_a_tenth_percent_and_their_uncertainty():
    rng = np.random.default_rng(7)
    errors, expanded = [], []
    for _ in range(40):
        shape = shapes.random_shape(rng)
        found, true_l = (
            loft(shapes.shuffled(shapes.unmarked(shapes.survey(shape)), rng)),
            shapes.true_volume_l(shape),
        )
        errors.append(abs(found.mesh.volume_l / true_l - 1))
        expanded.append(2 * found.interpolation_u_l / true_l)
    assert max(errors) < 1e-3
    assert np.mean(np.array(errors) <= expanded) >= 0.95
    assert np.median(expanded) < 6e-4


@pytest.mark.parametrize(
    ("outline", "area_m2"),
    [
        ([(0, 0), (6, 0), (8, 2), (8, 8), (6, 10), (0, 10)], 76),  # hopper and topside
        ([(2, 0), (6, 0), (8, 2), (8, 8), (6, 10), (2, 10), (0, 8), (0, 2)], 72),
        ([(0, 0), (8, 0), (8, 9), (6, 9), (6, 2), (2, 2), (2, 9), (0, 9)], 44),  # a U
        ([(0, 0), (2, 0), (4, 0), (6, 0.5), (8, 1), (8, 5), (0, 5)], 38),  # rise of floor
        (
            [
                (0, 0),
                (5, 0),
                (5, 1),
                (5.5, 1.5),
                (5.5, 2.5),
                (5, 3),
                (5, 4),
                (5.5, 4.5),
                (5.5, 5.5),
                (5, 6),
                (0, 6),
            ],
            31.5,
        ),
    ],
)
def test_polygons_need_no_marks(outline, area_m2):
    ring_mm = np.array(outline) * 1000
    sections = [section(x, ring_mm) for x in STATIONS_MM]
    assert volume_l(sections) == pytest.approx(area_m2 * 20000, rel=1e-9)
    girth_m = np.linalg.norm(ring_mm - np.roll(ring_mm, 1, axis=0), axis=1).sum() / 1000
    assert loft(sections).mesh.area_m2 == pytest.approx(2 * area_m2 + 20 * girth_m)


@pytest.mark.parametrize("apart_mm", [0, 20, 400])
def test_step(apart_mm):
    notched = [(0, 0), (4000, 0), (4000, 2000), (3000, 2000), (3000, 4000), (0, 4000)]
    sections = [section(x, box()) for x in (0, 5000, 10000)]
    sections += [section(x, notched) for x in (10000 + apart_mm, 15000, 20000)]
    assert volume_l(sections[::-1]) == pytest.approx(300000 + apart_mm, abs=0.4 * apart_mm + 1e-6)


@pytest.mark.parametrize(
    "widths_mm",
    [
        (8, 8, 8, 6, 4),
        (8, 8, 7, 6, 5),
        (8, 8, 8, 8, 5),
        (4, 6, 8, 7, 6),
        (8, 8, 5, 5),
        (8, 8, 6.5, 5, 5),
        (5, 8, 8, 5),
    ],
)
def test_knuckles_are_inferred_and_nothing_overshoots(widths_mm):
    widths_mm = np.array(widths_mm) * 1000
    sections = [section(5000 * k, box(width)) for k, width in enumerate(widths_mm)]
    assert volume_l(sections) == pytest.approx(np.trapezoid(widths_mm) * 20, rel=1e-9)
    assert loft(sections).mesh.vertices_mm[:, 1].max() == pytest.approx(8000)
    assert advise(sections).suspects == []


@pytest.mark.parametrize(("knuckle", "mean_width_m"), [(True, 5), (False, 4 + 4 / 3)])
def test_knuckle_mark_is_obeyed(knuckle, mean_width_m):
    sections = [section(0, box()), section(5000, box(6000), knuckle), section(10000, box())]
    assert volume_l(sections) == pytest.approx(mean_width_m * 40000, rel=1e-6)


@pytest.mark.parametrize(("corner", "share"), [(True, 1 / 2), (False, 2 / 3)])
def test_corner_mark_is_obeyed(corner, share):
    outline = [(0, 0), (4000, 0), (4000, 4000), (2000, 4300, corner), (0, 4000)]
    assert volume_l([section(x, outline) for x in STATIONS_MM]) == pytest.approx(
        (16 + 1.2 * share) * 20000, rel=1e-5
    )


def test_tangent_points_marked_smooth_leave_the_plates_flat():
    outline, area_mm2 = shapes.wing(9000, 1500, 10000)
    outline = [(y, z, mark and i not in (1, 7)) for i, (y, z, mark) in enumerate(outline)]
    assert volume_l([section(x, outline) for x in STATIONS_MM]) == pytest.approx(area_mm2 / 50, rel=3e-5)


@pytest.mark.parametrize(
    "legs_mm", [(0, 500, 1000, 1500, 2000), (2000, 1500, 1000, 500, 0), (2000, 1000, 0, 1000, 2000)]
)
def test_hopper_that_dies_out(legs_mm):
    outlines = [[(0, 0), (4000 - leg, 0), (4000, leg), (4000, 4000), (0, 4000)] for leg in legs_mm]
    sections = [section(x, outline) for x, outline in zip(STATIONS_MM, outlines, strict=True)]
    assert volume_l(sections) == pytest.approx((16 - 2 / 3) * 20000, rel=1e-6)


@pytest.mark.parametrize("web_mm", [0, 300])
@pytest.mark.parametrize("upright", [True, False])
def test_corrugated_end_bulkhead(web_mm, upright):
    folds = [(0, 0)]
    for k in range(1, 4):
        folds += [(1000 * k - web_mm / 2, 600 * ((k + 1) % 2)), (1000 * k + web_mm / 2, 600 * (k % 2))]
    folds.append((4000, 600))
    ring = [(x, at, 0) for at, x in folds] + [(x, at, 4000) for at, x in folds[::-1]]
    end = Section("end", tuple(Point(15000 + x, *((a, b) if upright else (b, a))) for x, a, b in ring))
    sections = [section(x, box()) for x in (0, 5000, 10000)] + [end]
    assert volume_l(sections) == pytest.approx(16 * 15300, rel=1e-5)
    tank = GaugedTank(loft(sections).mesh, Gauge("tube", 1000, 1000, 0, 4000))
    assert tank.volume_l(800) == pytest.approx(3.2 * (15300 if upright else 15000), rel=1e-5)
    assert advise(sections).suspects == []


def test_scatter_about_the_planes():
    rng = np.random.default_rng(2)
    for _ in range(10):
        shape = shapes.random_shape(rng)
        sections = shapes.noisy(shapes.unmarked(shapes.survey(shape)), rng, sd_mm=0.5, along_sd_mm=5)
        assert loft(sections).mesh.volume_l == pytest.approx(shapes.true_volume_l(shape), rel=1e-3)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("top", [[], [(9000, 6000)], [(9000, 6000), (9000, 10000)]])
def test_open_form(side, way, top):
    outline, area_mm2 = shapes.wing(9000, 1500, 10000, camber_mm=0)
    run = [(side * y, z) for y, z, *_ in outline[:8] + top][::way]
    sections = [close_open_section(section(x, run), 10250, 10000) for x in STATIONS_MM]
    assert volume_l(sections) == pytest.approx((area_mm2 + 9000 * 125) / 50, rel=3e-5)


def test_open_form_refuses_a_deck_below_its_points():
    with pytest.raises(InputError, match="side_height_mm"):
        close_open_section(section(0, [(0, 0), (4000, 0), (4000, 5000)]), 4100, 4000)


@pytest.mark.parametrize(
    ("second", "words"),
    [
        (section(0, box()), "two sections"),
        (section(5000, [(0, 0), (4000, 0), (0, 4000), (4000, 4000)]), "crosses itself"),
        (section(5000, [(0, 0), (1000, 0), (2000, 0)]), "no area"),
        (section(5000, [(0, 0), (np.nan, 0), (0, 2000)]), "not a usable number"),
        (Section("empty", ()), "no area"),
    ],
)
def test_no_solid(second, words):
    with pytest.raises(InputError, match=words):
        loft([section(0, box()), second])
