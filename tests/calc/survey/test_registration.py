"""Set-ups are made with scipy's rotations from known marks, so the right answer is the marks themselves."""

from itertools import combinations

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from calc.survey.registration import closing_check, join

MARKS = {
    "A": (0, 1500, 5200),
    "B": (3000, 0, 900),
    "C": (7000, 5800, 6000),
    "D": (13500, 0, 5600),
    "E": (16000, 2600, 1100),
    "F": (20000, 5000, 300),
    "G": (24000, 0, 4000),
    "H": (27000, 4000, 6500),
}


def seen(names, heading_deg=0.0, marks=MARKS, lean_deg=0.0):
    turn = Rotation.from_euler("zx", [heading_deg, lean_deg], degrees=True)
    return {name: turn.apply(np.array(marks[name], float)) + 31 * heading_deg for name in names}


def codes(joined):
    return [(finding.code, finding.severity) for finding in joined.findings]


def assert_places(transform, setup):
    for name, xyz in setup.items():
        assert transform.apply(xyz) == pytest.approx(MARKS[name], abs=1e-6)


@pytest.mark.parametrize("heading_deg", [0, 1, 90, 180, 251])
@pytest.mark.parametrize("names", ["ABC", "ABCDE"])
def test_any_heading_is_recovered(names, heading_deg):
    joined = join([seen(names), seen(names, heading_deg, lean_deg=2)])
    assert joined.findings == []
    assert_places(joined.transforms[1], seen(MARKS, heading_deg, lean_deg=2))


def test_noisy_fit_is_scipys_and_raises_no_alarm():
    random = np.random.default_rng(1)
    for _ in range(50):
        first, second = seen("ABCDE"), seen("ABCDE", random.uniform(0, 360))
        second = {name: xyz + random.normal(0, 1.6, 3) for name, xyz in second.items()}
        joined = join([first, second])
        centred = [np.array(list(s.values())) - np.mean(list(s.values()), axis=0) for s in (first, second)]
        turn, root_sum_mm = Rotation.align_vectors(*centred)
        assert joined.findings == []
        assert joined.transforms[1].rotation == pytest.approx(turn.as_matrix(), abs=1e-9)
        assert joined.rms_mm == pytest.approx(root_sum_mm / 5**0.5, abs=1e-3)


def test_scale_is_reported_and_not_applied():
    joined = join([seen("ABCDE"), {name: xyz / 1.0002 for name, xyz in seen("ABCDE", 70).items()}])
    assert joined.scale_ppm == pytest.approx([0, 200])
    assert np.linalg.det(joined.transforms[1].rotation) == pytest.approx(1, abs=1e-12)
    outwards = np.subtract(MARKS["A"], np.mean([MARKS[name] for name in "ABCDE"], axis=0))
    first = joined.residuals[0]
    assert (first.setup, first.mark) == (2, "A")
    assert (first.dx_mm, first.dy_mm, first.dz_mm) == pytest.approx(outwards * (1 / 1.0002 - 1))


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1)])
def test_chain_through_a_middle_set_up_in_either_order(order):
    chain = [seen("ABC"), seen("ABCFGH", 100), seen("FGH", 215)]
    setups = [chain[index] for index in order]
    joined = join(setups)
    assert joined.findings == []
    for transform, setup in zip(joined.transforms, setups, strict=True):
        assert_places(transform, setup)


@pytest.mark.parametrize(("names", "wrong"), [("ABCD", "B"), ("ABCDE", "E"), ("ABCDEF", "AD")])
@pytest.mark.parametrize("off_mm", [60, 3000])
def test_blunders_are_named_and_left_out(names, wrong, off_mm):
    moved = MARKS | {name: np.add(MARKS[name], (0.6 * off_mm, 0, 0.8 * off_mm)) for name in wrong}
    joined = join([seen(names), seen(names, 140, moved)])
    assert codes(joined) == [("mark_blunder", "warning")] * len(wrong)
    assert f"Set-up 2: mark {wrong[0]} is {off_mm}.0 mm" in joined.findings[0].message
    assert "".join(residual.mark for residual in joined.residuals if residual.rejected) == wrong
    assert joined.rms_mm < 1e-6
    assert_places(joined.transforms[1], seen(MARKS, 140))


def test_rejected_sighting_is_not_passed_down_the_chain():
    joined = join([seen("ABCDE"), seen("ABCDE", 40, MARKS | {"A": (90, 1500, 5200)}), seen("ABC", 200)])
    assert_places(joined.transforms[2], seen(MARKS, 200))


def test_blunder_among_three_is_named_but_not_joined():
    joined = join([seen("ABC"), seen("ABC", 30, MARKS | {"C": (7100, 5900, 6050)})])
    assert (joined.transforms[1], joined.scale_ppm[1], len(joined.residuals)) == (None, None, 3)
    assert codes(joined) == [("marks_disagree", "error")]
    assert "suspect C;" in joined.findings[0].message


def test_blunder_that_could_be_any_mark_is_not_guessed():
    flat = {"A": (0, 0, 0), "B": (9000, 0, 0), "C": (8000, 5000, 0), "D": (0, 4000, 0)}
    joined = join([flat, flat | {"C": (8000, 5000, 80)}])
    assert (joined.transforms[1], codes(joined)) == (None, [("marks_disagree", "error")])


@pytest.mark.parametrize("names", ["ABC", "ABCD", "ABCDE"])
def test_every_swap_of_two_names_is_noticed(names):
    for one, other in combinations(names, 2):
        joined = join([seen(names), seen(names, 75, MARKS | {one: MARKS[other], other: MARKS[one]})])
        assert codes(joined) == [("marks_swapped", "warning" if len(names) == 5 else "error")]
        assert f"marks {one}, {other} " in joined.findings[0].message
        if len(names) == 5:
            assert_places(joined.transforms[1], seen(MARKS, 75))
        else:
            assert joined.transforms[1] is None


def test_swap_in_an_isosceles_triangle_does_not_turn_the_tank_over():
    marks = {"A": (0, -2000, 0), "B": (0, 2000, 0), "C": (7000, 0, 500)}
    joined = join([marks, marks | {"A": marks["B"], "B": marks["A"]}])
    assert (joined.transforms[1], codes(joined)) == (None, [("marks_swapped", "error")])


@pytest.mark.parametrize("off_line_mm", [0, 5, 600])
def test_marks_on_or_near_a_line_are_refused(off_line_mm):
    marks = {"A": (0, 0, 0), "B": (5000, off_line_mm, 0), "C": (10000, 0, 0)}
    joined = join([marks, seen("ABC", 20, marks)])
    assert (joined.transforms[1], codes(joined)) == (None, [("marks_collinear", "error")])


def test_mirror_image_is_never_fitted_by_a_reflection():
    mirrored = {name: (x, -y, z) for name, (x, y, z) in MARKS.items()}
    joined = join([seen("ABCDE"), seen("ABCDE", 10, mirrored), seen("BDE", 10, mirrored)])
    assert joined.transforms[1] is None
    assert np.linalg.det(joined.transforms[2].rotation) == pytest.approx(1)
    assert codes(joined) == [("marks_mirrored", "error"), ("setup_leans", "warning")]


def test_unfinished_or_unreadable_input_gives_findings():
    assert join([]).transforms == []
    assert (join([{}]).findings, join([{}]).rms_mm) == ([], 0)
    joined = join([seen("ABC"), seen("AB") | {"C": (0, np.nan, 0)}, {}])
    assert joined.transforms[1:] == [None, None]
    assert [code for code, _ in codes(joined)] == ["mark_unreadable", "too_few_marks", "too_few_marks"]


def test_closing_check():
    assert closing_check((100, 0, 0), (106, 8, 0), "A") == (10, [])
    misclosure_mm, (finding,) = closing_check((0, 0, 0), (3, 4, 12), "A")
    assert (misclosure_mm, finding.clause, finding.severity) == (13, "JJG 702 7.3.5 c)", "error")
    assert closing_check((0, 0, 0), (np.nan, 0, 0), "A")[1]
