"""A total station's shot as it would lie had one of its values been typed otherwise."""

from dataclasses import dataclass
from typing import Self

from acquisition.log.entry import Entry
from acquisition.log.records.readings import ReadingTaken
from calc.messages import Text
from calc.rounding import brief
from calc.survey.mark_slips import Values, Xyz
from calc.survey.polar import to_local_mm
from calc.survey.rigid import Rigid
from calc.verdicts.slips import Slip

_VALUES = {
    "hz_deg": (Text("horizontal angle", "水平角"), "°"),
    "zenith_deg": (Text("zenith angle", "天顶距"), "°"),
    "distance_mm": (Text("slope distance", "斜距"), " mm"),
}


def values_of(shot: Entry) -> dict[str, float]:
    values = ReadingTaken.of(shot).values
    return {name: values[name] for name in _VALUES}


def local_mm(values: Values) -> Xyz:
    return to_local_mm(values["hz_deg"], values["zenith_deg"], values["distance_mm"])


@dataclass(frozen=True)
class PlacedShot:
    """`rows` take its set-up's frame to the first's. All is plain numbers, so that a search can be cached."""

    readings: tuple[tuple[str, float], ...]
    is_typed: bool
    rows: tuple[tuple[float, ...], ...]

    @classmethod
    def of(cls, shot: Entry, joined: Rigid) -> Self:
        rows = tuple(
            (*row, mm) for row, mm in zip(joined.rotation.tolist(), joined.shift_mm.tolist(), strict=True)
        )
        return cls(tuple(values_of(shot).items()), ReadingTaken.of(shot).typed, rows)

    @property
    def values(self) -> dict[str, float]:
        return dict(self.readings)

    def at_mm(self, values: Values) -> Xyz:
        north, east, up = local_mm(values)
        x_mm, y_mm, z_mm = (row[0] * north + row[1] * east + row[2] * up + row[3] for row in self.rows)
        return x_mm, y_mm, z_mm


def shot_slip(
    place: str, title: Text, field: str, typed: float, meant: float, why: Text, clause: str
) -> Slip:
    name, unit = _VALUES[field]
    # An angle has more decimals than a slip's own words show.
    was, likely = (f"{brief(value, 5)}{unit}" for value in (typed, meant))
    words = Text(
        f"the {name.en} is {was}, but {why.en}. It may be a slip for {likely}",
        f"{name.zh}为 {was}，但{why.zh}。可能是 {likely} 的误输",
    )
    return Slip(f"{place}.{field}", title, typed, None, words, clause, meant)
