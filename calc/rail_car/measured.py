"""From mean dimensions, taken inside (JJG 184 12 to 15) or outside (16, 17), to the tank."""

import math
from collections.abc import Mapping

import numpy as np

from calc.messages import InputError, Text
from calc.rail_car.car import Car
from calc.rail_car.head import CROWN_PER_DIAMETER, KNUCKLE_PER_DIAMETER, Head
from calc.rail_car.roots import rising_root

# Corrected means in mm, by the job file's field without its unit: {"inner_length": 10500.0, …}.
Dimensions = Mapping[str, float]

_AROUND_RAD = np.linspace(0, math.pi, 32, endpoint=False)
# No car is this far out of round; a diameter has been misread.
_MOST_OVAL = 1.25


def ellipse_perimeter_mm(first_axis_mm: float, second_axis_mm: float) -> float:
    """Even steps round a periodic integrand converge geometrically."""
    return math.pi * float(
        np.hypot(first_axis_mm * np.cos(_AROUND_RAD), second_axis_mm * np.sin(_AROUND_RAD)).mean()
    )


def sunshade_circumference_mm(outer_width_mm: float) -> float:
    """17.2."""
    return math.pi * outer_width_mm / 1.003


def build_car(sizes_mm: Dimensions) -> Car:
    """Does not check that the heads fit, so that a budget may vary a car that only just exists."""
    if "inner_length" in sizes_mm:
        vertical_mm, horizontal_mm = sizes_mm["vertical_diameter"], sizes_mm["horizontal_diameter"]
        inner_length_mm = sizes_mm["inner_length"]
    else:
        plates_mm = 2 * sizes_mm["shell_thickness"]
        vertical_mm = _outer_height_mm(sizes_mm["circumference"], sizes_mm["outer_width"]) - plates_mm
        horizontal_mm = sizes_mm["outer_width"] - plates_mm
        inner_length_mm = sizes_mm["outer_length"] - 2 * sizes_mm["head_thickness"]
    diameter_mm = (vertical_mm + horizontal_mm) / 2
    head = Head(
        diameter_mm / 2,
        (inner_length_mm - sizes_mm["shell_length"]) / 2,  # 14.2, 16.5.2
        sizes_mm.get("knuckle_radius", KNUCKLE_PER_DIAMETER * diameter_mm),
        sizes_mm.get("crown_radius", CROWN_PER_DIAMETER * diameter_mm),
    )
    return Car(
        vertical_mm,
        horizontal_mm,
        sizes_mm["shell_length"],
        head,
        sizes_mm["shell_thickness"],
        sizes_mm["head_thickness"],
    )


def possible_car(sizes_mm: Dimensions) -> Car:
    """The car, or an error that names the measurement to retake."""
    car, inside = build_car(sizes_mm), "inner_length" in sizes_mm
    head = car.head
    least_mm, most_mm = sorted((car.vertical_diameter_mm, car.horizontal_diameter_mm))
    if least_mm <= 0 or most_mm > _MOST_OVAL * least_mm:
        raise InputError(
            "vertical_diameter_mm" if inside else "outer_width_mm",
            f"no shell has diameters of {least_mm:.0f} and {most_mm:.0f} mm; measure it across again",
            f"圆筒直径不可能为 {least_mm:.0f} mm 和 {most_mm:.0f} mm，请重新测量其横向尺寸",
        )
    if not 0 < head.knuckle_radius_mm < head.radius_mm:
        raise InputError(
            "knuckle_radius_mm",
            f"{head.knuckle_radius_mm:.0f} mm does not fit a shell of radius {head.radius_mm:.0f} mm; "
            "retake the chord and the rise",
            f"过渡曲线内半径 {head.knuckle_radius_mm:.0f} mm 与圆筒半径 {head.radius_mm:.0f} mm 不符，"
            "请重测弦长和弓高",
        )
    if head.crown_radius_mm < head.radius_mm + 1:
        raise InputError(
            "crown_radius_mm",
            f"must exceed the shell's radius of {head.radius_mm:.0f} mm; check it",
            f"应大于圆筒半径 {head.radius_mm:.0f} mm，请核对",
        )
    field = "inner_length_mm" if inside else "outer_length_mm"
    whole = Text(field, "内总长" if inside else "外总长")
    if head.height_mm <= 0:
        raise InputError(
            "shell_length_mm",
            f"the shell ({car.shell_length_mm:.0f} mm) is no shorter than the tank "
            f"({car.inner_length_mm:.0f} mm); retake it and {whole.en}",
            f"圆筒长（{car.shell_length_mm:.0f} mm）不小于罐体内总长（{car.inner_length_mm:.0f} mm），"
            f"请重测圆筒长和{whole.zh}",
        )
    if head.height_mm < head.dish_depth_mm:
        raise InputError(
            field,
            f"leaves heads {head.height_mm:.0f} mm deep, where their radii need {head.dish_depth_mm:.0f} mm; "
            "retake it and the shell length, or measure the knuckle",
            f"端板内高仅 {head.height_mm:.0f} mm，而按其半径至少应为 {head.dish_depth_mm:.0f} mm；"
            f"请重测{whole.zh}和圆筒长，或实测过渡曲线内半径",
        )
    return car


def _outer_height_mm(circumference_mm: float, width_mm: float) -> float:
    """The regulation prints no formula: the shell is taken as the ellipse of this perimeter and width."""
    lowest_mm, highest_mm = width_mm / _MOST_OVAL, width_mm * _MOST_OVAL
    if (
        not ellipse_perimeter_mm(lowest_mm, width_mm)
        < circumference_mm
        < ellipse_perimeter_mm(highest_mm, width_mm)
    ):
        raise InputError(
            "circumference_mm",
            f"{circumference_mm:.0f} mm cannot go round a shell {width_mm:.0f} mm wide; retake it and "
            "the outer width",
            f"外周长 {circumference_mm:.0f} mm 与外横直径 {width_mm:.0f} mm 不符，请重测两者",
        )
    return rising_root(
        lambda height_mm: ellipse_perimeter_mm(height_mm, width_mm), circumference_mm, lowest_mm, highest_mm
    )
