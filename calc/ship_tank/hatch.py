"""From what is read at the hatch to the volume in the tank: JJG 702 5.3 and appendix D 2."""

from collections.abc import Iterator, Sequence

from calc.corrections import corrected
from calc.messages import Finding, InputError, Text
from calc.messages.sorting import CONFIRMED, DOUBT
from calc.repeat import difference_mm, within_tolerance
from calc.rounding import brief
from calc.ship_tank.fills import STANDARD_TEMPERATURE_C
from calc.ship_tank.volumetric_rules import MINIMUM_HEIGHT_MM
from calc.verdicts.verdict import UNFINISHED, Verdict

NOT_PASSED = "table-not-passed"
_NOT_PASSED = {
    "failed": (
        Text("The tank failed, so its table is not certified", "该舱不合格，容量表不能作为依据"),
        "fails",
    ),
    "invalid": (Text("The tank's table does not count", "该舱测量无效，容量表不能作为依据"), "invalidates"),
}


def trim_by_stern_m(draft_forward_m: float, draft_aft_m: float) -> float:
    """Positive when the stern lies deeper, as the columns of a table run.

    >>> trim_by_stern_m(4.1, 5.3)
    1.2
    """
    return corrected(draft_aft_m, -draft_forward_m)


def sounding_from_ullage_mm(ullage_mm: float, reference_height_mm: float | None) -> float:
    """The reference height less the ullage."""
    if reference_height_mm is None:
        raise InputError(
            "measured",
            "this tank has no reference height, so an ullage gives no volume; take a sounding",
            "该舱没有基准高度，无法由空高求容量，请改测实高",
        )
    if ullage_mm > reference_height_mm:
        raise InputError(
            "ullage_mm",
            f"{brief(ullage_mm)} mm is more than the reference height of {brief(reference_height_mm)} mm; "
            "check the reading and the tank",
            f"空高 {brief(ullage_mm)} mm 大于基准高度 {brief(reference_height_mm)} mm，请核对读数和舱名",
        )
    return corrected(reference_height_mm, -ullage_mm)


def ullage_from_sounding_mm(sounding_mm: float, reference_height_mm: float | None) -> float | None:
    """The reference height less the sounding, where the tank has one."""
    if reference_height_mm is None:
        return None
    if sounding_mm > reference_height_mm:
        raise InputError(
            "sounding_mm",
            f"{brief(sounding_mm)} mm is more than the reference height of {brief(reference_height_mm)} mm; "
            "check the reading and the tank",
            f"实高 {brief(sounding_mm)} mm 大于基准高度 {brief(reference_height_mm)} mm，请核对读数和舱名",
        )
    return corrected(reference_height_mm, -sounding_mm)


def volume_at_temperature_l(volume_20c_l: float, wall_c: float, cubical_expansion_per_c: float) -> float:
    """What the tank holds to the same level with its walls at another temperature. Appendix D 2.1.

    >>> round(volume_at_temperature_l(100_000, 45, 3 * 0.000012), 6)
    100090.0
    """
    return volume_20c_l * (1 + cubical_expansion_per_c * (wall_c - STANDARD_TEMPERATURE_C))


def repeat_findings(first_mm: float, second_mm: float) -> Iterator[Finding]:
    if not within_tolerance(first_mm, second_mm):
        apart_mm = difference_mm(first_mm, second_mm)
        yield Finding(
            "remeasure",
            "JJG 702 7.3.5 d)",
            "error",
            f"The two readings are {brief(apart_mm)} mm apart, and 1 mm is permitted; take both again",
            f"两次读数相差 {brief(apart_mm)} mm，允许 1 mm，请重新测量两次",
        )


def table_findings(table_passed: bool, simulated: bool) -> Iterator[Finding]:
    """What every volume inherits from the table it was read in."""
    if not table_passed:
        yield Finding(
            NOT_PASSED,
            "",
            "warning",
            "The tank's table did not pass; read the tank's findings before relying on this volume",
            "该舱容量表未通过检查，使用此结果前请查看该舱的问题清单",
        )
    if simulated:
        yield Finding(
            "simulated",
            "",
            "warning",
            "The table or the readings are simulated; this is no real measurement",
            "容量表或读数为模拟数据，不是实际测量结果",
        )


def inherited_findings(name: str, verdict: Verdict, findings: Sequence[Finding]) -> list[Finding]:
    """What a volume inherits from its tank's verdict: each doubt by name, and why else it has not passed."""
    tank = Text(f"Tank {name}", f"液舱 {name}")
    inherited = [each.about(tank) for each in findings if each.code in (DOUBT, CONFIRMED)]
    if verdict in ("passed", "in-doubt"):
        return inherited
    lead, bearing = _NOT_PASSED[verdict]
    cause = next(each for each in findings if each.bearing == bearing or each == UNFINISHED)
    return [*inherited, Finding(NOT_PASSED, "", "warning", *Text.of(cause).about(lead))]


def height_findings(sounding_mm: float, smallest_mm: float = MINIMUM_HEIGHT_MM) -> Iterator[Finding]:
    if sounding_mm < smallest_mm:
        yield Finding(
            "below-minimum-height",
            "JJG 702 5.3",
            "warning",
            f"The sounding of {brief(sounding_mm)} mm is under the tank's smallest measurable height of "
            f"{brief(smallest_mm)} mm, so the table's uncertainty does not hold",
            f"实高 {brief(sounding_mm)} mm 低于该舱最小计量高度 {brief(smallest_mm)} mm，"
            "不能保证容量表的扩展不确定度",
        )
