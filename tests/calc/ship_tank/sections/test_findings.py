import numpy as np
import pytest

from calc.messages import InputError
from calc.ship_tank.sections import Section, advise, loft, survey_findings
from tests.calc.ship_tank.sections import shapes
from tests.calc.ship_tank.sections.shapes import STATIONS_MM, box, section

WING = shapes.survey(lambda s: shapes.wing(9000 - 2000 * s * s, 2000, 11000))


def codes(outline, stations_mm=STATIONS_MM):
    return {(f.code, f.severity) for f in survey_findings([section(x, outline) for x in stations_mm])}


def test_counts():
    assert codes(box(5000, 5000), STATIONS_MM[:4]) == set()
    assert codes(box(), [0, 5000, 5000, 9000]) == {("too-few-sections", "error")}
    assert codes([(0, 0), (4000, 0), (4000, 4000), (0, 4000), (0, 0)]) == {("too-few-points", "error")}


def test_gaps_name_their_segment():
    assert codes(box(4000, 5001)) == {("straight-run-too-long", "warning")}
    assert ("points-too-far-apart", "error") in codes(shapes.flared(1500, 6000, 32000, 1)[0])
    assert "3–4 (6000 mm), 5–1 (6000 mm)" in survey_findings([section(0, box(4000, 6000))])[-1].message
    assert advise([section(0, box(4000, 6000)[::-1])]).gaps == [("0", 1, 6000), ("0", 4, 6000)]


def test_outline_faults_and_doubts():
    assert codes([(0, 0), (2000, 0), (4000, 0), (0, 3000), (4000, 3000)]) >= {
        ("outline-crosses-itself", "error")
    }
    assert ("corner-not-marked", "warning") in codes([*box()[:3], (4000, 4000, False), (0, 4000)])
    assert codes([(0, 0), (4000, 0), (4000, 4000), (2000, 4100), (0, 4000)]) == {
        ("corner-in-doubt", "warning")
    }


@pytest.mark.slow
@pytest.mark.parametrize("at", [0, 2, 4])
@pytest.mark.parametrize("blank", [False, True])
@pytest.mark.parametrize(
    ("index", "slip"),
    [(4, {"y_mm": -270}), (3, {"z_mm": 100}), (8, {"y_mm": 900}), (8, {"z_mm": -900}), (5, {"x_mm": 900})],
)
def test_slipped_digit(at, blank, index, slip):
    sections = shapes.moved(shapes.unmarked(WING) if blank else WING, at, index, **slip)
    assert [suspect[:2] for suspect in advise(sections).suspects] == [(WING[at].name, index)]
    assert "point-off-curve" in {finding.code for finding in survey_findings(sections)}


def test_slip_in_the_first_section_measured():
    (suspect,) = advise(shapes.moved(WING[:1], 0, 4, y_mm=-270)).suspects
    assert suspect[:2] == ("0", 4)
    assert suspect.off_mm == pytest.approx(270 / np.sqrt(2), rel=0.1)


@pytest.mark.slow
def test_clean_surveys_have_no_suspects():
    rng = np.random.default_rng(5)
    for k in range(20):
        sections = shapes.noisy(shapes.survey(shapes.random_shape(rng)), rng)
        assert advise(shapes.unmarked(sections) if k % 2 else sections).suspects == []


def test_next_point_is_where_the_curve_is_least_known():
    outline = WING[2].points
    best = advise([*WING[:2], Section("thin", outline[:3] + outline[6:]), *WING[3:]]).best_next
    assert (best.section, best.after_index) == ("thin", 2)
    assert np.hypot(best.y_mm - 6500, best.z_mm - 2000) == pytest.approx(2000, abs=50)


@pytest.mark.slow
def test_any_half_finished_survey_gets_an_answer():
    rng = np.random.default_rng(9)
    surveys = [[*WING[:k], Section("last", WING[k].points[:n])] for k in (0, 3) for n in range(13)]
    for _ in range(60):
        surveys.append(
            [
                section(1000 * rng.integers(4), rng.integers(3, size=(rng.integers(3, 7), 2)) * 1000)
                for _ in range(4)
            ]
        )
    for sections in surveys:
        advise(sections)
        errors = [finding for finding in survey_findings(sections) if finding.severity == "error"]
        try:
            loft(sections)
        except InputError:
            assert errors
