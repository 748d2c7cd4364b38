"""Slips in what only a live job holds: the upper reference point, and a total station's typed shots."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from acquisition.base.inputs import parse
from acquisition.jobs.plan import Track
from acquisition.kinds.ship_tank_geometric import prompts
from acquisition.kinds.ship_tank_geometric.by_total_station import StationSurvey
from acquisition.kinds.ship_tank_geometric.fitting_slips import fitted_tank, fitting_slips
from acquisition.kinds.ship_tank_geometric.job_file import GeometricFile
from acquisition.kinds.ship_tank_geometric.typed_shots import PlacedShot, shot_slip
from calc.messages import Finding, InputError, Text
from calc.ship_tank.fitting_slips.axis_shots import axes_suspect
from calc.ship_tank.fitting_slips.lean import CLAUSE, Xy, is_upright, lean_slip
from calc.ship_tank.fitting_slips.odds import Suspect, Values
from calc.ship_tank.survey_conditions import leaning_gauge
from calc.survey.hull_axes import hull_axes
from calc.survey.rigid import Rigid
from calc.verdicts.keystrokes import meanings
from calc.verdicts.slips import Slip

_MOVES_THE_GAUGE = ("gauge.", "unit", "axes", "mesh", "scan_axes")


def lean_findings(
    key: str,
    upper_mm: Xy,
    gauge: dict[str, Any],
    fields: dict[str, Any] | None,
    survey: object,
    cells: dict[str, str],
) -> list[Finding]:
    """A lean fails the tank only once no slip explains it, or the crew has vouched for the value."""
    dipping_mm, height_mm = (gauge["x_mm"], gauge["y_mm"]), gauge["reference_height_mm"]
    leans = [
        each.at(f"{key}.upper_point") for each in leaning_gauge(math.dist(upper_mm, dipping_mm), height_mm)
    ]
    if not leans:
        return []
    follows, space = [each.but(bearing="follows") for each in leans], None
    if file := _whole_file(fields):
        for each in fitting_slips(file, is_shape_whole=True):
            if each.place.startswith(_MOVES_THE_GAUGE) and (each.effect is None or each.effect.matters):
                return follows
        space = fitted_tank(file, is_shape_whole=True).space
    slip = lean_slip(
        upper_mm, dipping_mm, height_mm, lambda at: space is None or bool(space.crossings_mm(*at))
    )
    if isinstance(survey, StationSurvey) and (
        slip is None or not slip.likely or slip.place.startswith("gauge")
    ):
        slip = _dipping_shot_slip(survey, f"{key}.dipping_shot", upper_mm, dipping_mm, height_mm) or slip
    if slip is None:
        return leans
    cell = cells.get(slip.place, f"{key}.upper_point") if "shot" not in slip.place else f"{key}.dipping_shot"
    return [slip.finding(None).at(cell), *follows]


def _whole_file(fields: dict[str, Any] | None) -> GeometricFile | None:
    try:
        return parse(GeometricFile, fields) if fields and "sections_under_way" not in fields else None
    except InputError:
        return None


def _dipping_shot_slip(
    survey: StationSurvey, key: str, upper_mm: Xy, dipping_mm: Xy, height_mm: float
) -> Slip | None:
    shot, to_hull = survey.set_ups.placed(key), survey.to_hull
    if shot is None or not shot.is_typed or to_hull is None:
        return None
    for field, typed in shot.values.items():
        for meant in meanings(typed):
            x_mm, y_mm, _ = to_hull.apply([shot.at_mm(shot.values | {field: meant})])[0]
            if is_upright(upper_mm, (x_mm, y_mm), height_mm, math.dist(upper_mm, dipping_mm)):
                why = Text(
                    "the point is then not under the upper reference point", "这样该点不在上部基准点正下方"
                )
                return shot_slip("dipping_shot", prompts.DIPPING_SHOT.title, field, typed, meant, why, CLAUSE)
    return None


def report_axes_slip(track: Track, key: str, survey: StationSurvey, datum_y_mm: float) -> None:
    """It can be seen once two sections are whole."""
    shots = {
        name: shot for name in prompts.AXIS_POINTS if (shot := survey.set_ups.placed(f"{key}.axes.{name}"))
    }
    whole = [
        section
        for section in survey.sections
        if len(section.points) >= 4 and track.record.standing(f"{key}.section.{section.name}.point.done")
    ]
    if survey.to_hull is None or len(whole) < 2:
        return
    points_mm = tuple(tuple((at.x_mm, at.y_mm, at.z_mm) for at in section.points) for section in whole[:2])
    suspect = _axes_suspect(tuple(shots.items()), survey.third_is, datum_y_mm, points_mm)
    if suspect and suspect.likely is not None:
        name, field = suspect.field.split(".")
        title, typed = prompts.AXIS_POINTS[name].title, shots[name].values[field]
        slip = shot_slip(
            f"axes.{name}", title, field, typed, suspect.likely, suspect.why, prompts.AXES.clause
        )
        track.report(slip.finding(None).at(f"{key}.axes.{name}"))


@lru_cache(maxsize=64)
def _axes_suspect(
    shots: tuple[tuple[str, PlacedShot], ...],
    third_is: Literal["starboard", "port", "above"],
    datum_y_mm: float,
    points_mm: tuple[tuple[tuple[float, float, float], ...], ...],
) -> Suspect | None:
    def places_mm(at: Values) -> Iterator[tuple[float, float, float]]:
        for name, shot in shots:
            yield shot.at_mm({field: at.get(f"{name}.{field}", was) for field, was in shot.values.items()})

    def axes_of(at: Values) -> Rigid:
        origin, forward, third = places_mm(at)
        return hull_axes(origin, forward, third, third_is, (0, datum_y_mm, 0))

    typed = {
        f"{name}.{field}": was for name, shot in shots if shot.is_typed for field, was in shot.values.items()
    }
    to_hull = axes_of(typed)
    sections_mm = [(np.array(each) - to_hull.shift_mm) @ to_hull.rotation for each in points_mm]
    return axes_suspect(typed, axes_of, sections_mm) if typed else None
