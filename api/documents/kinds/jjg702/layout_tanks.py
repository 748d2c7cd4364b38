"""The ship's tanks and their gauges, gathered from the steps and the job files."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from acquisition.certificates.dossier import Dossier, DossierPart
from acquisition.kinds.jjg702 import Side
from api.documents.kinds.jjg702.tank_verdicts import tank_verdicts
from api.documents.skips import is_cut_short
from calc.repeat import mean_mm


@dataclass(frozen=True)
class ListedTank:
    """x and y are the upper reference point's if `at_upper_point`, or else the dipping point's.

    `gauge_shares` place the gauge in the tank's plan, from 0 to 1 to starboard and forward.
    """

    name: str
    side: Side | None = None
    reference_height_mm: float | None = None
    upper_height_mm: float | None = None
    x_mm: float | None = None
    y_mm: float | None = None
    at_upper_point: bool = False
    gauge_shares: tuple[float, float] | None = None
    result: Mapping[str, Any] = field(default_factory=dict)


def listed_tanks(dossier: Dossier) -> list[ListedTank]:
    """In the order entered, with those that have no result. A capacity that does not count is left out."""
    values = {step.key: step.value for step in dossier.steps if step.value}
    keys = [key for key in values if key.startswith("tank.") and key.count(".") == 1]
    tanks = {tank.name: tank for tank in (_of_steps(key, values) for key in keys)}
    verdicts = tank_verdicts(dossier)
    for part in dossier.parts:
        name = part.file.name
        tank = _with_part(tanks.get(name, ListedTank(name)), part)
        standing, findings = verdicts[name]
        is_held = standing == "invalid" or any(each.bearing == "doubt" for each in findings)
        if is_held or is_cut_short(part.result):
            tank = replace(tank, result={"pipelines": part.result.get("pipelines", ())})
        tanks[name] = tank
    return list(tanks.values())


def _of_steps(key: str, values: Mapping[str, dict[str, Any]]) -> ListedTank:
    reference_mm, fore_mm, aft_mm = (
        values.get(f"{key}.{name}", {}).get("value_mm")
        for name in ("reference_height", "upper_height_fore", "upper_height_aft")
    )
    upper = values.get(f"{key}.upper_point")
    point = upper or values.get(f"{key}.dipping_point", {})
    return ListedTank(
        values[key]["name"],
        values[key].get("side"),
        reference_mm,
        None if fore_mm is None or aft_mm is None else mean_mm(fore_mm, aft_mm),
        point.get("x_mm"),
        point.get("y_mm"),
        upper is not None,
    )


def _with_part(tank: ListedTank, part: DossierPart) -> ListedTank:
    gauge = part.file.model_dump(include={"gauge"})["gauge"]
    tank = replace(
        tank,
        reference_height_mm=part.file.reference_height_mm(),
        upper_height_mm=gauge["upper_height_mm"],
        result=part.result,
    )
    x_mm = gauge["x_mm"]
    if part.result["max_capacity_l"] is not None and (shaped := part.file.shaped_tank()):
        vertices_mm, at = shaped.mesh.vertices_mm, shaped.gauge
        aft_mm, port_mm, _ = vertices_mm.min(axis=0).tolist()
        fore_mm, starboard_mm, _ = vertices_mm.max(axis=0).tolist()
        shares = (at.y_mm - port_mm) / (starboard_mm - port_mm), (at.x_mm - aft_mm) / (fore_mm - aft_mm)
        tank = replace(tank, gauge_shares=shares)
        # A job file may have its origin anywhere along the ship.
        x_mm = at.x_mm - aft_mm
    return tank if tank.x_mm is not None else replace(tank, x_mm=x_mm, y_mm=gauge["y_mm"])
