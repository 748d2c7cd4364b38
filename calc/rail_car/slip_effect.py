"""What a slip does to a car's results. What is not measured yet is taken from the type, or a usual car."""

import math
from statistics import fmean

from calc.messages import InputError, Text
from calc.rail_car.budget import PERMITTED_PERCENT
from calc.rail_car.car import Car
from calc.rail_car.checks import USUAL_DIAMETER_MM, USUAL_HEAD_PER_DIAMETER, USUAL_PLATE_MM, USUAL_SHELL_MM
from calc.rail_car.density import extended_kg_m3
from calc.rail_car.filling import fill_height_mm, k_factor
from calc.rail_car.head import radius_from_chord_mm
from calc.rail_car.measured import possible_car, sunshade_circumference_mm
from calc.rail_car.result import SHARE_OF_DESIGN_PRESSURE
from calc.rail_car.typed import ARCS, CORRECTION, DIAMETERS, PLATES, SETTINGS, TypedCar, Values
from calc.verdicts.slips import Effect

_TOTAL = Text("the total volume", "总容积")
_AT_FILL = Text("the volume at the filling height", "充装高度处的容积")
_UNDER_PRESSURE = Text("the volume under pressure", "承压后的容积")
_INCREASE = Text("the increase under pressure", "容积压力修正值")
_HEAD = Text("the head height", "端板内高")
# The shell's length hardly moves a volume, but the head height is printed and picks the table number (15).
_HEAD_PERMITTED_PERCENT = 15


def effect_of(car: TypedCar, typed: Values, mended: Values) -> Effect | None:
    """The result that moves most for what it is permitted. None where there is no car to weigh it on."""
    pressure_mpa, right_mpa = typed["design_pressure_mpa"], mended["design_pressure_mpa"]
    if pressure_mpa != right_mpa:
        # It is printed, and scales the whole pressure table.
        return Effect(_INCREASE, 100 * (pressure_mpa / right_mpa - 1), PERMITTED_PERCENT)
    if "density_kg_m3" in typed and typed.get("load_temperature_c") != mended.get("load_temperature_c"):
        # It moves no volume, but it vouches for the density and decides whether the load has room to swell.
        return None
    load_l, right_load_l = _load_l(car, typed), _load_l(car, mended)
    if load_l != right_load_l:
        return Effect(_AT_FILL, 100 * (load_l / right_load_l - 1), PERMITTED_PERCENT)
    try:
        wrong, right = _tank(car, typed, mended), _tank(car, mended, mended)
    except (InputError, ZeroDivisionError):
        return None
    total_l, held_mpa = right.total_volume_l, SHARE_OF_DESIGN_PRESSURE * pressure_mpa
    level_mm = fill_height_mm(right.vertical_diameter_mm, k_factor(min(max(100 * load_l / total_l, 50), 100)))
    swell_l = wrong.pressure_increase_l(held_mpa) - right.pressure_increase_l(held_mpa)
    effects = (
        Effect(_TOTAL, 100 * (wrong.total_volume_l / total_l - 1), PERMITTED_PERCENT),
        Effect(_AT_FILL, 100 * (wrong.volume_l(level_mm) / right.volume_l(level_mm) - 1), PERMITTED_PERCENT),
        Effect(_UNDER_PRESSURE, 100 * swell_l / total_l, PERMITTED_PERCENT),
    )
    worst = max(effects, key=lambda effect: abs(effect.percent))
    head = Effect(_HEAD, 100 * (wrong.head.height_mm / right.head.height_mm - 1), _HEAD_PERMITTED_PERCENT)
    return head if head.matters and not worst.matters else worst._replace(percent=round(worst.percent, 3))


def _load_l(car: TypedCar, values: Values) -> float:
    if "density_kg_m3" in values or not car.product:
        return float(1000 * values["load_kg"] / values["density_kg_m3"])
    return float(1000 * values["load_kg"] / extended_kg_m3(car.product, values.get("load_temperature_c", 20)))


def _tank(car: TypedCar, values: Values, mended: Values) -> Car:
    sizes_mm = _unmeasured_mm(car, _means_mm(car, mended, mended)) | _means_mm(car, values, mended)
    if car.has_sunshade:
        sizes_mm["circumference"] = sunshade_circumference_mm(sizes_mm["outer_width"])
    if min(sizes_mm.values()) <= 0:
        raise InputError("", "no car has such a size", "罐车不可能有此尺寸")
    return possible_car(sizes_mm)


def _means_mm(car: TypedCar, values: Values, mended: Values) -> dict[str, float]:
    """The places still to be measured are taken to be read rightly."""
    means_mm = {}
    for field, places in car.places.items():
        if field.endswith("_mm") and field not in ARCS:
            name = field.removesuffix("_mm")
            due = 4 if field in DIAMETERS + PLATES else 1 if field in (*SETTINGS, "inner_length_mm") else 2
            to_come = [fmean(place.value(mended) for place in places)] * (
                0 if car.is_whole else due - len(places)
            )
            means_mm[name] = fmean([*(place.value(values) for place in places), *to_come])
            means_mm[name] += values.get(f"{CORRECTION}.{name}", 0)
    if arcs := car.arcs():
        radii_mm = (radius_from_chord_mm(chord.value(values), rise.value(values)) for chord, rise in arcs)
        plate_mm = 0 if car.is_inside else means_mm.get("head_thickness", USUAL_PLATE_MM)
        means_mm["knuckle_radius"] = fmean(radii_mm) - plate_mm
    return means_mm


def _unmeasured_mm(car: TypedCar, known_mm: dict[str, float]) -> dict[str, float]:
    """Every dimension of the method, to fit those that are known."""
    plates_mm = 0 if car.is_inside else 2 * USUAL_PLATE_MM
    across_mm = (car.row.diameter_mm if car.row else USUAL_DIAMETER_MM) + plates_mm
    for name in ("circumference", "outer_width", "vertical_diameter", "horizontal_diameter"):
        if name in known_mm:
            across_mm = known_mm[name] / (math.pi if name == "circumference" else 1)
    length = "inner_length" if car.is_inside else "outer_length"
    ends_mm = 2 * USUAL_HEAD_PER_DIAMETER * across_mm + plates_mm
    shell_mm = known_mm.get("shell_length", car.row.shell_length_mm if car.row else USUAL_SHELL_MM)
    length_mm = known_mm.get(length, shell_mm + ends_mm)
    sizes_mm = {"shell_thickness": USUAL_PLATE_MM, "head_thickness": USUAL_PLATE_MM}
    along_mm = {length: length_mm, "shell_length": length_mm - ends_mm, **sizes_mm}
    if car.is_inside:
        return along_mm | {"vertical_diameter": across_mm, "horizontal_diameter": across_mm}
    return along_mm | {"outer_width": across_mm, "circumference": math.pi * across_mm}
