"""What a correction of a register entry changed, in a technician's words."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from acquisition.instruments.register import Erratum, InstrumentRecord
from calc.messages import Text
from calc.rounding import as_decimal

_KINDS = {
    "rangefinder": Text("Laser rangefinder", "激光测距仪"),
    "dip-tape": Text("Dip tape", "测深钢卷尺"),
    "tape": Text("Steel tape", "钢卷尺"),
    "telescopic-rule": Text("Telescopic rule", "套管尺"),
    "thickness-gauge": Text("Thickness gauge", "测厚仪"),
    "radius-gauge": Text("Radius gauge", "半径三角仪"),
    "total-station": Text("Total station", "全站仪"),
    "scanner": Text("Laser scanner", "三维激光扫描仪"),
    "thermometer": Text("Thermometer", "温度计"),
    "flow-module": Text("Flow module", "流量计量模块"),
    "fuel-rig": Text("Fuel rig", "燃油计校准装置"),
    "standard-measure": Text("Standard measure", "标准金属量器"),
}
_NOTHING = Text("none", "无")


class Change(NamedTuple):
    item: Text
    before: Text
    after: Text


def changes_in(erratum: Erratum) -> Iterator[Change]:
    """One for each field, and for each row of the corrections table."""
    records = (erratum.before, erratum.after)
    labels = InstrumentRecord.model_json_schema()["properties"]
    for field in erratum.fields:
        if field == "corrections":
            yield from _changed_rows(erratum)
        else:
            values = [getattr(record, field) for record in records]
            before, after = (_KINDS[value] if field == "kind" else _shown(value) for value in values)
            yield Change(Text(labels[field]["title"], labels[field]["title_zh"]), before, after)


def _changed_rows(erratum: Erratum) -> Iterator[Change]:
    before, after = (
        {row.indicated: row.correction for row in record.corrections}
        for record in (erratum.before, erratum.after)
    )
    for indicated in sorted(before | after):
        if before.get(indicated) != after.get(indicated):
            at = _shown(indicated).en
            item = Text(f"Correction at {at}", f"示值 {at} 处的修正值")
            yield Change(item, _shown(before.get(indicated)), _shown(after.get(indicated)))


def _shown(value: Any) -> Text:
    if value in (None, ""):
        return _NOTHING
    words = f"{as_decimal(value).normalize():f}" if isinstance(value, float) else str(value)
    return Text(words, words)
