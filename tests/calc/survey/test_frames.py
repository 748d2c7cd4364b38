import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from calc.messages import InputError
from calc.survey.hull_axes import hull_axes
from calc.survey.outline import place_on_outline
from calc.survey.polar import to_local_mm

ORIGIN, FORWARD = (500, 200, 100), (9500, 200, 100)
THIRD = {"starboard": (900, 4200, 100), "port": (0, -3000, 100), "above": (2000, 200, 5000)}


def measured(hull_mm):
    return Rotation.from_euler("xyz", [4, -2.5, 203], degrees=True).apply(np.array(hull_mm, float)) + 777


def test_both_faces_give_one_point():
    assert to_local_mm(30, 90, 2000) == pytest.approx((1000 * 3**0.5, 1000, 0), abs=1e-9)
    assert to_local_mm(210, 290, 5000) == pytest.approx(to_local_mm(30, 70, 5000))


@pytest.mark.parametrize("third_is", THIRD)
def test_hull_axes_undo_heading_trim_and_list(third_is):
    to_hull = hull_axes(*measured([ORIGIN, FORWARD, THIRD[third_is]]), third_is, origin_at_mm=ORIGIN)
    points = [(1, 2, 3), (16000, -4000, 7000)]
    assert to_hull.apply(measured(points)) == pytest.approx(np.array(points), abs=1e-6)


@pytest.mark.parametrize(
    ("forward", "third", "field", "words"),
    [
        ((900, 200, 100), THIRD["starboard"], "forward", "400 mm from the origin"),
        (FORWARD, (20000, 230, 100), "third", "30 mm from the line"),
        (FORWARD, THIRD["port"], "third", "which side"),
        (FORWARD, THIRD["above"], "third", "which side"),
        ((-9000, 200, 100), THIRD["starboard"], "third", "forward of the origin"),
        ((np.nan, 0, 0), THIRD["starboard"], "forward", "finite"),
    ],
)
def test_unusable_axis_points_are_refused(forward, third, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        hull_axes(*measured([ORIGIN, forward, third]), "starboard")
    assert refusal.value.field == field


def test_point_taken_from_a_stepped_outline_goes_back_in_its_place():
    stepped = [(0, 0), (3, 0), (6, 0), (6, 2), (3, 2), (3, 5), (0, 5), (0, 2.5)]
    for outline in (stepped, stepped[::-1]):
        for index in range(1, len(outline)):
            if outline[index] not in ((3, 2), (6, 2), (3, 5)):  # without these the step itself is gone
                assert place_on_outline(outline[:index] + outline[index + 1 :], outline[index]) == index
    assert [place_on_outline(stepped[:count], (9, 9)) for count in range(3)] == [0, 1, 2]


def test_point_is_not_joined_through_the_far_side_of_a_thin_wing():
    outline = [(0, 0), (100, 0), (100, 1), (51, 1), (49, 1), (0, 1)]
    assert place_on_outline(outline, (50, 4)) in (3, 4, 5)
