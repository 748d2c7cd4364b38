"""What both methods of JJG 702 share: the conditions, the instruments of tables 1 and 2, and the gauge."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeVar

from acquisition.base.inputs import Input, Name, Number, labelled
from acquisition.jobs.ambient import Ambient
from acquisition.jobs.checklist import Check, Checklist
from acquisition.jobs.plan import Plan, Track
from acquisition.jobs.steps import Prompt, Table
from acquisition.log.records.jobs import StepAnswered
from acquisition.readings.audit import Limit, Role
from calc.messages import Finding, InputError, Text
from calc.repeat import mean_mm
from calc.ship_tank.fitting_slips.fitted_tank import FittedTank
from calc.ship_tank.fitting_slips.gauge import INNER, REFERENCE, UPPER, gauge_slips, one_side_slip

JJG = "JJG 702"
EQUIPMENT_CLAUSE = f"{JJG} 7.1.4"

AMBIENT_TEMPERATURE = Ambient("temperature_c", f"{JJG} 7.1.1 e)", 0, 40)

# H and h0 are read to a millimetre or two each, and the deck plate lies between h and h0.
_HEIGHTS_CLOSE_WITHIN_MM = 50


class Inspection(Input):
    inspection: Literal["initial", "subsequent", "in-service"] = labelled(
        "Kind of verification", "检定类别", "initial"
    )

    @property
    def measures_capacity(self) -> bool:
        """Table 3: appearance and the measuring position always, capacity except in service."""
        return self.inspection != "in-service"


# The setting can be changed midway, and readings must not drop out of sight unremarked.
CAPACITY_LEFT_OUT = Finding(
    "capacity-left-out",
    f"{JJG} 7.2",
    "warning",
    "capacity readings are stored, but an in-service inspection leaves them out; "
    "change the kind of verification to use them",
    "已存有容量测量数据，但使用中检查不含容量项目；如需采用，请更改检定类别",
)


def thermometer_role(title: Text) -> Role:
    return Role(title, "temperature_c", EQUIPMENT_CLAUSE, {"thermometer": Limit(0.1)})


SITE = Checklist(
    Text("Site and safety", "检定条件"),
    f"{JJG} 7.1",
    {
        "no_vibration": Check(f"{JJG} 7.1.1 a)", "Nothing makes the tanks vibrate", "液舱内无振动干扰源"),
        "clean": Check(
            f"{JJG} 7.1.1 b)",
            "The tanks are clean of oil, rust and sediment",
            "舱内清洁，无残油、铁锈和沉积物",
        ),
        "clear_air": Check(
            f"{JJG} 7.1.1 c)",
            "No dust or direct light disturbs the instruments",
            "无悬浮灰尘和直射光干扰仪器",
        ),
        "safe_to_work": Check(
            f"{JJG} 7.1.2",
            "Oxygen and gas levels are safe, ladders are firm, and protective gear is worn",
            "氧气和可燃、有害气体浓度合格，扶梯牢固，已穿戴防护用品",
        ),
        "ballast_tested": Check(
            f"{JJG} 7.1.3.1",
            "The tanks are not new, or have held 80 % of water for 72 h",
            "非新建液舱，或已通过 80 % 容量、72 h 的压载试验",
        ),
    },
)

APPEARANCE = Checklist(
    Text("Appearance and general condition", "外观及一般性能"),
    f"{JJG} 7.4.1",
    {
        "named": Check(f"{JJG} 6.1", "The ship and the tank carry their names", "船名和舱名标识齐全"),
        "gauge_marked": Check(
            f"{JJG} 6.2.1", "The gauging tube or hatch is clearly marked", "计量管或计量口标识明确"
        ),
        "tight": Check(
            f"{JJG} 6.3.1", "Bulkheads and pipes through them do not leak", "舱壁及过舱管系无泄漏和渗透"
        ),
        "level_equalises": Check(
            f"{JJG} 6.3.2", "The liquid levels out across every wash plate", "非油密舱壁两侧液位能保持一致"
        ),
    },
)


class DippingPoint(Input):
    x_mm: Number = labelled("x: forward of the aft bulkhead (mm)", "x：距舱后壁，向艏为正 (mm)")
    y_mm: Number = labelled("y: to starboard of the centreline (mm)", "y：距船中线，向右舷为正 (mm)")
    z_mm: Number = labelled("z: above the lowest point of the tank (mm)", "z：距舱底最低点，向上为正 (mm)")


_POSITION = Prompt(
    Text("Position of the dipping point", "下部基准点位置"),
    Text("Enter where the dipping point lies in the tank.", "输入下部基准点在舱内的坐标。"),
    f"{JJG} 7.4.2.2",
    copies="expected",
)
_HEIGHTS = {
    "reference_height": Prompt(
        Text("Reference height H", "基准高度 H"),
        Text(
            "Measure from the upper reference point down to the dipping point.",
            "测量上部基准点至下部基准点的长度。",
        ),
        f"{JJG} 7.4.2.1 c)",
    ),
    "upper_height_fore": Prompt(
        Text("Upper height h, forward side", "上部高 h（前侧）"),
        Text(
            "Measure from the rim down to the deck, on the forward side.",
            "在前侧测量计量口上沿至甲板的高度。",
        ),
        f"{JJG} 7.4.2.1 b)",
    ),
    "upper_height_aft": Prompt(
        Text("Upper height h, aft side", "上部高 h（后侧）"),
        Text("Measure from the rim down to the deck, on the aft side.", "在后侧测量计量口上沿至甲板的高度。"),
        f"{JJG} 7.4.2.1 b)",
    ),
    "inner_height": Prompt(
        Text("Inner height h0", "内高 h0"),
        Text("Measure from the dipping point up to the deck.", "测量下部基准点至甲板的长度。"),
        f"{JJG} 7.4.2.2",
    ),
}


def walk_gauge(track: Track, key: str, role: str) -> dict[str, Any] | None:
    """The measuring position (7.4.2) as the `gauge` of a job file, once all of it is in."""
    position, heights = walk_dipping_point(track, key), walk_heights(track, key, role)
    return position | heights if position and heights else None


def walk_dipping_point(track: Track, key: str) -> dict[str, Any] | None:
    position = track.form(f"{key}.dipping_point", _POSITION, DippingPoint)
    return position.data.model_dump() if position else None


def walk_heights(track: Track, key: str, role: str) -> dict[str, Any] | None:
    taken = [track.length(f"{key}.{name}", prompt, role) for name, prompt in _HEIGHTS.items()]
    heights_mm = [height.value for height in taken if height]
    if len(heights_mm) < len(taken):
        return None
    reference_mm, fore_mm, aft_mm, inner_mm = heights_mm
    heights = {REFERENCE: reference_mm, UPPER: mean_mm(fore_mm, aft_mm), INNER: inner_mm}
    if abs(misclosure_mm := reference_mm - heights[UPPER] - inner_mm) <= _HEIGHTS_CLOSE_WITHIN_MM:
        return heights
    cells = height_cells(key)
    if slip := one_side_slip(reference_mm - inner_mm, fore_mm, aft_mm, _HEIGHTS_CLOSE_WITHIN_MM):
        slips, cells[slip.place] = [slip], f"{key}.{slip.place}"
        # The mean is no measurement meanwhile, and a result would hold it against H.
        if not track.record.confirmation(cells[slip.place], slip.value):
            del heights[UPPER]
    else:
        slips, _ = gauge_slips(FittedTank(None, "tube", heights))
    track.findings += [each.finding(each.effect).at(cells[each.place]) for each in slips]
    message = f"H differs from h + h0 by {misclosure_mm:.0f} mm; check the three heights"
    message_zh = f"基准高度 H 与 h + h0 相差 {misclosure_mm:.0f} mm，请复核这三个高度"
    disagree = Finding("heights-disagree", f"{JJG} 7.4.2", "warning", message, message_zh, bearing="follows")
    track.report(disagree.at(f"{key}.reference_height"))
    return heights


def height_cells(key: str) -> dict[str, str]:
    """The step behind each height of a job file's `gauge`."""
    steps = {REFERENCE: "reference_height", UPPER: "upper_height_fore", INNER: "inner_height"}
    cells = {f"gauge.{field}": f"{key}.{step}" for field, step in steps.items()}
    return cells | {"gauge": f"{key}.reference_height"}


def left_to_the_result(findings: Iterable[Finding]) -> list[Finding]:
    """Without the doubts on the heights: a tank that has a result has more to judge them by."""
    return [each for each in findings if not (each.doubt and each.doubt.place in height_cells(""))]


Side = Literal["port", "centre", "starboard"]


class NamedTank(Input):
    name: Name = labelled("Tank name", "舱名")
    side: Side = labelled("Side", "位置", "centre")


_TANK = Prompt(
    Text("Name and side", "舱名与位置"),
    Text("The tank's readings stay with it when these are corrected.", "更正这些内容不影响本舱已有的读数。"),
    "",
    if_skipped=None,
)
_OTHER_SIDE = {"port": "starboard", "starboard": "port"}
_ACROSS_SHIP = {"y_mm": "y_mm", "datum_y_mm": "datum_y_mm", "from_y_mm": "to_y_mm", "to_y_mm": "from_y_mm"}

TankT = TypeVar("TankT", bound=NamedTank)


def walk_tank_list(plan: Plan, after: Track, prompt: Prompt, form: type[TankT]) -> list[tuple[str, TankT]]:
    """The ship's tanks, each with the key its steps go under. One more can always be added.

    Voiding a tank's entry sets the tank aside with its readings. Its key is never offered for another.
    """
    record = plan.record
    tanks: list[tuple[str, TankT]] = []

    def refuse_twin(new: TankT) -> None:
        if any(tank.name.strip().casefold() == new.name.strip().casefold() for _, tank in tanks):
            raise InputError("name", "another tank has this name; give each its own", "舱名重复，请另取舱名")

    begun = record.count("tank")
    for number in range(1, begun + 1):
        key, track = f"tank.{number}", plan.track(after=after)
        filled = track.form(key, _TANK._replace(clause=prompt.clause), form, optional=True, check=refuse_twin)
        track.steps[-1].part, track.steps[-1].due = key, False
        if filled:
            tanks.append((key, filled.data))
        elif answers := [each for each in record.history(key) if each.kind == StepAnswered.KIND]:
            name = str(StepAnswered.of(answers[-1]).data.get("name"))
            plan.set_aside[key] = Text(name, name)
    track = plan.track(after=after)
    track.table("tank", Table(prompt.title)).next_number = begun + 1
    track.form(f"tank.{begun + 1}", prompt, form, optional=bool(tanks), check=refuse_twin)
    return tanks


def mirrored(values: Mapping[str, Any]) -> dict[str, Any]:
    """A form's values on the other side of the centreline. Distances from the datum bulkhead stay."""
    if values.get("side") == "centre":
        raise InputError("mirrored", "a centre tank has no other side", "中舱没有对侧，不能镜像")
    turned = dict(values)
    for name, other in _ACROSS_SHIP.items():
        if values.get(other) is not None:
            turned[name] = 0 - values[other]
    for name in ("side", "third_is"):
        if name in values:
            turned[name] = _OTHER_SIDE.get(values[name], values[name])
    return turned
